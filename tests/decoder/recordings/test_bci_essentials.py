from decoder.markers import Flash, Trial
from decoder.recordings import read_recording
from decoder.recordings.bci_essentials import to_markers
from tests.support.recordings import grid_lines, lit_keys, spelt


def trials_and_flashes(texts):
    markers = [marker for _, marker in to_markers(texts)]
    targets = [marker.target for marker in markers if isinstance(marker, Trial)]
    return targets, [(marker.trial, marker.keys) for marker in markers if isinstance(marker, Flash)]


def test_the_real_recording(data):
    recording = read_recording(data / "xdf" / "gusbamp_checkerboard.xdf")
    assert (spelt(recording), len(lit_keys(recording)), lit_keys(recording)[0]) == ("1", 39, (2, 5, 15))
    assert (recording.native, recording.warnings, recording.source.channels[1]) == (False, (), "Fz")


def test_trials_end_at_their_markers_and_junk_is_skipped():
    texts = ["Trial Started", "p300,s,9,4,0", "p300,s,9,4,9", "Trial Ends", "p300,s,9,4,1", "ping", "p300,m,9,-1,2,3"]
    assert trials_and_flashes(list(enumerate(texts))) == ([4, 4, None], [(0, (0,)), (1, (1,)), (2, (2, 3))])


def test_without_trial_markers_a_pause_ends_a_trial():
    assert trials_and_flashes([(time, "p300,s,9,99,0") for time in (0, 0.2, 0.4, 5, 5.2)])[0] == [None, None]


def test_rows_and_columns_show_the_grid():
    lines = grid_lines(2, 8, rows_first=True)
    markers = to_markers([(n / 5, f"p300,m,16,3,{','.join(map(str, keys))}") for n, keys in enumerate(lines)])
    assert [marker.columns for _, marker in markers if isinstance(marker, Trial)] == [8]
