import pickle

import numpy as np
import pytest
from benchmarks import people
from benchmarks.decoding import measure
from benchmarks.peers import DECODERS

import calibration
from decoder.errors import SpellerError
from tests.support.evoked import SFREQ, fitted, halves, hit_rate


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_cross_validation_foretells_the_hit_rate(preset):
    model = fitted(preset)
    assert model.validation.verdict == "ready"
    assert hit_rate(model, *halves(600, seed=1)) == pytest.approx(model.validation.hit_rate, abs=0.1)


def test_real_people_are_decoded_well_and_honestly_from_a_short_calibration(data):
    rows = [
        measure(DECODERS["default"], [(person[:8].first_sequences(3), person[8:])])
        for _, person in people.akimpech(data)
    ]
    hit, stated, right = np.mean([[row[key] for key in ("hit_rate", "confidence", "accuracy")] for row in rows], axis=0)
    assert hit >= 0.64
    assert stated == pytest.approx(right, abs=0.05)


def test_a_fit_is_repeatable_from_its_seed_and_reports_its_progress():
    shares, (epochs, _) = [], halves(3, seed=1)
    again = calibration.fit(*halves(), SFREQ, progress=shares.append)
    other = calibration.fit(*halves(), SFREQ, seed=1)
    assert np.array_equal(again.predict_proba(epochs), fitted().predict_proba(epochs))
    assert not np.array_equal(other.predict_proba(epochs), fitted().predict_proba(epochs))
    assert again.channels == ("1", "2", "3", "4")
    assert (shares[0], shares[-1]) == (0, 1)
    assert shares == sorted(shares)


@pytest.mark.parametrize(
    "change",
    [
        lambda epochs: 1e-6 * epochs,
        lambda epochs: (1000 * epochs + 20_000).astype(np.int32),
        lambda epochs: epochs * np.array([[1e3], [1], [1e-3], [1]]),
        lambda epochs: np.concatenate([epochs, np.full_like(epochs[:, :, :1], 0.1)], axis=2),
        lambda epochs: np.concatenate([epochs, epochs[:, :, :1]], axis=2),
        lambda epochs: np.concatenate([epochs, 100 * epochs[::-1, :, 3:]], axis=2),
    ],
    ids=["volts", "counts", "mixed units", "dead", "duplicated", "noisy"],
)
def test_units_and_useless_channels_cost_next_to_nothing(change):
    (epochs, targets), (new, new_targets) = halves(), halves(600, seed=1)
    model = calibration.fit(change(epochs), targets, SFREQ)
    assert hit_rate(model, change(new), new_targets) > hit_rate(fitted(), new, new_targets) - 0.03


def test_a_huge_response_is_not_taken_for_an_artefact():
    assert hit_rate(calibration.fit(*halves(size=200), SFREQ), *halves(size=200, seed=1)) == 1


def test_electrode_pops_in_calibration_cost_next_to_nothing():
    (epochs, targets), test = halves(), halves(600, seed=1)
    epochs[::15, :, 0, 9:] += np.geomspace(5, 1e5, 8)[:, None, None]
    assert hit_rate(calibration.fit(epochs, targets, SFREQ), *test) > hit_rate(fitted(), *test) - 0.02


@pytest.mark.parametrize(
    ("n_channels", "sfreq", "seconds"), [(1, 32, 0.8), (2, 2048, 0.8), (3, 250, 2.0), (2, 21.3, 1.5), (64, 16, 0.5)]
)
def test_any_montage_rate_and_epoch_length_works(n_channels, sfreq, seconds):
    shape = {"n_channels": n_channels, "sfreq": sfreq, "seconds": seconds, "size": 2.5}
    model = calibration.fit(*halves(48, **shape), sfreq)
    epochs, targets = halves(100, seed=1, **shape)
    assert hit_rate(model, epochs, targets) > 0.55
    assert model.summary.effect.shape == model.summary.nonzero.shape == epochs.shape[-1:]


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_absent_flashes_are_ignored(preset):
    epochs, targets = halves()
    present = np.random.default_rng(0).random(epochs.shape[:2]) > 0.15
    epochs[~present] = np.nan
    model = calibration.fit(epochs, targets, SFREQ, preset, present=present)
    assert hit_rate(model, *halves(600, seed=1)) > hit_rate(fitted(preset), *halves(600, seed=1)) - 0.08


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_noise_is_refused_with_a_model_for_the_report(preset):
    with pytest.raises(calibration.NoResponseError, match="No response") as refusal:
        calibration.fit(*halves(size=0), SFREQ, preset)
    assert pickle.loads(pickle.dumps(refusal.value)).model.validation.verdict == "no usable response"


def test_a_weak_response_gets_a_modest_model():
    model = calibration.fit(*halves(300, size=0.33), SFREQ)
    epochs, targets = halves(600, size=0.33, seed=1)
    assert model.validation.verdict == "record more"
    assert model.predict_proba(epochs).max(1).mean() < hit_rate(model, epochs, targets) + 0.03


EPOCHS, TARGETS = halves(30)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"epochs": EPOCHS[:6], "targets": TARGETS[:6]}, "Too little data: 6"),
        ({"epochs": EPOCHS[:0], "targets": TARGETS[:0]}, "Too little data: 0"),
        ({"epochs": np.where(EPOCHS.max() == EPOCHS, np.nan, EPOCHS)}, "1 of the 180 epochs hold NaN"),
        ({"epochs": np.ones_like(EPOCHS)}, "Every channel is flat"),
        ({"epochs": EPOCHS[:, 0]}, r"shaped \[30, 4, 26\]"),
        ({"epochs": [[1], [2, 3]]}, "regular array"),
        ({"targets": TARGETS + 1}, "0 to 5"),
        ({"targets": TARGETS[1:]}, r"need \[30\]"),
        ({"sfreq": 0}, "cannot hold a response"),
        ({"sfreq": 2048}, "cannot hold a response"),
        ({"preset": "best"}, "default or paper"),
        ({"channels": ["Pz"]}, "1 labels for 4 channels"),
    ],
)
def test_mistakes_get_a_plain_message(change, message):
    with pytest.raises(SpellerError, match=message):
        calibration.fit(**{"epochs": EPOCHS, "targets": TARGETS, "sfreq": SFREQ} | change)
