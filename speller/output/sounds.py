"""The two calls. They differ in pitch, rhythm and timbre, so that a carer in another room can tell them apart."""

import wave
from dataclasses import dataclass
from pathlib import Path

import numpy as np

_RATE = 22_050
_REST = 0


@dataclass(frozen=True)
class Sound:
    """Tones of `tone_s` seconds each, and the words to call out where no sound can be played.

    A tone fades by a factor of e every `decay_s` seconds, as a struck bell does.
    """

    tones_hz: tuple[int, ...]
    tone_s: float
    decay_s: float
    words: str

    def write(self, path: Path) -> None:
        """Save it as a WAV file at full scale."""
        times = np.arange(round(_RATE * self.tone_s)) / _RATE
        envelope = np.exp(-times / self.decay_s)
        # Clipping the sine adds the harmonics that carry through a door.
        tones = [envelope * np.clip(3 * np.sin(2 * np.pi * tone * times), -1, 1) for tone in self.tones_hz]
        samples = np.concatenate(tones)
        with path.open("wb") as file, wave.open(file, "wb") as sound:
            sound.setparams((1, 2, _RATE, len(samples), "NONE", ""))
            sound.writeframes((samples * 32_767).astype("<i2").tobytes())


# Both are chosen. The typist's call is an unbroken two-tone siren; the speller's is three falling chimes and a rest.
TYPIST_CALL = Sound((960, 720) * 4, 0.25, np.inf, "Help! Help! I need help!")
CARER_CALL = Sound((659, 523, 392, _REST, _REST), 0.5, 0.4, "The speller needs attention.")
