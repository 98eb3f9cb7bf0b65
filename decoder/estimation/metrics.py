"""Measures of a decoder, shared by validation and the benchmarks."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import log_softmax

from decoder.arrays import Floats, Ints
from decoder.markers import FlashTiming

PAPER_TIMING = FlashTiming(on_ms=31.25, off_ms=125.0, pause_ms=3500.0)
THRESHOLD = 0.9


def correct_per_minute(accuracy: float, seconds_per_selection: float) -> float:
    """Characters a minute that remain when each error costs a backspace and another try."""
    return max(2 * accuracy - 1, 0.0) * 60 / seconds_per_selection


def utility(accuracy: float, seconds_per_selection: float, n_keys: int = 36) -> float:
    """BCI utility in bits a minute (Dal Seno et al. 2010, as the GLASS paper uses it)."""
    return correct_per_minute(accuracy, seconds_per_selection) * math.log2(n_keys - 1)


def selection_seconds(flashes: float, timing: FlashTiming = PAPER_TIMING) -> float:
    return (flashes * (timing.on_ms + timing.off_ms) + timing.pause_ms) / 1000


class Spelling(NamedTuple):
    """How a set of characters came out. `accuracy`, `confidence` and `flashes` are means at the early stop."""

    hit_rate: float
    accuracy_by_sequences: tuple[float, ...]
    accuracy: float
    confidence: float
    flashes: float


def spell(evidence: Floats, targets: Ints, threshold: float = THRESHOLD) -> Spelling:
    """Decode characters from log odds [characters, sequences, 2, flashes], given targets [characters, 2].

    A sequence is rows then columns, each in key order. A character stops at the first half-sequence where its
    best key passes `threshold`, or takes its best guess at the last.
    """
    n_characters, n_flashes = len(evidence), evidence.shape[-1]
    beliefs = log_softmax(evidence.cumsum(1), axis=-1)
    right = beliefs.argmax(-1) == targets[:, None]
    sure = np.exp(beliefs.max(-1))

    def by_half_sequence(values: Floats, before_columns: float) -> Floats:
        rows = values[..., 0].repeat(2, axis=1)
        columns = np.c_[np.full(n_characters, before_columns), values[..., 1].repeat(2, axis=1)[:, :-1]]
        return rows * columns

    confidence = by_half_sequence(sure, 1 / n_flashes)
    passed = confidence >= threshold
    passed[:, -1] = True
    stops = np.arange(n_characters), passed.argmax(1)
    return Spelling(
        hit_rate=float((evidence.argmax(-1) == targets[:, None]).mean()),
        accuracy_by_sequences=tuple(right.all(-1).mean(0).tolist()),
        accuracy=float(by_half_sequence(right.astype(float), 0.0)[stops].mean()),
        confidence=float(confidence[stops].mean()),
        flashes=float((stops[1] + 1).mean() * n_flashes),
    )
