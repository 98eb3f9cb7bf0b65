"""The P300 markers of bci-essentials: `p300,s|m,N_OBJECTS,TARGET,OBJECT[,OBJECT...]`, with objects counted from 0."""

import math
import re
from collections.abc import Sequence

import numpy as np

from decoder.markers import MAX_KEYS, Stamped
from decoder.recordings import flashes

_FLASH = re.compile(r"(?i)p300,[a-z]+,(\d{1,4}),(-?\d{1,4})((?:,\d{1,4})+),?")
_BOUNDARY = re.compile(r"(?i)(?:p300)?(?:singleflash)?(?:trial)?(?:started|starts|ends|ended)")


def to_markers(texts: Sequence[tuple[float, str]]) -> tuple[Stamped, ...]:
    """The markers do not say what the objects show or where they are, so keys are named by number."""
    trials: dict[tuple[int, int, int], list[tuple[float, list[int]]]] = {}
    n_boundaries = 0
    for time, text in texts:
        squeezed = "".join(text.split())
        n_boundaries += bool(_BOUNDARY.fullmatch(squeezed))
        if match := _FLASH.fullmatch(squeezed):
            n_keys, target, keys = int(match[1]), int(match[2]), [int(key) for key in match[3].split(",")[1:]]
            if 2 <= n_keys <= MAX_KEYS and max(keys) < n_keys:
                trials.setdefault((n_boundaries, n_keys, target), []).append((time, keys))

    characters = []
    for (_, n_keys, target), shown in trials.items():
        keyboard = _keyboard(n_keys, {frozenset(keys) for _, keys in shown})
        onsets, lit = np.array([time for time, _ in shown]), keyboard.lit([keys for _, keys in shown])
        # Outside training the target is -1 or a number beyond the objects.
        known = target if 0 <= target < n_keys else None
        for group in [np.arange(len(onsets))] if n_boundaries else flashes.group_flashes(onsets):
            characters.append(flashes.Character(keyboard, onsets[group], lit[group], known))
    return flashes.make_markers(sorted(characters, key=lambda character: character.onsets[0]), on_s=0)


def _keyboard(n_keys: int, groups: set[frozenset[int]]) -> flashes.Keyboard:
    """Return the grid whose rows and columns are the groups that flashed, or a square if there is none."""
    keys = tuple(map(str, range(n_keys)))
    for n_columns in (n for n in range(2, n_keys) if n_keys % n == 0):
        keyboard = flashes.Keyboard(keys, n_columns)
        lines = {frozenset(np.flatnonzero(line).tolist()) for line in keyboard.rows_and_columns(rows_first=True)}
        if groups <= lines:
            return keyboard
    return flashes.Keyboard(keys, math.ceil(math.sqrt(n_keys)))
