"""Small synthetic calibrations with a known response."""

import functools

import numpy as np
from benchmarks.synthetic import half_sequences

import calibration
from decoder.estimation.examples import checked_examples

SFREQ = 32.0
LABELS = ("Pz", "PO7", "Fz", "T7")


def halves(n=120, n_channels=4, sfreq=SFREQ, **options):
    """The response is on the first half of the channels."""
    return half_sequences(n, n_channels, sfreq, **options)


def examples(n=120, characters=None, **options):
    return checked_examples(*halves(n, **options), None, characters)


@functools.cache
def fitted(preset="default"):
    return calibration.fit(*halves(), SFREQ, preset, channels=LABELS)


def hit_rate(model, epochs, targets):
    return np.mean(model.predict_proba(epochs).argmax(1) == targets)


def scored(n_characters, repeats, separation, recurring=0.0, seed=0):
    """Exact log likelihood ratios of single flashes, whose errors recur within a character; and their examples."""
    rng = np.random.default_rng(seed)
    characters = np.arange(n_characters).repeat(repeats)
    targets = rng.integers(6, size=n_characters)[characters]
    noise = np.sqrt(1 - recurring) * rng.standard_normal((len(targets), 6))
    noise += np.sqrt(recurring) * rng.standard_normal((n_characters, 6))[characters]
    log_odds = separation * (noise + separation * (np.eye(6)[targets] - 0.5))
    return log_odds, checked_examples(np.zeros((len(targets), 6, 1, 1)), targets, None, characters)
