from dataclasses import replace

import numpy as np
import pytest

from decoder.estimation.confidence import honest_scale, non_target_level, recurring_share
from decoder.estimation.metrics import spell
from tests.support.evoked import scored


@pytest.mark.parametrize("exaggeration", [0.5, 1, 3])
def test_the_scale_undoes_an_exaggeration(exaggeration):
    log_odds, examples = scored(60, 15, 1.5)
    assert exaggeration * honest_scale(exaggeration * log_odds, examples) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("share", [0, 0.3])
def test_the_recurring_share_is_recovered(share):
    assert recurring_share(*scored(100, 15, 1.5, share)) == pytest.approx(share, abs=0.05)


def test_the_recurring_share_is_recovered_from_flashes_in_the_order_shown():
    log_odds, examples = scored(200, 15, 1.5, 0.3)
    order = np.random.default_rng(0).random(log_odds.shape).argsort(1)
    shown = replace(examples, targets=(order == examples.targets[:, None]).argmax(1))
    assert recurring_share(np.take_along_axis(log_odds, order, 1), shown) == pytest.approx(0.3, abs=0.07)


def test_errors_that_recur_make_the_scale_more_cautious():
    scale = honest_scale(*scored(40, 15, 1.5, 0.2))
    log_odds, examples = scored(2000, 15, 1.5, 0.2, seed=1)
    evidence, targets = log_odds.reshape(-1, 2, 15, 6).swapaxes(1, 2), examples.targets[::15].reshape(-1, 2)
    naive, honest = spell(evidence, targets), spell(scale * evidence, targets)
    assert naive.confidence - naive.accuracy > 0.1
    assert honest.confidence - honest.accuracy < 0.6 * (naive.confidence - naive.accuracy)


@pytest.mark.parametrize("separation", [1, 5])
def test_the_level_of_non_targets_is_found_even_when_it_rests_on_rare_values(separation):
    log_odds, examples = scored(60, 15, separation)
    assert non_target_level(log_odds + 3, examples) == pytest.approx(3, abs=0.1 * separation)
