"""The voices that a carer is offered, and saying something in the typist's own without waiting."""

import sys
import threading
from typing import NamedTuple

from decoder.settings import Settings
from speller.output.programs import NO_SPEECH_ENGINE, speech_commands, speech_problem
from speller.output.runner import Runner
from speller.output.voices import installed_voices, missing_voice


class Voice(NamedTuple):
    """`setting` is what `[output] voice` takes."""

    setting: str
    title: str


def list_voices(language: str, platform: str = sys.platform) -> list[Voice]:
    """The installed voices for a language such as "en". With none for it, all of them."""
    installed = installed_voices(platform)
    voices = [voice for voice in installed if voice.language == language] or installed
    if platform in ("win32", "darwin"):
        return [Voice(voice.setting, voice.name) for voice in voices]
    # eSpeak has one voice for an accent, and variants of it. f3 is one of the women's.
    variants = (("", "man"), ("+f3", "woman"))
    return [
        Voice(voice.setting + variant, f"{voice.name.replace('_', ' ').strip()}, {speaker}")
        for voice in voices
        for variant, speaker in variants
    ]


class Speech:
    """Says the text in the background. `problem` is what went wrong, once it is no longer `speaking`."""

    def __init__(self, text: str, settings: Settings) -> None:
        self.problem = ""
        self._runner = Runner()
        self._thread = threading.Thread(
            target=self._say, args=(text, settings.output.voice, settings.language.code), daemon=True
        )
        self._thread.start()

    @property
    def speaking(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        self._runner.stop()

    def _say(self, text: str, voice: str, language: str) -> None:
        if not (commands := speech_commands(text, voice, language=language)):
            self.problem = NO_SPEECH_ENGINE
        elif complaint := self._runner.run(commands):
            self.problem = speech_problem(complaint)
        elif not voice:
            self.problem = missing_voice(language)
