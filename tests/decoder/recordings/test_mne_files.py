import mne
import numpy as np
import pytest

from decoder.errors import SpellerError
from decoder.recordings import read_recording
from decoder.recordings.export import export_recording
from tests.support.recordings import (
    at_flashes,
    edf_file,
    lit_keys,
    mat73_file,
    mat_file,
    read_bytes_as_recording,
    spelling,
    spelt,
)

RUN = spelling("HI", rows_first=True)
EDF = edf_file({"EEG Cz": RUN.signal[:, 0], "Pz": RUN.signal[:, 1], "Status": RUN.codes})


def write_events(path, onsets=RUN.onsets / 256):
    rows = zip(onsets, RUN.flash_codes, RUN.flags[RUN.onsets], strict=True)
    path.write_text("onset\tvalue\ttarget\n" + "".join(f"{onset}\t{code}\t{flag}\n" for onset, code, flag in rows))
    return path


def test_an_edf_under_any_name_with_a_table(tmp_path):
    recording = read_bytes_as_recording(tmp_path, EDF, events=write_events(tmp_path / "flashes.tsv"))
    assert (spelt(recording), lit_keys(recording)) == ("HI", RUN.lit)
    assert (recording.source.channels, recording.source.units) == (("Cz", "Pz"), ("uV", "uV"))
    np.testing.assert_allclose(at_flashes(recording), 100)


@pytest.mark.parametrize("version", [5, 7.3])
def test_an_eeglab_file_with_its_table_beside_it(tmp_path, version):
    locations = np.array([("Fz",), ("Cz",), ("Pz",)], dtype=[("labels", object)])
    sizes = {"nbchan": 3, "pnts": len(RUN.signal), "trials": 1, "srate": 256.0, "xmin": 0.0, "xmax": 1.0}
    fields = sizes | {"data": RUN.signal.T, "chanlocs": locations, "event": np.zeros(0)}
    if version == 7.3:
        fields["chanlocs"] = {"labels": locations["labels"]}
    (tmp_path / "sub-1_eeg.set").write_bytes((mat73_file if version == 7.3 else mat_file)({"EEG": fields}))
    write_events(tmp_path / "sub-1_events.tsv")
    recording = read_recording(tmp_path / "sub-1_eeg.set")
    assert spelt(recording) == "HI"
    np.testing.assert_allclose(at_flashes(recording), 100, rtol=1e-6)


@pytest.mark.parametrize(("output", "suffix"), [("run.fif", ".fif"), ("bids", ".eeg")])
def test_cut_fif_and_brainvision_files_give_what_is_whole(tmp_path, output, suffix):
    whole = read_bytes_as_recording(tmp_path, EDF, events=write_events(tmp_path / "e.tsv"))
    (file,) = (file for file in export_recording(whole, tmp_path / output) if file.suffix == suffix)
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2 + 1])
    recording = read_recording(file)
    assert spelt(recording) == "H"
    assert "cut short" in recording.warnings[0]
    np.testing.assert_allclose(recording.samples, whole.samples[: len(recording.samples)], atol=1e-4)


def test_without_a_table_the_remedy_is_named(tmp_path):
    with pytest.raises(SpellerError, match=r"EDF file does not say which keys flashed.*--events"):
        read_bytes_as_recording(tmp_path, EDF)


def test_a_cut_file_gives_the_flashes_that_have_eeg(tmp_path):
    recording = read_bytes_as_recording(tmp_path, EDF[: len(EDF) // 2], events=write_events(tmp_path / "e.tsv"))
    assert spelt(recording) == "H"
    assert "cut short" in recording.warnings[0]
    assert "24 flashes" in recording.warnings[1]


@pytest.mark.parametrize("onsets", [RUN.onsets, RUN.onsets - RUN.onsets[0], 1.7e9 + RUN.onsets / 256])
def test_onsets_in_the_wrong_unit_are_refused(tmp_path, onsets):
    with pytest.raises(SpellerError, match="Give onset in seconds"):
        read_bytes_as_recording(tmp_path, EDF, events=write_events(tmp_path / "e.tsv", onsets))


@pytest.mark.parametrize(
    ("data", "cause"), [(EDF[:300], "EDF file is damaged"), (b"words", "not a recording")], ids=["cut", "text"]
)
def test_what_mne_cannot_open_is_refused(tmp_path, data, cause):
    with pytest.raises(SpellerError, match=cause):
        read_bytes_as_recording(tmp_path, data, events=write_events(tmp_path / "e.tsv"))


def test_sample_numbers_beside_a_cropped_fif_bring_a_warning(tmp_path):
    info = mne.create_info(["Cz"], 256, "eeg")
    mne.io.RawArray(np.zeros((1, 2560)), info, first_samp=200, verbose="error").save(
        tmp_path / "a_raw.fif", verbose="error"
    )
    (table := tmp_path / "table.csv").write_text(
        "sample,row\n" + "".join(f"{500 + 40 * n},{n + 1}\n" for n in range(6))
    )
    assert "subtract 200" in read_recording(tmp_path / "a_raw.fif", events=table).warnings[0]


@pytest.mark.parametrize("with_table", [False, True])
@pytest.mark.parametrize(
    ("name", "kind"), [("a-epo.fif", "epochs"), ("a-epo.fif.gz", "epochs"), ("a-ave.fif", "evoked")]
)
def test_epochs_and_averages_are_called_what_they_are(tmp_path, name, kind, with_table):
    epochs = mne.EpochsArray(np.zeros((2, 1, 9)), mne.create_info(["Cz"], 256, "eeg"), verbose="error")
    (epochs if kind == "epochs" else epochs.average()).save(tmp_path / name, verbose="error")
    with pytest.raises(SpellerError, match=f"an MNE {kind} file, not continuous EEG"):
        read_recording(tmp_path / name, events=write_events(tmp_path / "e.tsv") if with_table else None)


def test_eeglab_epochs_are_called_what_they_are(tmp_path):
    with pytest.raises(SpellerError, match="EEGLAB file of epochs"):
        read_bytes_as_recording(tmp_path, mat_file({"EEG": {"nbchan": 1, "srate": 256, "trials": 40}}))
