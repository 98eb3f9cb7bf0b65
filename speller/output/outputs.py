"""Carrying out the keyboard's actions without ever holding up the flashing."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from datetime import datetime
from pathlib import Path

from decoder.settings import OutputSettings
from speller.output.actions import Action, Alarm, Speak
from speller.output.alarm import Sounder
from speller.output.programs import NO_SPEECH_ENGINE, speech_commands, speech_problem, typing_commands
from speller.output.runner import Runner
from speller.output.sounds import TYPIST_CALL
from speller.output.transcript import append_entry
from speller.output.voices import missing_voice
from speller.text.writing import is_mark

# How long closing waits for the last words.
_GRACE_S = 3.0
# Notices, most urgent first.
_TOPICS = ("transcript", "speech", "voice", "typing", "clipboard")


class Outputs:
    """`copy` puts text on the clipboard. It is called on the caller's thread, as window systems require.

    `language` is the code of the typist's language, which the voice matches.
    """

    def __init__(
        self, settings: OutputSettings, transcript: Path, copy: Callable[[str], None], language: str = "en"
    ) -> None:
        self._language = language
        self._settings, self._transcript, self._copy = settings, transcript, copy
        self._notices = dict.fromkeys(_TOPICS, "")
        self._queues = {topic: ThreadPoolExecutor(1, topic) for topic in ("transcript", "speech", "typing")}
        self._runners = {"speech": Runner(), "typing": Runner()}
        self._siren = Sounder(TYPIST_CALL)
        # The message as it was last delivered, and what must come before the next one in another application.
        self._sent = self._separator = ""
        self._closed = False
        can_speak = bool(speech_commands("", ""))
        self._speaks = settings.speech and can_speak
        self._types = settings.type_into_application and bool(typing_commands(""))
        if self._speaks and not settings.voice:
            self._queues["speech"].submit(self._find_voice)
        if settings.speech and not can_speak:
            self._notices["speech"] = NO_SPEECH_ENGINE
        if settings.type_into_application and not self._types:
            self._notices["typing"] = "Cannot type into other applications. Install xdotool (wtype on Wayland)."

    @property
    def notice(self) -> str:
        """What is not working, and what to do about it; empty while all is well."""
        return " ".join(filter(None, (self._siren.notice, *self._notices.values())))

    def perform(self, action: Action) -> None:
        """Start the action and return at once. A failure becomes a notice."""
        if self._closed:
            return
        self._queues["transcript"].submit(self._record, action, datetime.now().astimezone())
        if isinstance(action, Alarm):
            self._siren.ring(action.on)
        elif isinstance(action, Speak):
            self._deliver(action.text)
        elif not action.text:
            self._sent = ""

    def close(self) -> None:
        """Finish the transcript, give speech a moment to end, and leave no program running."""
        if self._closed:
            return
        self._closed = True
        self._siren.close()
        wait([queue.submit(lambda: None) for queue in self._queues.values()], _GRACE_S)
        for runner in self._runners.values():
            runner.stop()
        for queue in self._queues.values():
            queue.shutdown()

    def _deliver(self, text: str) -> None:
        grown = bool(self._sent) and text.startswith(self._sent)
        added = text[len(self._sent) :] if grown else text
        if self._speaks:
            self._queues["speech"].submit(self._say, _unheard(text, added))
        # Speaking a message again repeats the speech, but the other application already has the text.
        if self._types and added:
            self._queues["typing"].submit(self._type, added if grown else self._separator + text)
        self._sent, self._separator = text, " "
        if self._settings.clipboard:
            try:
                self._copy(text)
                self._notices["clipboard"] = ""
            except Exception as error:  # Whatever the window system raises, typing goes on.
                self._notices["clipboard"] = f"Cannot copy to the clipboard ({error})."

    def _record(self, action: Action, time: datetime) -> None:
        try:
            append_entry(self._transcript, action, time)
            self._notices["transcript"] = ""
        except OSError as error:
            self._notices["transcript"] = f"The transcript is not being saved ({error.strerror}). Typing goes on."

    def _find_voice(self) -> None:
        self._notices["voice"] = missing_voice(self._language)

    def _say(self, text: str) -> None:
        complaint = self._runners["speech"].run(speech_commands(text, self._settings.voice, language=self._language))
        self._notices["speech"] = speech_problem(complaint)

    def _type(self, text: str) -> None:
        complaint = self._runners["typing"].run(typing_commands(text))
        self._notices["typing"] = complaint and f"Typing into the other application failed ({complaint})."


def _unheard(text: str, added: str) -> str:
    """The words that are new since the last Speak, so that YES and then NO is not said as "yes no". Else all."""
    if not any(character.isalnum() or is_mark(character) for character in added):
        return text
    start = len(text) - len(added)
    return text[start if added.startswith(" ") else text.rfind(" ", 0, start) + 1 :].strip()
