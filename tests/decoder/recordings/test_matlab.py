import numpy as np
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st

from decoder.errors import SpellerError
from decoder.recordings import read_recording
from tests.support.recordings import (
    Spelling,
    assert_sound_or_refused,
    at_flashes,
    damaged,
    lit_keys,
    mat_file,
    read_bytes_as_recording,
    spelling,
    spelt,
)

ROWS, COLUMNS = [f"Row{n}" for n in range(1, 7)], [f"Col{n}" for n in range(1, 7)]


def santa_lucia(run, names):
    return {
        "channels": np.array(["Fz", "Cz", "PO7"], dtype=object),
        "X": run.signal,
        "y": ((run.codes > 0) + run.flags)[:, None].astype("u1"),
        "y_stim": run.codes[:, None].astype("u1"),
        "trial": run.starts + 1,
        "classes": np.array(["NonTarget", "Target"], dtype=object),
        "classes_stim": np.array(names, dtype=object),
    }


def competition(run, shape):
    return {"Flashing": (run.codes > 0).reshape(shape) * 1.0, "StimulusCode": run.codes.reshape(shape) * 1.0}


def test_real_003_files(data):
    recording = read_recording(data / "bnci2015_003" / "s6.mat")
    assert (spelt(recording), len(lit_keys(recording)), recording.warnings) == ("LUKASWATER", 1800, ())
    person = scipy.io.loadmat(data / "bnci2015_003" / "s6.mat", simplify_cells=True)["s6"]
    np.testing.assert_array_equal(recording.samples, np.hstack([person["train"], person["test"]])[1:9].T)


def test_a_cut_003_file_gives_what_is_whole(data, tmp_path):
    whole = (data / "bnci2015_003" / "s8.mat").read_bytes()
    recording = read_bytes_as_recording(tmp_path, whole[: len(whole) * 7 // 10])
    assert spelt(recording) == "LUKASWA"
    assert "cut short" in recording.warnings[0]


def test_003_with_single_keys_flashing(tmp_path):
    run = Spelling([11, 20], [(key,) for key in range(36)], n_channels=8)
    table = np.vstack([np.arange(len(run.codes)) / 256, run.signal.T, run.codes, run.flags])
    recording = read_bytes_as_recording(tmp_path, mat_file({"s1": {"train": table, "test": table}}))
    assert (spelt(recording), lit_keys(recording)) == ("LULU", run.lit * 2)


@pytest.mark.parametrize(("names", "rows_first"), [(ROWS + COLUMNS, True), (COLUMNS + ROWS, False), ([], False)])
def test_008_follows_its_own_names_for_the_codes(tmp_path, names, rows_first):
    run = spelling("BY_9", rows_first=rows_first, pause=0)
    recording = read_bytes_as_recording(tmp_path, mat_file({"data": santa_lucia(run, names)}))
    assert (recording.format, spelt(recording), lit_keys(recording)) == ("BNCI 008-2014", "BY 9", run.lit)
    assert recording.source.channels == ("Fz", "Cz", "PO7")
    assert (at_flashes(recording) == 100).all()


def test_009_joins_its_runs_and_survives_a_cut(tmp_path):
    runs = [spelling(word, rows_first=True) for word in ("ONE", "TWO", "SIX")]
    cells = np.array([santa_lucia(run, ROWS + COLUMNS) | {"trial": run.onsets + 1} for run in runs], dtype=object)
    file = mat_file({"data": cells}, compress=False)
    recording = read_bytes_as_recording(tmp_path, file)
    assert (recording.format, spelt(recording)) == ("BNCI 009-2014", "ONETWOSIX")
    assert (at_flashes(recording) == 100).all()
    assert spelt(read_bytes_as_recording(tmp_path, file[: len(file) * 3 // 4])) == "ONETWO"
    with pytest.raises(SpellerError, match="cut short"):
        read_bytes_as_recording(tmp_path, file[: len(file) // 5])


@pytest.mark.parametrize("labelled", [True, False])
def test_competition_two(tmp_path, labelled):
    run = spelling("CAT", rows_first=False, n_channels=64)
    variables = competition(run, (-1, 1)) | {"signal": run.signal.astype("i2")}
    labels = {"StimulusType": run.flags[:, None]} if labelled else {}
    recording = read_bytes_as_recording(tmp_path, mat_file(variables | labels))
    assert (spelt(recording), lit_keys(recording)) == ("CAT" if labelled else "~~~", run.lit)
    assert (recording.source.sfreq, recording.source.channels[10], recording.source.channels[50]) == (240, "Cz", "Pz")


@pytest.mark.parametrize(("label", "text"), [("StimulusType", "B Y"), ("TargetChar", "B Y"), ("Nothing", "~~~")])
def test_competition_three(tmp_path, label, text):
    run = spelling("B_Y", rows_first=False, lead=0)
    variables = competition(run, (3, -1)) | {"Signal": run.signal.reshape(3, -1, 3).astype("f4")}
    variables[label] = "B_Y" if label == "TargetChar" else run.flags.reshape(3, -1)
    recording = read_bytes_as_recording(tmp_path, mat_file(variables))
    assert (spelt(recording), lit_keys(recording)) == (text, run.lit)
    assert (at_flashes(recording) == 100).all()
    assert np.count_nonzero(np.diff(recording.stamps) > 1) == 2


def test_another_paradigm_is_refused_with_what_it_holds(tmp_path):
    with pytest.raises(SpellerError, match=r"another paradigm.*data, X, y, fs"):
        read_bytes_as_recording(tmp_path, mat_file({"data": {"X": np.zeros((9, 2)), "y": [1, 2], "fs": 250}}))


TINY = spelling("A", rows_first=True, sequences=1, lead=0, pause=0, step=2, on=1)
FILES = [
    mat_file({"data": santa_lucia(TINY, ROWS + COLUMNS)}, compress=False),
    mat_file({"data": santa_lucia(TINY, ROWS + COLUMNS)}),
    mat_file(competition(TINY, (2, -1)) | {"Signal": TINY.signal.reshape(2, -1, 3)}, compress=False),
    mat_file({"s1": {"train": np.vstack([np.ones((9, 24)), TINY.codes, TINY.flags])}}, compress=False),
]


@given(st.sampled_from(FILES).flatmap(damaged))
def test_damage_never_crashes(tmp_path_factory, data):
    assert_sound_or_refused(lambda: read_bytes_as_recording(tmp_path_factory.getbasetemp(), data))
