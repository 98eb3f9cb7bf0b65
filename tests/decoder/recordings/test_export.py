import json
import os
from dataclasses import replace

import mne
import msgspec
import numpy as np
import pytest

from decoder.errors import SpellerError
from decoder.markers import Stamped
from decoder.recordings import Recording, read_recording
from decoder.recordings.export import export_recording
from decoder.source import Source
from decoder.trials import split_characters
from tests.support.recordings import at_flashes, flash_times, lit_keys, our_markers, spelling, spelt

RUN = spelling("HI_", rows_first=True)
RECORDING = Recording(
    name="run.xdf",
    format="speller XDF",
    source=Source("amp", 256.0, ("Cz", "a,b", "Counter"), ("volts", "", ""), ("EEG", "", "")),
    samples=(RUN.signal * [1e-6, 1e-6, 1]).astype("f4"),
    stamps=500 + np.arange(len(RUN.signal)) / 256,
    markers=tuple(Stamped(*each) for each in our_markers(RUN, start=500.0)),
)


def round_trip(recording, output):
    export_recording(recording, output)
    return read_recording(output)


@pytest.mark.parametrize("name", ["run.fif", "run_raw.fif", "bids"])
def test_an_export_reads_back_the_same_in_microvolts(tmp_path, name):
    files = export_recording(RECORDING, tmp_path / name)
    back = read_recording(files[0])
    assert (spelt(back), lit_keys(back), back.warnings) == ("HI ", RUN.lit, ())
    assert (back.source.channels, back.source.types) == (RECORDING.source.channels, ("EEG", "EEG", "MISC"))
    np.testing.assert_allclose(back.samples, RUN.signal, rtol=1e-5)
    np.testing.assert_allclose(flash_times(back), RUN.onsets / 256, atol=1e-6)
    assert os.name == "nt" or all(file.stat().st_mode & 0o077 == 0 for file in files)


def test_mne_users_can_epoch_on_the_annotations(tmp_path):
    raw = mne.io.read_raw(export_recording(RECORDING, tmp_path / "run_raw.fif")[0], verbose="error")
    events, names = mne.events_from_annotations(raw, verbose="error")
    assert events[:, 0].tolist() == RUN.onsets.tolist()
    assert (events[:, 2] == names["target"]).tolist() == RUN.flags[RUN.onsets].tolist()


def test_a_bids_folder_has_the_required_files_and_fields(tmp_path):
    files = {file.name.split("_")[-1]: file for file in export_recording(RECORDING, tmp_path)}
    assert {"eeg.vhdr", "eeg.vmrk", "eeg.eeg", "channels.tsv"} <= set(files)
    assert {"Name", "BIDSVersion"} <= set(json.loads(files["description.json"].read_text()))
    required = {"TaskName", "EEGReference", "SamplingFrequency", "PowerLineFrequency", "SoftwareFilters"}
    assert required <= set(json.loads(files["eeg.json"].read_text()))
    assert files["events.tsv"].read_text().startswith("onset\tduration\t")


def test_bursts_gaps_and_flashes_without_eeg_keep_their_places(tmp_path):
    numbers = np.arange(len(RUN.signal))
    kept = numbers[(numbers >= 304) & ((numbers < 1504) | (numbers >= 1600)) & (numbers < 3000)]
    bursty = 500 + (kept // 8 * 8 + 7) / 256 - (7 - kept % 8) * 1e-6
    back = round_trip(replace(RECORDING, samples=RECORDING.samples[kept], stamps=bursty), tmp_path / "run.fif")
    assert (spelt(back), lit_keys(back)) == ("HI ", RUN.lit)
    np.testing.assert_allclose(back.samples, RUN.signal[kept], rtol=1e-5)
    assert np.count_nonzero(np.diff(back.stamps) > 0.1) == 1
    with_eeg = np.isin(RUN.onsets, kept[16:])
    nearest = np.abs(back.stamps[:, None] - flash_times(back)[with_eeg]).argmin(axis=0)
    assert np.mean(np.isclose(back.samples[nearest, 0], 100)) > 0.95


def test_a_backward_jump_loses_no_sample_and_no_flash(tmp_path):
    stamps = RECORDING.stamps - 0.5 * (np.arange(len(RUN.signal)) > 1100)
    back = round_trip(replace(RECORDING, stamps=stamps), tmp_path / "bids")
    assert (lit_keys(back), len(back.samples)) == (RUN.lit, len(RUN.signal))
    np.testing.assert_allclose(at_flashes(back)[:24], 100, rtol=1e-5)


def test_changing_keys_free_spelling_and_a_cancelled_trial_survive(tmp_path):
    markers = list(RECORDING.markers)
    keys = ("thank you", "<undo>", *markers[1].marker.keys[2:])
    markers[1] = Stamped(markers[1].time, msgspec.structs.replace(markers[1].marker, keys=keys, target=None))
    markers[-1] = Stamped(markers[-1].time, msgspec.structs.replace(markers[-1].marker, cancelled=True))
    recording = replace(RECORDING, markers=tuple(markers))
    back = round_trip(recording, tmp_path / "run.fif")
    assert [(trial.keys, trial.target) for trial in back.trials] == [
        (each.keys, each.target) for each in recording.trials
    ]
    assert [character.completed for character in split_characters(back.markers)] == [True, True, False]


def test_a_recording_without_flashes_exports(tmp_path):
    back = round_trip(replace(RECORDING, markers=()), tmp_path / "run.fif")
    assert (back.markers, len(back.samples)) == ((), len(RUN.signal))


def test_real_runs_joined_by_a_gap(data, tmp_path):
    recording = read_recording(data / "bnci2015_003" / "s10.mat")
    back = round_trip(recording, tmp_path / "bids")
    assert (spelt(back), lit_keys(back)) == ("LUKASWATER", lit_keys(recording))
    np.testing.assert_allclose(at_flashes(back), at_flashes(recording), rtol=1e-5)
    np.testing.assert_allclose(back.stamps, recording.stamps, atol=1e-6)


def test_nothing_is_overwritten_or_half_written(tmp_path):
    (tmp_path / "run_events.tsv").write_text("mine")
    with pytest.raises(SpellerError, match="already exists"):
        export_recording(RECORDING, tmp_path / "run.fif")
    with pytest.raises(SpellerError, match=r"Name a \.fif file"):
        export_recording(RECORDING, tmp_path / "run.txt")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("run_events.tsv", "mine")]
