from benchmarks.learning_calibration import self_ended

from tests.support.learning import characters


def test_a_weak_response_is_calibrated_for_longer():
    clear, weak = (len(self_ended(characters(response))) for response in (1.3, 0.5))
    assert clear == 6
    assert weak >= 9
