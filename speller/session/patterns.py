"""Which keys flash together, and in what order."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from decoder.messages import Belief

Pattern = Literal["rows-columns", "checkerboard"]
HalfSequence = list[tuple[int, ...]]

# A half-sequence whose evidence is still to come is expected to leave this share of the doubt about its lines.
# Chosen on calibration characters.
_LEFT_IN_DOUBT = 0.5


class Doubt:
    """Chooses rows or columns, whichever is less certain. It starts from the `prior` [keys].

    The keyboard never waits for an epoch, so a choice is made before the last half-sequence's evidence is in.
    """

    def __init__(self, prior: Sequence[float]) -> None:
        self._probabilities = np.asarray(prior) / sum(prior)
        self._heard = 0
        # Each half-sequence so far: 0 for rows or 1 for columns, and the number of flashes up to its end.
        self._flashed: list[tuple[int, int]] = []

    def hear(self, belief: Belief) -> None:
        if len(belief.probabilities) == len(self._probabilities):
            self._probabilities, self._heard = np.asarray(belief.probabilities), belief.flashes

    def choose(self, rows_and_columns: Sequence[HalfSequence]) -> HalfSequence:
        doubts = [self._doubt_among(lines) for lines in rows_and_columns]
        for axis, end in self._flashed:
            if end > self._heard:
                doubts[axis] *= _LEFT_IN_DOUBT
        axis = int(np.argmax(doubts))
        shown = self._flashed[-1][1] if self._flashed else 0
        self._flashed.append((axis, shown + len(rows_and_columns[axis])))
        return rows_and_columns[axis]

    def _doubt_among(self, lines: HalfSequence) -> float:
        """The Gini impurity, which on calibration characters did a little better than the entropy."""
        by_line = np.array([self._probabilities[list(keys)].sum() for keys in lines])
        return float(1 - by_line @ by_line)


def half_sequences(
    pattern: Pattern, n_keys: int, columns: int, rng: np.random.Generator, doubt: Doubt | None = None
) -> Iterator[HalfSequence]:
    """Yield runs of flashes for ever. Each lights every key once, in random order.

    Each pair of runs tells any two keys apart, unless a `doubt` chooses between rows and columns.
    """
    sequence = _checkerboard if pattern == "checkerboard" else _rows_columns
    last: set[int] = set()
    while True:
        halves = sequence(n_keys, columns, rng)
        for groups in [doubt.choose(halves)] if doubt and pattern == "rows-columns" else halves:
            flashes = [groups[index] for index in rng.permutation(len(groups))]
            # A second flash straight after the first evokes little. Rows and columns always cross, so they keep theirs.
            first = next((index for index, keys in enumerate(flashes) if last.isdisjoint(keys)), 0)
            flashes.insert(0, flashes.pop(first))
            last = set(flashes[-1])
            yield flashes


def _rows_columns(n_keys: int, columns: int, rng: np.random.Generator) -> list[HalfSequence]:
    rows = [tuple(range(start, min(start + columns, n_keys))) for start in range(0, n_keys, columns)]
    crossing = [tuple(range(start, n_keys, columns)) for start in range(min(columns, n_keys))]
    # A keyboard of one row or one column would flash whole, which tells nothing.
    return [rows, crossing] if min(len(rows), len(crossing)) > 1 else [max(rows, crossing, key=len)] * 2


def _checkerboard(n_keys: int, columns: int, rng: np.random.Generator) -> list[HalfSequence]:
    """Scatter the keys twice, so that none flashes with a key that it touches, or twice with the same key."""
    apart = [_neighbours(key, n_keys, columns) for key in range(n_keys)]
    first = _scatter(apart, rng)
    for keys in first:
        for key in keys:
            apart[key].update(keys)
    return [first, _scatter(apart, rng)]


def _neighbours(key: int, n_keys: int, columns: int) -> set[int]:
    row, column = divmod(key, columns)
    around = itertools.product(range(row - 1, row + 2), range(max(column - 1, 0), min(column + 2, columns)))
    return {other for other in (r * columns + c for r, c in around) if 0 <= other < n_keys}


def _scatter(apart: list[set[int]], rng: np.random.Generator) -> HalfSequence:
    """Put each key in the smallest group that holds none of those it must stay apart from."""
    # With more groups than keys in a group, some flash shares no key with the one before.
    groups: list[set[int]] = [set() for _ in range(min(math.isqrt(len(apart)) + 1, len(apart)))]
    for key in rng.permutation(len(apart)).tolist():
        if not (allowed := [group for group in groups if group.isdisjoint(apart[key])]):
            allowed = [set()]
            groups += allowed
        min(allowed, key=len).add(key)
    return [tuple(sorted(group)) for group in groups]
