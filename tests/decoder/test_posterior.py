import itertools

import numpy as np
import pytest

from decoder.posterior import KeyPosterior

ROWS, COLUMNS = [(0, 1), (2, 3)], [(0, 2), (1, 3)]


def test_multiplies_the_prior_by_each_flash():
    posterior = KeyPosterior(4, [1, 1, 1, 2])
    posterior.update(ROWS, np.log([3, 1]))
    posterior.update(COLUMNS, np.log([1, 2]))
    assert posterior.probabilities == pytest.approx(np.array([3, 6, 1, 4]) / 14)
    assert (posterior.best, posterior.half_sequences) == (1, 2)
    assert posterior.attention_odds == pytest.approx(14 / 5)
    assert posterior.support == pytest.approx(6 / 3)


def test_voided_flashes_leave_their_keys_alone():
    posterior = KeyPosterior(4)
    posterior.update(ROWS[:1], np.log([3]))
    posterior.update([], np.zeros(0))
    assert posterior.probabilities == pytest.approx(np.array([3, 3, 1, 1]) / 8)
    assert posterior.contrast_odds == pytest.approx(1)


def test_extreme_evidence_stays_finite():
    posterior = KeyPosterior(4, [0, 1, 1, 1])
    posterior.update(ROWS, np.array([1e6, -1e6]))
    assert np.isfinite([*posterior.probabilities, posterior.attention_odds, posterior.contrast_odds]).all()


def test_contrast_odds_average_one_over_the_orders_that_flashes_can_take():
    evidence = np.array([[9.0, -2.0], [0.5, 4.0], [30.0, 31.0]])
    odds = []
    for orders in itertools.product([1, -1], repeat=3):
        posterior = KeyPosterior(4, [5, 1, 1, 2])
        for flashes, values, order in zip([ROWS, COLUMNS, ROWS], evidence, orders, strict=True):
            posterior.update(flashes, values[::order])
        odds.append(posterior.contrast_odds)
    assert np.mean(odds) == pytest.approx(1)
    assert max(odds) > 2
