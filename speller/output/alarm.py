"""The call for help: a two-tone siren at full scale, repeated until it is stopped."""

import sys
import tempfile
import threading
import wave
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np

from speller.output.programs import sound_commands, speech_commands
from speller.output.runner import Runner

_RATE = 22_050
_TONES_HZ = (960, 720) * 4
_TONE_S = 0.25
_GAP_S = 0.3
# A player that takes this long has hung, and the next one gets its turn.
_STUCK_S = 8.0


def write_siren(path: Path) -> None:
    times = np.arange(round(_RATE * _TONE_S)) / _RATE
    # Clipping the sine adds the harmonics that carry through a door.
    samples = np.concatenate([np.clip(3 * np.sin(2 * np.pi * tone * times), -1, 1) for tone in _TONES_HZ])
    with path.open("wb") as file, wave.open(file, "wb") as sound:
        sound.setparams((1, 2, _RATE, len(samples), "NONE", ""))
        sound.writeframes((samples * 32_767).astype("<i2").tobytes())


class Siren:
    """Rings until `stop`. With no way to play the siren it calls out, and failing that rings the terminal's bell."""

    def __init__(self, report: Callable[[str], None]) -> None:
        self._report = report
        self._runner = Runner(_STUCK_S)
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._ring, name="alarm", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopped.set()
        self._runner.stop()

    def join(self, timeout: float) -> None:
        self._thread.join(timeout)

    def _ring(self) -> None:
        with ExitStack() as stack:
            commands = speech_commands("Help! Help! I need help!", "")
            # A full disk must not silence the call.
            with suppress(OSError):
                path = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)), "siren.wav")
                write_siren(path)
                commands = sound_commands(path) + commands
            while True:
                complaint = self._runner.run(commands)
                if self._stopped.is_set():
                    return
                self._report(complaint and f"The alarm cannot sound ({complaint}). Check the loudspeaker.")
                if complaint and sys.stderr:
                    with suppress(OSError, ValueError):
                        print("\a", end="", file=sys.stderr, flush=True)
                if self._stopped.wait(_GAP_S):
                    return
