import numpy as np
import pytest
from scipy.special import softmax

from calibration.paper import fit_paper
from decoder.errors import SpellerError

WEIGHTS = np.array([0.7, 0.0, -0.5, 0.0, 0.0, 0.5, 0.0, 0.0]) / np.sqrt(0.99)
SAMPLES = np.arange(40)
WALK = 0.6 * np.exp(-(((SAMPLES - 12) / 4) ** 2)) - 0.4 * np.exp(-(((SAMPLES - 22) / 3) ** 2))
EFFECT = np.sign(WALK) * np.maximum(np.abs(WALK) - 0.05, 0)


def draw_from_the_model(count, seed=0, strength=1.0):
    rng = np.random.default_rng(seed)
    epochs = rng.standard_normal((count, 6, 8, 40)) + rng.standard_normal((count, 6, 1, 40))
    targets = (strength * WEIGHTS @ epochs @ EFFECT + rng.gumbel(size=(count, 6))).argmax(1)
    return epochs, targets, np.ones((count, 6), bool)


def coefficients(draws):
    return (draws.spatial.T * np.exp(draws.log_weights)) @ draws.temporal


def log_loss(matrix, epochs, targets):
    return -np.log(softmax(np.tensordot(epochs, matrix), axis=1)[np.arange(len(targets)), targets]).mean()


def quick_fit(epochs, targets, present, seed=0, **options):
    return fit_paper(epochs, targets, present, 50.0, seed=seed, steps=25, n_draws=100, **options)


@pytest.fixture(scope="module")
def fitted():
    return fit_paper(*draw_from_the_model(800), 50.0, seed=0)


def test_recovers_the_weights_and_which_channels_matter(fitted):
    weights = np.median(fitted.spatial, axis=0)
    assert np.degrees(np.arccos(weights @ WEIGHTS / np.linalg.norm(weights))) < 6
    assert fitted.selection[WEIGHTS != 0].min() > 0.9
    assert fitted.selection[WEIGHTS == 0].mean() < 0.3
    assert (fitted.spatial != 0).mean(0) == pytest.approx(fitted.selection, abs=0.04)


def test_recovers_the_effect_within_its_intervals(fitted):
    # Channels that are not selected still take their share of the unit norm.
    effects = fitted.temporal * np.linalg.norm(fitted.spatial, axis=1, keepdims=True)
    low, median, high = np.quantile(effects, [0.025, 0.5, 0.975], axis=0)
    assert np.sum((median - EFFECT) ** 2) / np.sum(EFFECT**2) < 0.05
    assert np.mean((low <= EFFECT) & (high >= EFFECT)) > 0.85


def test_the_threshold_gives_exact_zeros_only_where_there_is_no_effect(fitted):
    nonzero = (fitted.temporal != 0).mean(0)
    assert nonzero[np.abs(EFFECT) > 0.2].min() > 0.99
    assert nonzero[EFFECT == 0].mean() < 0.8


def test_predicts_nearly_as_well_as_the_truth(fitted):
    epochs, targets, _ = draw_from_the_model(1000, seed=1)
    assert log_loss(coefficients(fitted), epochs, targets) < log_loss(np.outer(WEIGHTS, EFFECT), epochs, targets) + 0.04
    assert np.exp(fitted.log_weights).sum() == pytest.approx(1)
    assert 1 <= fitted.effective_sample_size <= len(fitted.log_weights)


def test_the_threshold_is_half_the_median_effect_of_a_fit_with_none():
    data = draw_from_the_model(150)
    first = fit_paper(*data, 50.0, seed=0, steps=25, threshold=0.0)
    assert first.temporal.all()
    assert quick_fit(*data).threshold == pytest.approx(np.median(np.abs(np.median(first.temporal, 0))) / 2, rel=0.02)


def test_the_scale_does_not_collapse_on_scarce_data():
    draws = fit_paper(*draw_from_the_model(60), 50.0, seed=0)
    epochs, targets, _ = draw_from_the_model(500, seed=1)
    assert log_loss(coefficients(draws), epochs, targets) < np.log(6) - 0.2


def test_random_targets_give_no_confident_model():
    draws = fit_paper(*draw_from_the_model(200, strength=0.0), 50.0, seed=0)
    epochs, targets, _ = draw_from_the_model(500, seed=1, strength=0.0)
    assert log_loss(coefficients(draws), epochs, targets) < np.log(6) + 0.03


@pytest.mark.parametrize("unit", [1e-6, 1e4])
def test_units_and_offsets_make_no_difference(unit):
    epochs, targets, present = draw_from_the_model(150)
    plain, scaled = quick_fit(epochs, targets, present), quick_fit((epochs + 1e5) * unit, targets, present)
    assert coefficients(scaled) * unit == pytest.approx(coefficients(plain), abs=0.01)
    assert scaled.threshold * unit == pytest.approx(plain.threshold, rel=0.05)


def test_a_fit_repeats_from_its_seed_and_reports_progress():
    data, shares = draw_from_the_model(60), []
    first = quick_fit(*data, progress=shares.append)
    assert np.array_equal(first.temporal, quick_fit(*data).temporal)
    assert not np.array_equal(first.temporal, quick_fit(*data, seed=1).temporal)
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_absent_flashes_are_ignored():
    epochs, targets, present = draw_from_the_model(150)
    padded = np.concatenate([epochs, np.full_like(epochs[:, :2], np.nan)], axis=1)
    draws = quick_fit(padded, targets, np.c_[present, ~present[:, :2]])
    plain = quick_fit(epochs, targets, present)
    assert np.corrcoef(coefficients(draws).ravel(), coefficients(plain).ravel())[0, 1] > 0.98


@pytest.mark.parametrize("mixing", [np.eye(8)[:1], np.eye(8)[[0, 0, 2, 5]], np.diag([1, 0, 1, 0, 0, 1, 0, 0])])
def test_single_duplicated_and_dead_channels_fit(mixing):
    epochs, targets, present = draw_from_the_model(300)
    draws = quick_fit(mixing @ epochs, targets, present)
    assert np.corrcoef(coefficients(draws)[0], EFFECT)[0, 1] > 0.7


def test_flat_eeg_is_refused():
    epochs, targets, present = draw_from_the_model(30)
    with pytest.raises(SpellerError, match="flat"):
        quick_fit(np.ones_like(epochs), targets, present)
