import numpy as np
import pytest

from calibration.draws import importance_weights


def test_healthy_weights_are_kept_and_normalised():
    log_weights, effective = importance_weights(np.log([1.0, 1.0, 2.0]) - 5000)
    assert np.exp(log_weights) == pytest.approx([0.25, 0.25, 0.5])
    assert effective == pytest.approx(1 / (0.25**2 + 0.25**2 + 0.5**2))


def test_collapsed_weights_become_equal_and_the_collapse_is_still_reported():
    log_weights, effective = importance_weights(np.r_[50.0, np.zeros(1999)])
    assert np.exp(log_weights) == pytest.approx(np.full(2000, 1 / 2000))
    assert effective == pytest.approx(1)
