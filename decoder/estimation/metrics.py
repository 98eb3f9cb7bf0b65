"""Measures of a decoder, shared by validation and the benchmarks."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import log_softmax

from decoder.arrays import Floats, Ints
from decoder.markers import FlashTiming

# The timing of the GLASS paper's recordings.
PAPER_TIMING = FlashTiming(on_ms=31.25, off_ms=125.0, pause_ms=3500.0)
# Where validation and the decoding benchmark stop a character: a chosen convention. Typing has its own `StopRule`.
THRESHOLD = 0.9


def correct_per_minute(accuracy: float, seconds_per_selection: float) -> float:
    """Characters a minute that remain when each error costs a backspace and another try: 2p - 1 a selection."""
    return max(2 * accuracy - 1, 0.0) * 60 / seconds_per_selection


def utility(accuracy: float, seconds_per_selection: float, n_keys: int = 36) -> float:
    """BCI utility in bits a minute: (2p - 1) log2(keys - 1) a selection (Dal Seno et al. 2010, as GLASS uses it)."""
    return correct_per_minute(accuracy, seconds_per_selection) * math.log2(n_keys - 1)


def selection_seconds(flashes: float, timing: FlashTiming = PAPER_TIMING) -> float:
    """How long a selection of this many flashes takes, with its pause."""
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
    # These three are [characters, sequences, 2], and the first has a last axis of flashes too.
    log_posterior = log_softmax(evidence.cumsum(1), axis=-1)
    line_right = log_posterior.argmax(-1) == targets[:, None]
    line_confidence = np.exp(log_posterior.max(-1))

    def by_half_sequence(values: Floats, before_columns: float) -> Floats:
        """A key's value, its row's times its column's, [characters, half-sequences]. Columns are one step behind."""
        rows = values[..., 0].repeat(2, axis=1)
        columns = values[..., 1].repeat(2, axis=1)
        delayed_columns = np.column_stack([np.full(n_characters, before_columns), columns[:, :-1]])
        return rows * delayed_columns

    confidence = by_half_sequence(line_confidence, 1 / n_flashes)
    right = by_half_sequence(line_right.astype(float), 0.0)
    may_stop = confidence >= threshold
    may_stop[:, -1] = True
    stop = may_stop.argmax(1)
    characters = np.arange(n_characters)
    hits = evidence.argmax(-1) == targets[:, None]
    return Spelling(
        hit_rate=float(hits.mean()),
        accuracy_by_sequences=tuple(line_right.all(-1).mean(0).tolist()),
        accuracy=float(right[characters, stop].mean()),
        confidence=float(confidence[characters, stop].mean()),
        flashes=float((stop + 1).mean() * n_flashes),
    )
