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
    flash_times,
    grid_lines,
    lit_keys,
    mat73_file,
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
    run = spelling("B_Y", rows_first=False, lead=0, step=42)
    variables = competition(run, (3, -1)) | {"Signal": run.signal.reshape(3, -1, 3).astype("f4")}
    variables[label] = "B_Y" if label == "TargetChar" else run.flags.reshape(3, -1)
    recording = read_bytes_as_recording(tmp_path, mat_file(variables))
    assert (spelt(recording), lit_keys(recording)) == (text, run.lit)
    assert (at_flashes(recording) == 100).all()
    assert np.count_nonzero(np.diff(recording.stamps) > 1) == 2


def test_the_real_seven_key_file_needs_its_rate_and_has_its_own_keys(data):
    path = data / "other" / "seven_keys.mat"
    with pytest.raises(SpellerError, match=r"does not state its sampling rate.*8 channels.*--rate"):
        read_recording(path)
    recording = read_recording(path, rate=256)
    assert (recording.source.sfreq, recording.warnings, "Competition" in recording.format) == (256, (), False)
    assert recording.trials[0].keys == ("ON", "LEFT", "RIGHT", "UP", "DOWN", "CLOSE", "OPEN")
    assert spelt(recording) == "~~~DOWN~ONLEFT~RIGHT~OPENCLOSE~UP"
    assert (len(lit_keys(recording)), set(lit_keys(recording))) == (980, {(key,) for key in range(7)})


def by_character(run, **more):
    n_characters = len(run.targets)
    variables = competition(run, (n_characters, -1)) | {"StimulusType": run.flags.reshape(n_characters, -1)}
    return mat_file(variables | {"Signal": run.signal.reshape(n_characters, -1, run.n_channels)} | more)


@pytest.mark.parametrize(
    ("fields", "given", "sfreq", "warning"),
    [({}, None, 240, "240 Hz was assumed"), ({}, 250, 250, ""), ({"Fs": 512}, None, 512, "")],
)
def test_a_rate_is_stated_or_given_before_it_is_assumed(tmp_path, fields, given, sfreq, warning):
    file = by_character(spelling("BY", rows_first=False, lead=0, step=42), **fields)
    recording = read_bytes_as_recording(tmp_path, file, rate=given)
    assert (recording.source.sfreq, len(recording.warnings)) == (sfreq, bool(warning))
    assert warning in "".join(recording.warnings)
    assert np.diff(flash_times(recording))[0] == pytest.approx(42 / sfreq)


def test_003_takes_its_rate_from_its_rounded_times(tmp_path):
    run = spelling("BY", rows_first=False, n_channels=8)
    table = np.vstack([(np.arange(len(run.codes)) / 500).round(3), run.signal.T, run.codes, run.flags])
    assert read_bytes_as_recording(tmp_path, mat_file({"s": {"train": table}})).source.sfreq == 500


@pytest.mark.parametrize(
    ("grid", "targets", "names", "cause"),
    [
        ((5, 5), [0, 7], {}, "10 stimulus codes"),
        ((7, 7), [0, 9], {}, "14 stimulus codes"),
        ((8, 4), [0, 5], {}, "not a row and a column"),
        ((6, 6), [0, 7], {"TargetChar": "QW"}, "such as 'Q', are not where"),
    ],
)
def test_a_keyboard_that_the_flashes_contradict_is_refused(tmp_path, grid, targets, names, cause):
    run = Spelling(targets, grid_lines(*grid, rows_first=False), lead=0)
    with pytest.raises(SpellerError, match=cause):
        read_bytes_as_recording(tmp_path, by_character(run, **names), rate=256)


def test_twelve_single_keys_are_not_a_grid_and_named_targets_settle_the_order(tmp_path):
    singly = by_character(Spelling([2, 11], [(key,) for key in range(12)], lead=0))
    assert spelt(read_bytes_as_recording(tmp_path, singly, rate=256)) == "312"
    rows_first = by_character(spelling("BY", rows_first=True, lead=0), TargetChar="BY")
    assert spelt(read_bytes_as_recording(tmp_path, rows_first, rate=256)) == "BY"


def test_008_with_another_grid_follows_its_names(tmp_path):
    run = Spelling([6], grid_lines(3, 4, rows_first=True))
    recording = read_bytes_as_recording(tmp_path, mat_file({"data": santa_lucia(run, ROWS[:3] + COLUMNS[:4])}))
    assert (spelt(recording), lit_keys(recording)) == ("R2C3", run.lit)


def test_version_7_3_reads_as_version_5_does(tmp_path):
    runs = [santa_lucia(spelling(word, rows_first=True), ROWS + COLUMNS) for word in ("ON", "E")]
    variables = {"data": np.array(runs, dtype=object)}
    old, new = (read_bytes_as_recording(tmp_path, save(variables)) for save in (mat_file, mat73_file))
    assert (spelt(new), new.source, new.markers) == ("ONE", old.source, old.markers)
    np.testing.assert_array_equal(new.samples, old.samples)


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
