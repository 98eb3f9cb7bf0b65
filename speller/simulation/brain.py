"""Synthetic EEG in microvolts: correlated 1/f noise, alpha and blinks, with a response to attended flashes."""

import numpy as np
from scipy import signal

from decoder.arrays import Floats

# Electrodes seen from above: x to the right and y to the nose, with the ears at 1.
POSITIONS = {
    "Fz": (0.0, 0.5),
    "Cz": (0.0, 0.0),
    "P3": (-0.4, -0.55),
    "Pz": (0.0, -0.5),
    "P4": (0.4, -0.55),
    "PO7": (-0.58, -0.8),
    "PO8": (0.58, -0.8),
    "Oz": (0.0, -1.0),
    "F3": (-0.4, 0.55),
    "F4": (0.4, 0.55),
    "T7": (-1.0, 0.0),
    "C3": (-0.5, 0.0),
    "C4": (0.5, 0.0),
    "T8": (1.0, 0.0),
    "CP3": (-0.47, -0.27),
    "CP4": (0.47, -0.27),
}
_NOISE_MICROVOLTS = 7.5
_SENSOR_MICROVOLTS = 1.5
_ALPHA_MICROVOLTS = 4.0
_BLINKS_PER_S = 0.15
_LATENCY_JITTER_S = 0.025
_RESPONSE_S = 0.9
# Centre on the scalp, spread on the scalp, latency, width and microvolts.
_N200 = ((0.0, -0.95), 0.6, 0.21, 0.035, -5.2)
_P300 = ((0.0, -0.3), 0.65, 0.34, 0.065, 7.0)
_VISUAL = ((0.0, -1.0), 0.5, 0.11, 0.02, 1.5)
_BLINK = ((0.0, 1.2), 0.55, 0.3, 0.07, 130.0)


class _Noise:
    """Unit-variance noise with a filter's spectrum, continuous from call to call."""

    def __init__(self, sections: Floats, n_sources: int, sfreq: float, rng: np.random.Generator) -> None:
        impulse = signal.sosfilt(sections, signal.unit_impulse(round(20 * sfreq)))
        self._sections, self._scale, self._rng = sections, 1 / np.linalg.norm(impulse), rng
        self._state = np.zeros((len(sections), 2, n_sources))

    def __call__(self, count: int) -> Floats:
        white = self._rng.standard_normal((count, self._state.shape[2]))
        shaped, self._state = signal.sosfilt(self._sections, white, axis=0, zi=self._state)
        return shaped * self._scale


class Brain:
    """`response` scales the answer to an attended flash: 1 needs several sequences, and 0 turns it off."""

    def __init__(self, sfreq: float = 256.0, n_channels: int = 8, response: float = 1.0, seed: int = 0) -> None:
        self.sfreq, self.response = sfreq, response
        self.channels = tuple([*POSITIONS, *(f"E{number}" for number in range(17, n_channels + 1))][:n_channels])
        extra = np.random.default_rng(0).uniform(-0.9, 0.9, (max(0, n_channels - len(POSITIONS)), 2))
        self._positions = np.vstack([list(POSITIONS.values()), extra])[:n_channels]
        self._rng = np.random.default_rng(seed)
        distances = np.linalg.norm(self._positions[:, None] - self._positions, axis=-1)
        self._mixing = np.linalg.cholesky(np.exp(-distances / 1.5)).T * _NOISE_MICROVOLTS
        # Poles and zeros that alternate along the frequency axis approximate a 1/f power spectrum.
        corners = np.exp(-2 * np.pi * 0.3 * 2.0 ** np.arange(12) / sfreq)
        self._pink = _Noise(signal.zpk2sos(corners[1::2], corners[::2], 1.0), n_channels, sfreq, self._rng)
        self._alpha = _Noise(signal.tf2sos(*signal.iirpeak(10.0, 8.0, fs=sfreq)), 1, sfreq, self._rng)
        self._coming: Floats = np.zeros((0, n_channels))

    def see_flash(self, delay_s: float, *, attended: bool) -> None:
        """A flash comes `delay_s` after the next sample. A negative delay is a flash that has already been."""
        self._add_wave(delay_s, _VISUAL, 1.0)
        if attended:
            size = self.response * self._rng.lognormal(0.0, 0.2)
            lag = self._rng.normal(0.0, _LATENCY_JITTER_S)
            self._add_wave(delay_s + lag / 2, _N200, size)
            self._add_wave(delay_s + lag, _P300, size)

    def generate(self, count: int) -> Floats:
        """The next [count, n_channels] samples."""
        for _ in range(self._rng.poisson(_BLINKS_PER_S * count / self.sfreq)):
            self._add_wave(self._rng.uniform(0, count / self.sfreq), _BLINK, self._rng.uniform(0.6, 1.2))
        samples = self._pink(count) @ self._mixing + self._alpha(count) * _ALPHA_MICROVOLTS * self._map((0, -0.9), 0.7)
        samples += self._rng.normal(0.0, _SENSOR_MICROVOLTS, samples.shape)
        due, self._coming = self._coming[:count], self._coming[count:]
        samples[: len(due)] += due
        return samples

    def _map(self, centre: tuple[float, float], spread: float) -> Floats:
        return np.exp(-np.sum((self._positions - centre) ** 2, axis=1) / (2 * spread**2))

    def _add_wave(
        self, delay_s: float, wave: tuple[tuple[float, float], float, float, float, float], size: float
    ) -> None:
        centre, spread, latency, width, microvolts = wave
        first, end = max(0, round(delay_s * self.sfreq)), round((delay_s + _RESPONSE_S) * self.sfreq)
        if end > len(self._coming):
            self._coming = np.vstack([self._coming, np.zeros((end - len(self._coming), len(self.channels)))])
        if end > first:
            course = np.exp(-((np.arange(first, end) / self.sfreq - delay_s - latency) ** 2) / (2 * width**2))
            self._coming[first:end] += size * microvolts * np.outer(course, self._map(centre, spread))
