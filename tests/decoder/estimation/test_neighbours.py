import numpy as np
import pytest

from decoder.estimation.neighbours import neighbour_share


def scored(share, count=2000):
    rng = np.random.default_rng(0)
    distance = abs(np.arange(6) - rng.integers(6, size=(count, 1)))
    offsets = rng.normal(0, 5, (count, 1))
    scores = 3 * ((distance == 0) + share * (distance == 1)) + rng.normal(size=(count, 6)) + offsets
    return scores, (distance == 0).astype(float), rng.random((count, 6)) > 0.05


@pytest.mark.parametrize("share", [0.0, 0.1, 0.3])
def test_each_persons_share_is_found(share):
    assert neighbour_share(*scored(share)) == pytest.approx(share, abs=0.02)


def test_flashes_in_random_order_and_a_response_of_the_wrong_sign_give_none():
    scores, shares, present = scored(0.3)
    order = np.random.default_rng(1).random(scores.shape).argsort(1)
    assert neighbour_share(*(np.take_along_axis(one, order, 1) for one in (scores, shares, present))) < 0.02
    assert neighbour_share(-scores, shares, present) == 0
