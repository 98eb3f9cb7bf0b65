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


def test_a_line_counts_for_the_keys_beside_it_but_not_for_attention():
    rows = np.arange(36).reshape(6, 6).tolist()
    plain, modelled = KeyPosterior(36), KeyPosterior(36, neighbour_share=0.2)
    for posterior in (plain, modelled):
        # Rows 1 and 4 tie, but only row 1 has the neighbours that a target would have.
        posterior.update(rows, np.array([0.0, 2.0, 0.0, -1.0, 2.0, -1.0]))
    assert plain.probabilities[6] == pytest.approx(plain.probabilities[24])
    assert modelled.probabilities[6] / modelled.probabilities[24] == pytest.approx(np.exp(0.2 * 2))
    assert (modelled.attention_odds, modelled.contrast_odds) == (plain.attention_odds, plain.contrast_odds)


def test_scattered_flashes_have_no_neighbours():
    plain, modelled = KeyPosterior(6, columns=3), KeyPosterior(6, columns=3, neighbour_share=0.2)
    for posterior in (plain, modelled):
        posterior.update([(0, 4), (1, 5), (2, 3)], np.array([2.0, 0.0, -1.0]))
    assert modelled.probabilities.tolist() == plain.probabilities.tolist()
