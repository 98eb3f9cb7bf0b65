import numpy as np
import pytest
from benchmarks.peers import stepwise_lda


def test_stepwise_lda_finds_the_features_that_matter_and_drops_their_stand_in():
    rng = np.random.default_rng(1)
    epochs, targets = rng.standard_normal((2000, 6, 1, 4)), rng.integers(6, size=2000)
    epochs[np.arange(2000), targets, 0, :2] += 1
    # On its own this is the best feature, so it enters first.
    epochs[..., 2] = epochs[..., 0] + epochs[..., 1] + 0.5 * epochs[..., 2]
    score = stepwise_lda(epochs, targets, 32)
    weights = score(np.eye(4)[:, None]) - score(np.zeros((1, 1, 4)))
    assert weights[:2] == pytest.approx([1, 1], abs=0.1)
    assert weights[2] == pytest.approx(0, abs=1e-12)
