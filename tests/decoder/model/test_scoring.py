import numpy as np
import pytest
from scipy.special import softmax

from decoder.model.scoring import PredictiveReadout
from tests.support.evoked import fitted, halves, hit_rate


def test_a_missing_channel_becomes_its_conditional_mean():
    guard, epoch = fitted().guard, np.random.default_rng(0).standard_normal((4, 26))
    lost = np.array([True, False, True, False])
    expected = guard.covariance[lost][:, ~lost] @ np.linalg.solve(guard.covariance[~lost][:, ~lost], epoch[~lost])
    filled = guard.fill(epoch[None], lost[None])[0]
    assert filled[lost] == pytest.approx(expected)
    assert filled[~lost] == pytest.approx(epoch[~lost])


def test_a_noisy_electrode_loses_its_say_and_the_others_keep_theirs():
    model, (epochs, targets) = fitted(), halves(400, seed=1)
    noisy, without = epochs.copy(), epochs.copy()
    noisy[:, :, 0] += 6 * halves(400, size=0, seed=2)[0][:, :, 0]
    without[:, :, 0] = np.nan
    assert hit_rate(model, noisy, targets) > hit_rate(model, without, targets) - 0.04


def test_a_half_sequence_of_artefact_says_less_than_one_of_eeg():
    model, (epochs, _) = fitted(), halves(50, size=0, seed=1)
    assert model.predict_proba(6 * epochs).max(1).mean() < model.predict_proba(epochs).max(1).mean() - 0.1


def test_the_predictive_is_a_weighted_mean_of_softmaxes():
    rng = np.random.default_rng(0)
    spatial, temporal, epochs = rng.normal(size=(3, 2)), rng.normal(size=(3, 5)), rng.normal(size=(4, 6, 2, 5))
    readout = PredictiveReadout(spatial=spatial, temporal=temporal, weights=np.array([0.7, 0.2, 0.1]), offset=2.0)
    expected = softmax(np.einsum("gc,nfct,gt->nfg", spatial, epochs, temporal), axis=1) @ readout.weights
    assert softmax(readout.log_evidence(epochs, np.ones((4, 6))), axis=1) == pytest.approx(expected)
