import numpy as np
import pytest
from hypothesis import given

from decoder.errors import SpellerError
from decoder.markers import encode_marker
from decoder.recordings import read_recording
from tests.support.recordings import (
    assert_sound_or_refused,
    at_flashes,
    damaged,
    lit_keys,
    our_markers,
    read_bytes_as_recording,
    spelling,
    spelt,
    xdf_file,
    xdf_stream,
)

RUN = spelling("HI", rows_first=True, sequences=1)
TIMES = np.arange(len(RUN.signal)) / 256
UNIX = 1.7e9


def eeg(number=1, name="Amp", kind="EEG", start=100.0, scale=1, **options):
    return xdf_stream(number, name, kind, RUN.signal.astype("i2"), (start + TIMES) * scale, sfreq=256, **options)


def keyboard(number=9, run_id="run", start=100.0, **options):
    times, markers = zip(*our_markers(RUN, run_id=run_id, start=start), strict=True)
    texts = [*map(encode_marker, markers), "junk on closing"]
    return xdf_stream(number, "SpellerMarkers", "Markers", texts, [*times, times[-1]], **options)


def test_our_markers_among_other_streams_on_other_clocks(tmp_path):
    others = [
        eeg(2, "Gaze", "Gaze"),
        xdf_stream(3, "Notes", "Markers", ["go"], [3.0]),
        xdf_stream(4, "None", "EEG", [], []),
    ]
    file = xdf_file(*others, eeg(start=5000.0, offset=-4900.0), keyboard(start=70.0, offset=30.0))
    recording = read_bytes_as_recording(tmp_path, file)
    assert (spelt(recording), lit_keys(recording), recording.native, recording.warnings) == ("HI", RUN.lit, True, ())
    assert (at_flashes(recording) == 100).all()


def test_two_amplifiers_are_listed_until_one_is_named(tmp_path):
    file = xdf_file(eeg(1, "Ours"), eeg(2, "Next room"), eeg(3, "Aux", "Data"), keyboard())
    with pytest.raises(SpellerError, match=r"'Ours'.*'Next room'"):
        read_bytes_as_recording(tmp_path, file)
    assert read_bytes_as_recording(tmp_path, file, stream="aux").source.name == "Aux"
    assert read_bytes_as_recording(tmp_path, file, stream="serial-2").source.name == "Next room"


def test_a_restarted_amplifier_and_keyboard_are_joined_and_a_stale_stream_ignored(tmp_path):
    file = xdf_file(eeg(2, start=200.0), eeg(1), eeg(3, "Stale", start=10.0), keyboard(8, "b", 200.0), keyboard(9, "a"))
    recording = read_bytes_as_recording(tmp_path, file)
    assert spelt(recording) == "HIHI"
    assert (at_flashes(recording) == 100).all()


def test_two_keyboards_at_once_are_refused(tmp_path):
    with pytest.raises(SpellerError, match="two keyboards at once"):
        read_bytes_as_recording(tmp_path, xdf_file(eeg(), keyboard(8, "ours"), keyboard(9, "theirs")))


@pytest.mark.parametrize("scale", [1, 1000])
def test_unix_stamps_are_read_if_the_markers_share_them_and_otherwise_named(tmp_path, scale):
    amplifier = eeg(start=UNIX, scale=scale, offset=40.0, clock_at=100.0)
    recording = read_bytes_as_recording(tmp_path, xdf_file(amplifier, keyboard(start=UNIX, clock_at=100.0)))
    assert (at_flashes(recording) == 100).all()
    assert "Unix time" in recording.warnings[0]
    with pytest.raises(SpellerError, match="Unix time"):
        read_bytes_as_recording(tmp_path, xdf_file(amplifier, keyboard()))


def test_no_eeg_and_absurd_sizes_are_refused(tmp_path):
    with pytest.raises(SpellerError, match=r"no EEG.*SpellerMarkers"):
        read_bytes_as_recording(tmp_path, xdf_file(keyboard()))
    with pytest.raises(SpellerError, match="2000000000 channels"):
        read_bytes_as_recording(tmp_path, xdf_file(xdf_stream(1, "Amp", "EEG", np.zeros((0, 2_000_000_000), "i2"), [])))


def test_a_real_clock_reset_leaves_time_running_forwards(data):
    recording = read_recording(data / "xdf" / "clock_resets.xdf")
    assert recording.samples.shape == (27815, 8)
    assert np.diff(recording.stamps).min() > -0.05
    assert np.diff(recording.stamps).max() > 100


@pytest.mark.parametrize(
    ("name", "shape"), [("minimal", (9, 3)), ("empty_streams", (10, 1)), ("twochannel_string_marker", (1, 64))]
)
def test_real_files_without_flashes_can_be_inspected(data, name, shape):
    recording = read_recording(data / "xdf" / f"{name}.xdf")
    assert (recording.samples.shape, recording.markers) == (shape, ())
    assert "nothing to fit" in recording.warnings[0]


SMALL = xdf_file(xdf_stream(1, "Amp", "EEG", np.ones((30, 2), "i2"), 100 + np.arange(30.0), sfreq=1), keyboard())


@given(damaged(SMALL, focus=1100))
def test_damage_never_crashes(tmp_path_factory, data):
    assert_sound_or_refused(lambda: read_bytes_as_recording(tmp_path_factory.getbasetemp(), data))


def eeg_alone(folder, stamps, declared, **options):
    stream = xdf_stream(1, "amp", "EEG", np.zeros((len(stamps), 2), "f4"), stamps, sfreq=declared)
    return read_bytes_as_recording(folder, xdf_file(stream), **options)


@pytest.mark.parametrize(("declared", "warned"), [(256, True), (0, False), (200, False)])
def test_the_stamps_outrank_the_declared_rate(tmp_path, declared, warned):
    recording = eeg_alone(tmp_path, 50 + np.arange(3000) / 200, declared)
    assert recording.source.sfreq == 200
    assert any("ran at 200 Hz" in warning for warning in recording.warnings) == warned


def test_lost_samples_are_not_taken_for_a_lower_rate(tmp_path):
    kept = np.repeat(np.random.default_rng(0).random(250) > 0.2, 20)
    assert eeg_alone(tmp_path, 50 + np.flatnonzero(kept) / 256, 256).source.sfreq == 256


def test_a_rate_that_cannot_be_measured_is_asked_for(tmp_path):
    stamps = 50 + np.arange(300) / 200
    with pytest.raises(SpellerError, match=r"declares no sampling rate.*--rate"):
        eeg_alone(tmp_path, stamps, 0)
    assert eeg_alone(tmp_path, stamps, 0, rate=200).source.sfreq == 200
