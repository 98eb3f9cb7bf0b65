import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from decoder.errors import SpellerError
from decoder.markers import Hello, encode_marker
from decoder.recordings import limits
from decoder.recordings.xdf_writer import XdfWriter
from decoder.source import Source
from tests.support.recordings import assert_sound_or_refused, damaged, read_bytes_as_recording


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """A file of a hundred flushes of four samples, and its size after each."""
    path = tmp_path_factory.mktemp("xdf") / "run.xdf"
    writer = XdfWriter(path, Source("amp", 16.0, ("Cz",), ("",), ("",)), double=False)
    sizes = []
    for n in range(100):
        writer.write_eeg(np.full((4, 1), n), (4 * n + np.arange(4)) / 16)
        writer.write_marker(n / 4, encode_marker(Hello(run="r", n=n)))
        writer.flush()
        sizes.append(path.stat().st_size)
    writer.close()
    return path.read_bytes(), sizes


@given(st.data())
def test_a_file_cut_anywhere_gives_every_whole_flush(tmp_path_factory, written, data):
    file, sizes = written
    cut = data.draw(st.integers(sizes[0], sizes[-1]))
    recording = read_bytes_as_recording(tmp_path_factory.getbasetemp(), file[:cut])
    n_whole = np.searchsorted(sizes, cut, side="right")
    assert len(recording.samples) in (4 * n_whole, 4 * n_whole + 4)
    assert len(recording.markers) >= n_whole
    assert recording.samples[:, 0].tolist() == [n // 4 for n in range(len(recording.samples))]
    assert "cut short" in recording.warnings[0]


def test_reading_resumes_after_damage(tmp_path, written):
    file, sizes = written
    recording = read_bytes_as_recording(tmp_path, file[: sizes[9]] + bytes(50) + file[sizes[9] + 50 :])
    assert recording.samples[::4, 0].tolist() == [*range(10), *range(40, 100)]
    assert "damaged" in recording.warnings[0]


def test_a_later_version_and_a_lost_header_are_refused(tmp_path, written):
    with pytest.raises(SpellerError, match="version 3 recording"):
        read_bytes_as_recording(tmp_path, written[0].replace(b"recording>2<", b"recording>3<"))
    with pytest.raises(SpellerError, match="before its first stream"):
        read_bytes_as_recording(tmp_path, written[0][:200])


@given(st.data())
def test_damage_never_crashes(tmp_path_factory, written, data):
    file = data.draw(damaged(written[0], focus=1200))
    assert_sound_or_refused(lambda: read_bytes_as_recording(tmp_path_factory.getbasetemp(), file))


def test_a_gzipped_file_reads_as_the_plain_one(tmp_path, written):
    plain = read_bytes_as_recording(tmp_path, written[0])
    zipped = read_bytes_as_recording(tmp_path, gzip.compress(written[0]))
    np.testing.assert_array_equal(zipped.samples, plain.samples)
    assert (zipped.markers, zipped.warnings) == (plain.markers, ())


def test_a_gzipped_file_that_is_cut_damaged_or_huge(tmp_path, written, monkeypatch):
    zipped = gzip.compress(written[0])
    recording = read_bytes_as_recording(tmp_path, zipped[: len(zipped) // 2])
    assert 100 < len(recording.samples) < 300
    assert "cut short" in recording.warnings[0]
    with pytest.raises(SpellerError, match=r"gzip file is damaged.*CRC"):
        read_bytes_as_recording(tmp_path, zipped[:-8] + bytes(8))
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2 * len(zipped))
    with pytest.raises(SpellerError, match="the limit"):
        read_bytes_as_recording(tmp_path, zipped)
