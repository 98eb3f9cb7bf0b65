import numpy as np
import pytest

from decoder.estimation.metrics import spell
from decoder.estimation.validation import validate
from decoder.markers import FlashTiming
from tests.support.evoked import scored


@pytest.mark.parametrize(("separation", "recurring", "verdict"), [(1.5, 0, "ready"), (1.0, 0.3, "record more")])
def test_the_expected_accuracy_is_what_new_characters_get(separation, recurring, verdict):
    validation = validate(*scored(150, 15, separation, recurring), None, 0, responding=True)
    log_odds, examples = scored(4000, 15, separation, recurring, seed=1)
    truth = spell(log_odds.reshape(-1, 2, 15, 6).swapaxes(1, 2), examples.targets[::15].reshape(-1, 2))
    assert validation.accuracy == pytest.approx(truth.accuracy, abs=0.07)
    assert validation.accuracy_by_sequences == pytest.approx(truth.accuracy_by_sequences, abs=0.08)
    assert validation.separation == pytest.approx(separation, rel=0.15)
    assert validation.verdict == verdict


def test_rates_follow_the_timing_of_the_calibration():
    timing = FlashTiming(on_ms=100, off_ms=150, pause_ms=3000)
    assert validate(*scored(10, 4, 20), timing, 0, responding=True).chars_per_min == pytest.approx(10)


def test_ties_are_not_hits():
    log_odds, examples = scored(10, 4, 1)
    validation = validate(np.zeros_like(log_odds), examples, None, 0, responding=False)
    assert (validation.hit_rate, validation.accuracy, validation.verdict) == (0, 0, "no usable response")
