"""Which keys flash together, and in what order."""

import itertools
import math
from collections.abc import Iterator
from typing import Literal

import numpy as np

Pattern = Literal["rows-columns", "checkerboard"]
HalfSequence = list[tuple[int, ...]]


def half_sequences(pattern: Pattern, n_keys: int, columns: int, rng: np.random.Generator) -> Iterator[HalfSequence]:
    """Yield runs of flashes for ever. Each lights every key once, and each pair of runs tells any two keys apart."""
    sequence = _checkerboard if pattern == "checkerboard" else _rows_columns
    last: set[int] = set()
    while True:
        for groups in sequence(n_keys, columns, rng):
            flashes = [groups[index] for index in rng.permutation(len(groups))]
            # A second flash straight after the first evokes little. Rows and columns always cross, so they keep theirs.
            first = next((index for index, keys in enumerate(flashes) if last.isdisjoint(keys)), 0)
            flashes.insert(0, flashes.pop(first))
            last = set(flashes[-1])
            yield flashes


def _rows_columns(n_keys: int, columns: int, rng: np.random.Generator) -> list[HalfSequence]:
    halves = _lines(list(range(n_keys)), columns)
    # A keyboard of one row or one column would flash whole, which tells nothing.
    return [max(halves, key=len)] * 2 if min(map(len, halves)) == 1 else halves


def _checkerboard(n_keys: int, columns: int, rng: np.random.Generator) -> list[HalfSequence]:
    """Shuffle the keys of each colour into a hidden grid, and flash its rows, then its columns.

    After Townsend et al. (2010). Keys that share an edge differ in colour. The grids are as near square as can be.
    """
    rows: HalfSequence = []
    crossing: HalfSequence = []
    for colour in (0, 1):
        keys = [key for key in rng.permutation(n_keys).tolist() if sum(divmod(key, columns)) % 2 == colour]
        lines = _lines(keys, math.ceil(math.sqrt(len(keys))))
        rows += lines[0]
        crossing += lines[1]
    return [rows, crossing]


def _lines(keys: list[int], columns: int) -> list[HalfSequence]:
    rows = [keys[start : start + columns] for start in range(0, len(keys), columns)]
    crossing = [[key for key in line if key is not None] for line in itertools.zip_longest(*rows)]
    return [[tuple(sorted(line)) for line in lines] for lines in (rows, crossing)]
