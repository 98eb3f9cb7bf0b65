from functools import partial

import numpy as np
import pytest
from benchmarks.peers import DECODERS, stepwise_lda
from benchmarks.speed import cross_validated, decimated
from benchmarks.synthetic import half_sequences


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


def hit_rate(score, epochs, targets):
    return np.mean([score(half).argmax() == target for half, target in zip(epochs, targets, strict=True)])


@pytest.mark.parametrize("name", ["swlda_guarded", "closed_form"])
def test_the_guard_rescues_a_decoder_from_a_loose_electrode(name):
    calibration = half_sequences(100, 4, 32, size=2)
    epochs, targets = half_sequences(60, 4, 32, size=2, seed=1)
    epochs[:, :, 0] += 50 * np.random.default_rng(0).standard_normal(epochs[:, :, 0].shape)
    assert hit_rate(stepwise_lda(*calibration, 32), epochs, targets) < 0.4
    assert hit_rate(DECODERS[name](*calibration, 32), epochs, targets) > 0.6


def test_a_timed_peer_is_decimated_and_fitted_once_a_fold_and_once_in_all():
    fits = []

    def peer(epochs, targets, sfreq):
        fits.append((len(epochs), epochs.shape[-1], sfreq))
        return lambda half: half[:, 0, 0]

    epochs = np.broadcast_to(np.arange(205.0), (16, 6, 2, 205))
    score = decimated(partial(cross_validated, peer), epochs, np.zeros(16, int), 256)
    assert fits == [(14, 25, 32)] * 8 + [(16, 25, 32)]
    assert score(epochs[0]) == pytest.approx([3.5] * 6)
