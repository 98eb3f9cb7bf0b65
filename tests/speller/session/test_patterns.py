from itertools import combinations, islice, pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from speller.session.patterns import half_sequences


def first(count, pattern, n_keys=36, columns=6):
    return list(islice(half_sequences(pattern, n_keys, columns, np.random.default_rng(0)), count))


@given(st.sampled_from(["rows-columns", "checkerboard"]), st.integers(2, 80), st.integers(1, 10))
def test_each_half_lights_every_key_once_and_each_pair_tells_keys_apart(pattern, n_keys, columns):
    halves = first(4, pattern, n_keys, columns)
    for half in halves:
        assert sorted(key for flash in half for key in flash) == list(range(n_keys))
        assert all(half)
    for one, other in (halves[:2], halves[2:]):
        assert all(len(set(a) & set(b)) <= 1 for a in one for b in other)


def test_rows_then_columns_in_changing_order():
    halves = first(20, "rows-columns")
    assert all((0, 1, 2, 3, 4, 5) in half for half in halves[::2])
    assert all((0, 6, 12, 18, 24, 30) in half for half in halves[1::2])
    assert len({tuple(half) for half in halves}) > 15


@given(st.integers(1, 9), st.integers(2, 9))
def test_checkerboard_never_lights_keys_that_touch(rows, columns):
    for half in first(4, "checkerboard", rows * columns, columns):
        for a, b in (pair for flash in half for pair in combinations(flash, 2)):
            assert max(abs(a // columns - b // columns), abs(a % columns - b % columns)) > 1


def test_checkerboard_never_lights_a_key_twice_running():
    flashes = [flash for half in first(200, "checkerboard") for flash in half]
    assert all(set(a).isdisjoint(b) for a, b in pairwise(flashes))
