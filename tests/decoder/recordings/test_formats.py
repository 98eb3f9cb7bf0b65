import subprocess
import sys

import pytest

from decoder.errors import SpellerError
from decoder.recordings import limits, read_recording
from tests.support.recordings import bci2000_file, bci2000_parameters, read_bytes_as_recording, spelling, spelt


@pytest.mark.parametrize(
    ("data", "cause"), [(b"", "empty"), (b"Dear diary", "not a recording"), (bytes(9000), "not a recording")]
)
def test_what_is_not_a_recording_is_refused_by_name(tmp_path, data, cause):
    with pytest.raises(SpellerError, match=f"recording: .*{cause}"):
        read_bytes_as_recording(tmp_path, data)


def test_missing_files_and_bare_folders_are_refused(tmp_path):
    with pytest.raises(SpellerError, match="does not exist"):
        read_recording(tmp_path / "absent.xdf")
    with pytest.raises(SpellerError, match="a folder"):
        read_recording(tmp_path)


def test_an_oversized_file_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    with pytest.raises(SpellerError, match="the limit"):
        read_bytes_as_recording(tmp_path, b"XDF:" + bytes(20))


def test_content_outranks_the_suffix_and_an_events_table(tmp_path):
    path = tmp_path / "run.edf"
    path.write_bytes(bci2000_file(spelling("HI", rows_first=True), bci2000_parameters()))
    recording = read_recording(path, events=tmp_path / "events.csv")
    assert (recording.format, spelt(recording)) == ("BCI2000", "HI")
    assert "events.csv was not used" in recording.warnings[0]


def test_the_writer_loads_no_reader():
    code = "import sys, decoder.recordings.xdf_writer; print({'mne', 'pyxdf', 'edfio', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_given_rate_never_outranks_the_files_own(tmp_path):
    file = bci2000_file(spelling("HI", rows_first=True), bci2000_parameters())
    recording = read_bytes_as_recording(tmp_path, file, rate=100)
    assert (recording.source.sfreq, "--rate was not used" in recording.warnings[0]) == (256, True)
    assert read_bytes_as_recording(tmp_path, file, rate=256).warnings == ()
    with pytest.raises(SpellerError, match="cannot be 0 Hz"):
        read_bytes_as_recording(tmp_path, file, rate=0)
