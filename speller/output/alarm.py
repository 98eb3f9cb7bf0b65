"""Sounding a call until it is stopped, and trying the sound beforehand."""

import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from speller.output.programs import Command, sound_commands, speech_commands
from speller.output.runner import Runner
from speller.output.sounds import CARER_CALL, TYPIST_CALL, Sound

_GAP_S = 0.3
# A player that takes this long has hung, and the next one gets its turn.
_STUCK_S = 8.0
_CLOSING_S = 3.0


class Sounder:
    """Repeats a sound while it is on. With no player it calls out, and failing that rings the terminal's bell.

    `notice` says why it cannot be heard, and is empty while all is well.
    """

    def __init__(self, sound: Sound) -> None:
        installed = sound_commands(Path()) or speech_commands("", "")
        self.notice = "" if installed else "The alarm cannot sound. Install alsa-utils."
        self._sound = sound
        self._runner = Runner(_STUCK_S)
        self._thread: threading.Thread | None = None
        self._stopped = threading.Event()
        self._stopped.set()

    def ring(self, on: bool) -> None:
        """Start or stop, and return at once. Asking for what is already so does nothing."""
        if not on:
            self._stopped.set()
            self._runner.stop()
        elif self._stopped.is_set():
            # Each ringing has its own, since the last one's thread may not have ended yet.
            self._runner, self._stopped = Runner(_STUCK_S), threading.Event()
            self._thread = threading.Thread(target=self._repeat, args=(self._runner, self._stopped), daemon=True)
            self._thread.start()

    def close(self) -> None:
        """Leave no program running."""
        self.ring(False)
        if self._thread:
            self._thread.join(_CLOSING_S)

    def _repeat(self, runner: Runner, stopped: threading.Event) -> None:
        with _ways_to_sound(self._sound) as commands:
            while True:
                complaint = runner.run(commands)
                if stopped.is_set():
                    return
                self.notice = _cannot_sound(complaint)
                if complaint and sys.stderr:
                    with suppress(OSError, ValueError):
                        print("\a", end="", file=sys.stderr, flush=True)
                if stopped.wait(_GAP_S):
                    return


def try_sounds() -> str:
    """Play the typist's call and then the carer's, just as they would ring. It blocks for about five seconds.

    Return what went wrong and the remedy, or nothing. Only a listener can tell whether the volume is up.
    """
    for sound in (TYPIST_CALL, CARER_CALL):
        with _ways_to_sound(sound) as commands:
            if complaint := Runner(_STUCK_S).run(commands):
                return _cannot_sound(complaint)
    return ""


@contextmanager
def _ways_to_sound(sound: Sound) -> Iterator[list[Command]]:
    with ExitStack() as stack:
        commands = speech_commands(sound.words, "")
        # A full disk must not silence the call.
        with suppress(OSError):
            path = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)), "call.wav")
            sound.write(path)
            commands = sound_commands(path) + commands
        yield commands


def _cannot_sound(complaint: str) -> str:
    return complaint and f"The alarm cannot sound ({complaint}). Check the loudspeaker."
