"""Made-up EEG for the signal check."""

import numpy as np

from decoder.quality.check import assess
from decoder.source import Source

LABELS = ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "PO8", "Oz")


def eeg(seconds=2.0, n_channels=8, sfreq=256, seed=0):
    """Correlated 1/f noise in microvolts, [n_samples, n_channels]."""
    rng = np.random.default_rng(seed)
    n = round(seconds * sfreq)
    frequencies = np.fft.rfftfreq(n, 1 / sfreq)
    shape = 1 / np.maximum(frequencies, 1) ** 0.8
    sources = np.fft.irfft(np.fft.rfft(rng.normal(size=(n_channels + 1, n))) * shape, n).T
    return 10 * (sources[:, 1:] + sources[:, :1]) / sources.std()


def numbered(count):
    return tuple(f"Ch{number}" for number in range(1, count + 1))


def check(samples, labels=None, sfreq=256, stamps=None, types=None):
    count = samples.shape[1]
    source = Source("test", sfreq, labels or numbered(count), ("microvolts",) * count, types or ("EEG",) * count)
    return assess(source, samples, np.arange(len(samples)) / sfreq if stamps is None else stamps)


def states(result):
    return [channel.state for channel in result.channels]
