import mne
import numpy as np
import pytest
from hypothesis import given

from decoder.errors import SpellerError
from decoder.markers import FlashTiming
from decoder.recordings import read_recording
from tests.support.recordings import (
    Spelling,
    assert_sound_or_refused,
    at_flashes,
    damaged,
    edf_file,
    grid_lines,
    lit_keys,
    read_bytes_as_recording,
    spelt,
)

LABELS = [*"ABCDEFGHIJKLMNOPQRSTUVWXYZ", "Sp", "Bs", "PgUp", "_", *(f"F{n}" for n in range(42))]


def study_file(run, n_columns, labels=LABELS, **more):
    channels = {f"EEG_C{n}": values for n, values in enumerate(run.signal.T)}
    for key in range(1 + max(map(max, run.groups))):
        codes = [code for code, group in enumerate(run.groups, 1) if key in group]
        channels[f"{labels[key]}_{key // n_columns + 1}_{key % n_columns + 1}"] = np.isin(run.codes, codes)
    states = {"StimulusType": run.flags, "PhaseInSequence": run.phase, "StimulusBegin": run.codes > 0}
    return edf_file(channels | states | {"ETLeftEyeGazeX": run.codes} | more)


SMALL = study_file(Spelling([1, 2, 3], grid_lines(2, 2, rows_first=True)), 2)


def test_real_runs(data):
    recordings = [read_recording(path) for path in sorted((data / "bigp3bci").glob("*.edf"))]
    words = "PULLED FAILED TRAVEL FORMER INSIDE CAUSES BOUGHT CANCEL TOPICS 136271"
    assert " ".join(map(spelt, recordings)) == words
    assert sum(len(lit_keys(recording)) for recording in recordings[:5]) / 30 == pytest.approx(19.2, abs=0.05)
    assert recordings[0].markers[0].marker.timing == FlashTiming(on_ms=62.5, off_ms=62.5, pause_ms=3500)


def test_real_samples_agree_with_mne(data):
    path = data / "bigp3bci" / "J_01_SE001_RC_Test01.edf"
    expected = mne.io.read_raw_edf(path, verbose="error").get_data(range(16)).T * 1e6
    np.testing.assert_allclose(read_recording(path).samples, expected, atol=1e-6)


def checkerboard():
    colours = [np.reshape([key for key in range(72) if sum(divmod(key, 8)) % 2 == odd], (6, 6)) for odd in (0, 1)]
    return [tuple(line) for colour in colours for line in [*colour.tolist(), *colour.T.tolist()]]


@pytest.mark.parametrize("groups", [grid_lines(9, 8, rows_first=True), checkerboard()], ids=["lines", "checkerboard"])
def test_nine_by_eight(tmp_path, groups):
    run = Spelling([7, 26, 27, 28, 29], groups, sequences=1)
    recording = read_bytes_as_recording(tmp_path, study_file(run, 8))
    assert (spelt(recording), lit_keys(recording)) == ("H <backspace><pgup>_", run.lit)
    assert (len(recording.trials[0].keys), recording.trials[0].columns) == (72, 8)
    assert recording.source.channels == ("C0", "C1", "C2")
    assert (at_flashes(recording) == 100).all()


def test_the_declared_target_serves_when_early_stopping_leaves_it_in_doubt(tmp_path):
    run = Spelling([3], [(0, 1), (2, 3)], sequences=1)
    assert spelt(read_bytes_as_recording(tmp_path, study_file(run, 2, CurrentTarget=2 * run.phase))) == "D"


def test_a_cut_file_gives_its_whole_records(tmp_path):
    recording = read_bytes_as_recording(tmp_path, SMALL[: len(SMALL) * 2 // 3])
    assert spelt(recording) == "BC"
    assert "cut short" in recording.warnings[0]


def test_a_cut_single_record_is_read_while_its_key_channels_are_whole(data, tmp_path):
    whole = (data / "bigp3bci" / "J_01_SE001_RC_Test01.edf").read_bytes()
    recording = read_bytes_as_recording(tmp_path, whole[: len(whole) * 9 // 10])
    assert (spelt(recording), len(lit_keys(recording))) == ("PULLED", 109)
    assert "cut short" in recording.warnings[0]
    with pytest.raises(SpellerError, match=r"cut short.*which keys flashed"):
        read_bytes_as_recording(tmp_path, whole[: len(whole) // 2])


@pytest.mark.parametrize(
    ("at", "claim", "cause"), [(236, b"99999999", "data records"), (252, b"9999", "9999 channels")]
)
def test_absurd_headers_are_refused(tmp_path, at, claim, cause):
    with pytest.raises(SpellerError, match=cause):
        read_bytes_as_recording(tmp_path, SMALL[:at] + claim + SMALL[at + len(claim) :])


@given(damaged(SMALL, focus=3072))
def test_damage_never_crashes(tmp_path_factory, data):
    assert_sound_or_refused(lambda: read_bytes_as_recording(tmp_path_factory.getbasetemp(), data))
