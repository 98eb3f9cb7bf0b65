"""Synthetic half-sequences with a known response, for timing and for tests."""

import numpy as np
from scipy.signal import lfilter

from decoder.arrays import Floats, Ints

PEAK_S = 0.3


def half_sequences(
    n: int = 570,
    n_channels: int = 16,
    sfreq: float = 256.0,
    *,
    seconds: float = 0.8,
    size: float = 1.0,
    n_flashes: int = 6,
    seed: int = 0,
) -> tuple[Floats, Ints]:
    """Epochs [n, flashes, channels, samples] in smooth noise that channels share, and their targets.

    Targets have a bump at 300 ms on the first half of the channels, `size` times as tall as each channel's own noise.
    """
    rng = np.random.default_rng(seed)
    times = np.arange(round(seconds * sfreq)) / sfreq
    response = size * np.outer(np.arange(n_channels) < n_channels / 2, np.exp(-0.5 * ((times - PEAK_S) / 0.05) ** 2))
    memory = np.exp(-1 / (0.04 * sfreq))
    targets = rng.integers(n_flashes, size=n)
    epochs = np.empty((n, n_flashes, n_channels, len(times)), np.float32)
    for half, target in zip(epochs, targets, strict=True):
        shocks = rng.standard_normal((n_flashes, n_channels + 1, len(times)))
        shocks[..., 1:] *= np.sqrt(1 - memory**2)
        noise = lfilter([1], [1, -memory], shocks)
        half[:] = noise[:, 1:] + noise[:, :1]
        half[target] += response
    return epochs, targets
