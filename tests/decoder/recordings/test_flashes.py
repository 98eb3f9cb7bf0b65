import numpy as np

from decoder.markers import End, Flash, FlashTiming, Hello, Trial
from decoder.recordings.flashes import Character, Keyboard, Run, find_target, group_flashes, join_runs
from decoder.recordings.names import make_source
from tests.support.recordings import at_flashes, spelt

KEYBOARD = Keyboard(tuple("ABCDEF"), 3)
LINES = KEYBOARD.rows_and_columns(rows_first=True)
SOURCE = make_source("x", 100, 1)


def character(start, target, n_flashes=5):
    return Character(KEYBOARD, start + 0.2 * np.arange(n_flashes), LINES[:n_flashes], target)


def test_a_few_wrong_flags_are_forgiven_but_doubt_gives_no_target():
    lit = np.tile(LINES, (5, 1))
    flagged = lit[:, 4].copy()
    flagged[1] = False
    assert find_target(lit, flagged) == 4
    assert find_target(lit, np.zeros(25, bool)) is None
    assert find_target(LINES[:2], LINES[:2, 4]) is None


def test_characters_part_at_pauses_but_not_at_one_dropped_flash():
    groups = group_flashes(np.array([0, 0.2, 0.4, 0.8, 1.0, 4, 4.2, 4.4]))
    assert [len(group) for group in groups] == [5, 3]


def test_markers_tell_the_story_in_order():
    recording = join_runs("x", "x", SOURCE, [Run(np.zeros((900, 1)), [character(1, 0), character(5, 5)])], 0.05)
    times, markers = zip(*recording.markers, strict=True)
    assert [type(marker) for marker in markers] == [Hello, *[Trial, *[Flash] * 5, End] * 2]
    assert [marker.n for marker in markers] == list(range(15))
    assert (np.diff(times) > 0).all()
    assert markers[0].timing == FlashTiming(on_ms=50, off_ms=150, pause_ms=3000)


def test_runs_are_joined_with_a_gap_and_a_lead_in():
    runs = [Run(first + np.arange(200.0)[:, None], [character(0, 1)]) for first in (0, 1000)]
    recording = join_runs("x", "x", SOURCE, runs, 0)
    assert at_flashes(recording).tolist() == [0, 20, 40, 60, 80, 1000, 1020, 1040, 1060, 1080]
    assert np.diff(recording.stamps).max() >= 5
    assert (recording.samples[250:300] == 1000).all()


def test_a_labelled_run_drops_a_last_character_too_short_to_label():
    run = Run(np.zeros((900, 1)), [character(1, 0), character(5, None, n_flashes=2)])
    recording = join_runs("x", "x", SOURCE, [run], 0)
    assert spelt(recording) == "A"
    assert "left out" in recording.warnings[0]
