import errno
import io
import logging
import os

import numpy as np
import pytest
import pyxdf
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from decoder.markers import Hello, Stamped, encode_marker
from decoder.messages import Selection
from decoder.recordings import read_recording, xdf_writer
from decoder.recordings.xdf_writer import XdfWriter
from decoder.source import Source

SOURCE = Source("Amp <&> é", 250.0, ("Cz", "a<b"), ("microvolts", ""), ("EEG", ""))
SELECTION = Selection(run="r", trial=0, key="é", index=1, confidence=0.9, flashes=12)


@given(st.booleans(), st.lists(st.integers(0, 300), max_size=5), st.data())
def test_everything_comes_back_bit_for_bit(tmp_path_factory, double, sizes, data):
    samples = data.draw(arrays("f8" if double else "f4", (sum(sizes), 2)))
    stamps = data.draw(arrays("f8", sum(sizes)))
    markers = [Stamped(5.0 - n, Hello(run="r", n=n)) for n in range(len(sizes))]
    path = tmp_path_factory.mktemp("xdf") / "run.xdf"
    writer = XdfWriter(path, SOURCE, double=double)
    for end, size, (time, marker) in zip(np.cumsum(sizes), sizes, markers, strict=True):
        writer.write_eeg(samples[end - size : end], stamps[end - size : end])
        writer.write_marker(time, encode_marker(marker))
        writer.write_marker(time, "junk \ud800")
        if size % 2:
            writer.flush()
    writer.write_selection(9.0, SELECTION)
    writer.close()
    recording = read_recording(path)
    assert (recording.samples.tobytes(), recording.stamps.tobytes()) == (samples.tobytes(), stamps.tobytes())
    assert (recording.source, recording.markers, recording.selections) == (SOURCE, tuple(markers), (SELECTION,))
    assert (recording.native, recording.warnings) == (True, ())


def test_pyxdf_opens_it_without_a_warning(tmp_path, caplog):
    writer = XdfWriter(tmp_path / "run.xdf", SOURCE, double=False)
    buffer = np.zeros((50, 2))
    for n in range(50):
        buffer[:] = n
        writer.write_eeg(buffer, 100 + (50 * n + np.arange(50)) / 250)
        writer.write_marker(100 + n * n / 250, f"marker {n}")
        writer.flush()
    writer.close()
    with caplog.at_level(logging.WARNING):
        (eeg, markers, selections), header = pyxdf.load_xdf(tmp_path / "run.xdf")
    assert not caplog.records
    assert eeg["time_series"][::50, 0].tolist() == list(range(50))
    np.testing.assert_allclose(markers["time_stamps"], 100 + np.arange(50) ** 2 / 250)
    assert (eeg["footer"]["info"]["sample_count"], selections["time_series"]) == (["2500"], [])
    assert header["info"]["speller_recording"] == ["2"]


def test_the_file_is_private_and_never_overwritten(tmp_path):
    XdfWriter(tmp_path / "run.xdf", SOURCE, double=False).close()
    assert os.name == "nt" or (tmp_path / "run.xdf").stat().st_mode & 0o077 == 0
    with pytest.raises(FileExistsError):
        XdfWriter(tmp_path / "run.xdf", SOURCE, double=False)


def test_short_writes_and_a_full_disk_corrupt_nothing(tmp_path, monkeypatch):
    class SmallDisk(io.FileIO):
        room = 2000

        def write(self, data):
            if not self.room:
                raise OSError(errno.ENOSPC, "No space left on device")
            written = super().write(data[: min(7, self.room)])
            self.room -= written
            return written

    disk = SmallDisk(tmp_path / "run.xdf", "w")
    monkeypatch.setattr(xdf_writer, "open_append", lambda path, new: disk)
    writer = XdfWriter(tmp_path / "run.xdf", SOURCE, double=False)
    writer.write_eeg(np.ones((10, 2)), np.arange(10.0))
    writer.flush()
    writer.write_eeg(np.ones((500, 2)), np.arange(500.0))
    with pytest.raises(OSError, match="No space"):
        writer.flush()
    assert len(read_recording(tmp_path / "run.xdf").samples) == 10
    disk.room = 10**6
    writer.close()
    assert len(read_recording(tmp_path / "run.xdf").samples) == 510
