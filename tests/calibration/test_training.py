from dataclasses import replace

import msgspec
import numpy as np
import pytest

from calibration.training import fit_training_set, training_set
from decoder.errors import SpellerError
from decoder.markers import Stamped, Trial
from decoder.recordings import read_recording


@pytest.fixture(scope="module")
def runs(data):
    return [read_recording(data / "bigp3bci" / f"J_01_SE001_RC_Train0{run}.edf") for run in (1, 2)]


@pytest.fixture(scope="module")
def training(runs):
    return training_set(runs)


def test_a_model_carries_what_it_was_fitted_with(runs, training):
    model = fit_training_set(training)
    assert {"Pz", "PO7", "PO8", "Oz"} <= set(model.channels)
    assert len(training.notes) == 16 - len(model.channels) >= 7
    assert model.recordings == tuple(run.name for run in runs)
    assert (model.source_sfreq, model.preprocessing) == (256, training.preprocessing)
    assert model.timing.on_ms + model.timing.off_ms == pytest.approx(125)
    assert model.validation.hit_rate > 0.8


def test_glassel_refits_on_the_selected_channels(training):
    first, second = fit_training_set(training), fit_training_set(training, select_channels=True)
    assert second.channels == tuple(np.array(first.channels)[first.summary.selection > 0.9]) != first.channels
    assert second.validation.hit_rate > first.validation.hit_rate - 0.05


def test_characters_are_sliced_across_files_and_sequences_within_them(runs):
    part = training_set(runs, characters=slice(4, -3), sequences=2, channels=["pz", "OZ"])
    assert part.characters.tolist() == np.arange(4, 9).repeat(4).tolist()
    assert part.epochs.shape == (20, 6, 2, 26)
    assert part.channels == ("Pz", "Oz")


def test_files_may_differ_in_channel_order_case_unit_and_rate(runs, training):
    run = runs[0]
    source = replace(run.source, sfreq=128, channels=tuple(label.upper() for label in run.source.channels[::-1]))
    other = replace(run, source=source, samples=1e-6 * run.samples[::2, ::-1], stamps=run.stamps[::2])
    mixed = training_set([other, runs[1]], channels=training.channels)
    assert np.linalg.norm(mixed.epochs - training.epochs) < 0.15 * np.linalg.norm(training.epochs)


def test_a_change_of_gain_between_files_is_levelled(runs, training):
    mixed = training_set([replace(runs[0], samples=8 * runs[0].samples), runs[1]])
    assert np.linalg.norm(mixed.epochs - training.epochs) < 0.2 * np.linalg.norm(training.epochs)


def test_nans_cost_only_the_flashes_or_the_channel_that_they_touch(runs):
    samples, place = runs[0].samples.copy(), runs[0].source.channels.index
    samples[5000:5020, place("Pz")] = samples[::100, place("Cz")] = np.nan
    kept = training_set([replace(runs[0], samples=samples)], channels=["Cz", "Pz", "Oz"])
    assert (kept.channels, kept.notes) == (("Pz", "Oz"), ("Left out Cz: often NaN.",))
    assert np.isfinite(kept.epochs).all()
    assert 400 < kept.present.sum() < 432


def test_unlabelled_trials_are_skipped(runs):
    markers = tuple(
        Stamped(time, msgspec.structs.replace(marker, target=None) if isinstance(marker, Trial) else marker)
        for time, marker in runs[0].markers
    )
    free = replace(runs[0], markers=markers)
    assert set(training_set([free, runs[1]]).characters) == set(range(6, 12))
    with pytest.raises(SpellerError, match="No character has a known target"):
        training_set([free])


def test_mistakes_get_a_plain_message(runs):
    run = runs[0]
    with pytest.raises(SpellerError, match="has no Fp1"):
        training_set(runs, channels=["Pz", "Fp1"])
    with pytest.raises(SpellerError, match="none of the 12 characters"):
        training_set(runs, characters=slice(12, 20))
    with pytest.raises(SpellerError, match="declares 256 samples a second but holds 128"):
        training_set([replace(run, samples=run.samples[::2], stamps=run.stamps[::2])])
