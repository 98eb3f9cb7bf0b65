import struct

import numpy as np
import pytest

from decoder.errors import SpellerError
from decoder.recordings import read_recording
from decoder.recordings.limits import Unreadable
from decoder.recordings.openvibe import speller_events
from tests.support.recordings import Spelling, flash_times, grid_lines, lit_keys, read_bytes_as_recording, spelt

LABEL_00, FLASH_START, FLASH_STOP, TARGET, NON_TARGET = 33024, 32779, 32780, 33285, 33286


@pytest.fixture
def real(data):
    return data / "openvibe" / "data_sample_8ch.gdf"


def test_the_real_recording_needs_no_table(real):
    recording = read_recording(real)
    assert (recording.format, spelt(recording)) == ("OpenViBE GDF", "R1C1R2C1R5C6R4C7R2C4")
    assert (len(lit_keys(recording)), lit_keys(recording)[0]) == (700, tuple(range(6, 49, 7)))
    # MNE's annotations put this onset at the flash's end, 16 samples later.
    assert flash_times(recording)[0] == 11210 / 256
    assert (recording.markers[0].marker.timing.on_ms, recording.markers[0].marker.timing.off_ms) == (62.5, 125)


def test_a_standard_event_table_reads_alike_and_a_lost_one_is_named(real, tmp_path):
    file = real.read_bytes()
    count_end = file.rindex(struct.pack("<IQ", 1, 2813)) + 8
    standard = read_bytes_as_recording(tmp_path, file[:count_end] + file[count_end + 4 :])
    assert standard.markers == read_recording(real).markers
    with pytest.raises(SpellerError, match="cut short"):
        read_bytes_as_recording(tmp_path, file[: len(file) // 2])


def events_of(run, *, flags=True, cues=False, labels=None):
    labels = np.array(labels or range(1, len(run.groups) + 1)) + LABEL_00
    events = []
    for onset, code in zip(run.onsets, run.flash_codes, strict=True):
        events += [(onset, labels[code - 1]), (onset, FLASH_START), (onset + run.on, FLASH_STOP)]
        events += [(onset + 1, TARGET if run.flags[onset] else NON_TARGET)] * flags
    for start, target in zip(run.starts, run.targets, strict=True):
        events += [
            (start - 100, label) for label, keys in zip(labels, run.groups, strict=True) if target in keys
        ] * cues
    samples, codes = np.array(events).T
    return speller_events(samples / 256, codes)


def names(events):
    return [None if each.target is None else each.keyboard.keys[each.target] for each in events.characters]


@pytest.mark.parametrize(("flags", "cues"), [(True, False), (False, True), (True, True), (False, False)])
def test_targets_come_from_flags_or_from_cues(flags, cues):
    events = events_of(Spelling([1, 35], grid_lines(6, 6, rows_first=True)), flags=flags, cues=cues)
    assert names(events) == (["B", "0"] if flags or cues else [None, None])


def test_the_grid_comes_from_the_targets_or_a_jump_in_the_labels_or_is_refused():
    lines = grid_lines(4, 8, rows_first=True)
    assert names(events_of(Spelling([0, 31], lines))) == ["R1C1", "R4C8"]
    assert names(events_of(Spelling([7], lines), labels=[1, 2, 3, 4, *range(17, 25)])) == ["R1C8"]
    with pytest.raises(Unreadable, match="how many are rows"):
        events_of(Spelling([0], lines))


def test_cards_that_flash_singly_are_not_a_grid():
    assert names(events_of(Spelling([4, 11], [(key,) for key in range(12)]))) == ["5", "12"]


def test_another_paradigm_has_no_speller_events():
    assert speller_events(np.arange(4.0), np.array([768, 769, 770, 800])) is None
