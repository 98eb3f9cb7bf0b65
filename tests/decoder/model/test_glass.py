import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.special import softmax

from decoder.errors import SpellerError
from tests.support.evoked import LABELS, fitted, halves

both_presets = pytest.mark.parametrize("preset", ["default", "paper"])


@both_presets
def test_probabilities_are_the_softmax_of_the_evidence_in_any_flash_order(preset):
    model, (epochs, _) = fitted(preset), halves(5, seed=1)
    evidence = [model.log_evidence(half) for half in epochs]
    assert model.predict_proba(epochs) == pytest.approx(softmax(evidence, axis=1), abs=1e-5)
    assert model.log_evidence(epochs[0, ::-1]) == pytest.approx(evidence[0][::-1], abs=1e-4)


@both_presets
@pytest.mark.parametrize("n_flashes", [1, 6, 9])
def test_evidence_is_a_likelihood_ratio(preset, n_flashes):
    model = fitted(preset)
    idle, _ = halves(1200 // n_flashes, n_flashes=n_flashes, size=0, seed=1)
    assert 0.3 < np.exp([model.log_evidence(half) for half in idle]).mean() < 1.3
    epochs, targets = halves(60, n_flashes=n_flashes, seed=1)
    assert np.mean([model.log_evidence(half)[target] for half, target in zip(epochs, targets, strict=True)]) > 0.2


@both_presets
@pytest.mark.parametrize("damage", [0.0, 1e4, np.inf])
def test_a_flat_or_wild_channel_counts_as_missing(preset, damage):
    model, half = fitted(preset), halves(1, seed=1)[0][0]
    damaged, missing = half.copy(), half.copy()
    damaged[:, 0] *= damage
    missing[:, 0] = np.nan
    assert model.log_evidence(damaged) == pytest.approx(model.log_evidence(missing), abs=1e-4)
    assert model.log_evidence(missing) != pytest.approx(model.log_evidence(half), abs=1e-2)


@both_presets
@given(half=arrays(float, st.tuples(st.integers(0, 3), st.just(4), st.just(26))))
def test_evidence_is_finite_whatever_arrives(preset, half):
    evidence = fitted(preset).log_evidence(half)
    assert evidence.shape == (len(half),)
    assert np.isfinite(evidence).all()


def test_an_epoch_with_no_signal_is_no_evidence():
    half = halves(1, seed=1)[0][0]
    half[2] = np.nan
    assert fitted().log_evidence(half)[2] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("shape", [(6, 4, 26), (2, 6, 3, 26), (2, 6, 4, 25)])
def test_epochs_of_another_shape_are_refused_by_name(shape):
    with pytest.raises(SpellerError, match="4 channels, 26 samples"):
        fitted().predict_proba(np.zeros(shape))


@both_presets
def test_it_can_do_without_electrodes_until_those_with_the_response_are_gone(preset):
    model = fitted(preset)
    assert model.can_do_without([])
    assert model.can_do_without(["t7", "not one of them"])
    assert not model.can_do_without(["PZ", "po7"])
    assert not model.can_do_without(LABELS)
