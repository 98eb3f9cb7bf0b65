from itertools import combinations, islice, pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from decoder.messages import Belief
from speller.session.patterns import Doubt, half_sequences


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


def are_rows(half):
    return (0, 1, 2, 3, 4, 5) in half


def test_what_is_in_doubt_is_flashed_still_in_random_order():
    only_the_row_known = [1.0] * 6 + [1e-6] * 30
    doubt = Doubt(only_the_row_known)
    halves = half_sequences("rows-columns", 36, 6, np.random.default_rng(0), doubt)
    columns = list(islice(halves, 4))
    assert not any(map(are_rows, columns))
    assert len({tuple(half) for half in columns}) == 4
    assert all(set(one[-1]).isdisjoint(other[0]) for one, other in pairwise(columns))
    doubt.hear(Belief(run="r", trial=0, probabilities=(1 / 6, 0, 0, 0, 0, 0) * 6, flashes=24))
    assert all(map(are_rows, islice(halves, 2)))


def test_evidence_that_is_still_to_come_is_allowed_for():
    halves = half_sequences("rows-columns", 36, 6, np.random.default_rng(0), Doubt([1.0] * 36))
    assert sum(map(are_rows, islice(halves, 6))) == 3
