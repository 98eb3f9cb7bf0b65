"""The typist can always reach typing and Call help by brain alone, or else the carer is called."""

from dataclasses import replace
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from decoder.messages import Status
from decoder.settings import KeyboardSettings
from speller.display.view import CarerKey
from speller.keyboard.layouts import load_layout
from speller.session.carer import IGNORE_KEYS_S
from speller.session.copying import CopyTask
from speller.text import keys as k
from speller.text.draft import Draft
from tests.support.bedside import CALL_AFTER_S, FAULTS, LONGEST_SLEEP_S, Bedside

PLAIN = KeyboardSettings(layout="plain", sleep_after_s=10)
# The longest trial that a decoder is allowed, and then the wait before the call.
LONGEST_WAIT_S = 70 + CALL_AFTER_S
KEYS = ("A", "B", " ", k.BACKSPACE, k.UNDO, k.SPEAK, k.HELP, k.SLEEP, k.EMPTY, k.WORD_SLOT, k.PHRASE_SLOT)


@st.composite
def keyboards(draw):
    """The built-in layouts, and small ones of the user's own that may lack any command."""
    sleep_after_s = draw(st.sampled_from([0, 10]))
    name = draw(st.sampled_from(["own", "own", "plain", "full"]))
    n_pages, rows = draw(st.integers(1, 3)), draw(st.integers(2, 3))
    pages = []
    for _ in range(n_pages):
        needed = ["Z", k.NEXT_PAGE] if n_pages > 1 else ["Z"]
        keys = draw(st.permutations(needed + [draw(st.sampled_from(KEYS)) for _ in range(2 * rows - len(needed))]))
        pages.append(tuple(zip(keys[::2], keys[1::2], strict=True)))
    return KeyboardSettings(layout=name, layouts={"own": tuple(pages)}, sleep_after_s=sleep_after_s)


EVENTS = st.one_of(
    st.tuples(st.just("select"), st.integers(0, 35)),
    st.tuples(st.just("seek"), st.sampled_from([k.HELP, k.SLEEP, k.STOP_ALARM, k.NEW_MESSAGE])),
    st.tuples(st.just("press"), st.sampled_from(get_args(CarerKey))),
    st.tuples(st.just("fault"), st.sampled_from([None, *FAULTS])),
    st.tuples(st.just("wait"), st.sampled_from([1, 4, 15, 40])),
)


def happen(bed, kind, value):
    if kind == "select":
        bed.attend(bed.view.keys[value % len(bed.view.keys)], patience_s=6)
    elif kind == "seek":
        bed.reach(lambda key: key == value)
    elif kind == "press":
        bed.press(value)
    elif kind == "fault":
        bed.link.fault = value
    else:
        bed.wait(value)


def calls_for_help(bed):
    """By the key if there is one, else from the sleeping board, which looking away brings up."""
    if not bed.reach(lambda key: key == k.HELP):
        bed.wait(20, lambda: bed.view.asleep)
        bed.reach(lambda key: key == k.HELP)
    return bed.siren.ringing


@settings(max_examples=150)
@given(keyboards(), st.lists(EVENTS, min_size=3, max_size=12))
def test_the_typist_is_never_stranded(keyboard, events):
    bed, told_cap_off = Bedside(keyboard), False
    for kind, value in events:
        happen(bed, kind, value)
        told_cap_off |= value == "cap-off"
        assert not (bed.siren.ringing and bed.chimes.ringing)
        assert bed.chimes.ringing == bool(bed.view.banner and bed.view.banner.urgent)
        if bed.session.finished:
            assert value == "quit"
            return
    selected = [outcome.selection.key for outcome in bed.task.outcomes]
    chose_sleep = bed.view.asleep and k.SLEEP in selected

    if bed.link.fault or bed.view.notice.startswith("Paused"):
        # The one exception: the carer has said not to call.
        if told_cap_off and bed.call.cap_off:
            return
        # Nothing shows that a sleeper is trying to wake, so that call comes later.
        sleep_s = LONGEST_SLEEP_S if chose_sleep and bed.link.fault == "undecodable" else 0
        assert bed.wait(sleep_s + LONGEST_WAIT_S, lambda: bed.siren.ringing or bed.chimes.ringing)
        return
    # A fault that has just ended may have left a trial that the decoder never heard of.
    assert bed.attend(None)
    if bed.siren.ringing:
        assert bed.reach(lambda key: key == k.STOP_ALARM)
        assert not bed.siren.ringing
    before = bed.task.text
    assert bed.reach(lambda key: k.kind(key) == "character")
    assert bed.task.text != before
    if calls_for_help(bed):
        assert bed.reach(lambda key: key == k.STOP_ALARM)
    else:
        assert bed.wait(LONGEST_WAIT_S, lambda: bed.chimes.ringing)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_called_for_again_until_it_is_mended(fault):
    bed = Bedside()
    bed.link.fault = fault
    for _ in range(2):
        assert not bed.wait(CALL_AFTER_S - 1, lambda: bed.chimes.ringing)
        assert bed.wait(LONGEST_WAIT_S, lambda: bed.chimes.ringing)
        assert any(words in bed.view.banner.text for words in ("No EEG", "decoder", "No key"))
        bed.press("other")
    assert bed.wait(LONGEST_WAIT_S, lambda: bed.chimes.ringing)
    bed.link.fault = None
    assert bed.reach(lambda key: key == "A")
    assert (bed.chimes.ringing, bed.view.banner, bed.siren.ringing) == (False, None, False)


def test_a_forgotten_pause_is_called_for_unless_calls_are_turned_off():
    for call_after_s, called in ((CALL_AFTER_S, True), (0, False)):
        bed = Bedside(call_after_s=call_after_s)
        bed.press("pause")
        assert bed.wait(LONGEST_WAIT_S, lambda bed=bed: bed.chimes.ringing) == called


def test_nobody_is_called_for_short_faults_or_a_chosen_sleep_until_it_has_lasted_long():
    bed = Bedside()
    for _ in range(4):
        bed.link.fault = "no-eeg"
        assert not bed.wait(CALL_AFTER_S / 2, lambda: bed.chimes.ringing)
        bed.link.fault = None
        bed.attend("A")
    bed.attend(k.NEXT_PAGE, None, k.SLEEP)
    for _ in range(2):
        assert not bed.wait(LONGEST_SLEEP_S, lambda: bed.chimes.ringing)
        assert bed.wait(LONGEST_WAIT_S, lambda: bed.chimes.ringing)
        bed.press("other")


def test_falling_asleep_is_called_for_and_a_stray_selection_does_not_put_it_off():
    bed = Bedside(PLAIN)
    assert bed.wait(20, lambda: bed.view.asleep)
    for _ in range(5):
        bed.attend(k.WAKE, None)
    assert bed.chimes.ringing
    bed.attend(k.WAKE, k.WAKE)
    assert not bed.chimes.ringing


@pytest.mark.parametrize("way_back", [lambda bed: bed.press("continue"), lambda bed: bed.attend(k.WAKE, k.WAKE)])
def test_with_the_cap_off_nobody_is_called_until_the_carer_or_the_typist_goes_on(way_back):
    bed = Bedside()
    bed.link.fault = "no-eeg"
    bed.wait(LONGEST_WAIT_S, lambda: bed.chimes.ringing)
    bed.press("cap-off", "continue")
    assert not bed.wait(3 * LONGEST_WAIT_S, lambda: bed.chimes.ringing)
    assert "Nobody will be called" in bed.view.banner.text
    bed.link.fault = None
    way_back(bed)
    assert (bed.view.asleep, bed.view.banner) == (False, None)
    bed.link.fault = "no-eeg"
    assert bed.wait(LONGEST_WAIT_S, lambda: bed.chimes.ringing)


def test_a_calibration_calls_with_no_eeg_and_waits_with_the_cap_off():
    bed = Bedside(task=CopyTask(load_layout(PLAIN), "AB", 1))
    bed.link.fault = "no-eeg"
    assert bed.wait(CALL_AFTER_S + 1, lambda: bed.chimes.ringing)
    bed.press("cap-off")
    bed.link.fault = None
    assert not bed.wait(LONGEST_WAIT_S, lambda: bed.chimes.ringing or bed.view.lit)
    bed.press("continue")
    assert bed.wait(LONGEST_WAIT_S, lambda: bed.session.finished)
    assert bed.task.done


def test_a_new_typist_stays_awake_and_the_carer_is_told_at_once_when_no_response_is_found():
    bed = Bedside(KeyboardSettings(sleep_after_s=1))
    bed.link.status = Status(decoder="0", run="run", learning="new")
    assert bed.attend(None, None, None, patience_s=LONGEST_WAIT_S)
    assert "getting to know you" in bed.view.status
    assert (bed.view.asleep, bed.chimes.ringing) == (False, False)
    bed.link.status = Status(decoder="0", run="run", learning="no response")
    bed.tick()
    assert bed.chimes.ringing
    assert "No response to the flashes" in bed.view.banner.text
    bed.press("other")
    assert not bed.wait(CALL_AFTER_S - 1, lambda: bed.chimes.ringing)
    assert "No response to the flashes" in bed.view.banner.text
    assert bed.wait(2, lambda: bed.chimes.ringing)


@pytest.mark.parametrize("key", get_args(CarerKey))
def test_keys_that_stop_the_alarm_or_follow_at_once_do_nothing_else(key):
    bed = Bedside()
    bed.attend("A", k.NEXT_PAGE, k.HELP)
    bed.press(key, key, key, key)
    assert (bed.siren.ringing, bed.session.quit, bed.view.notice, bed.view.banner) == (False, False, "", None)
    bed.attend("B")
    assert bed.task.text == "AB"
    bed.wait(IGNORE_KEYS_S)
    bed.press("quit")
    assert bed.session.finished


def test_on_the_plain_layout_a_call_from_sleep_can_be_stopped():
    bed = Bedside(PLAIN)
    assert calls_for_help(bed)
    assert set(load_layout(PLAIN).pages[0]) - set(bed.view.keys) == {"9"}
    bed.attend(k.STOP_ALARM, "9")
    assert (bed.siren.ringing, bed.task.text) == (False, "9")


def test_settings_that_leave_no_way_to_call_bring_a_warning():
    sleepless = KeyboardSettings(layout="plain", sleep_after_s=0)
    assert "cannot call for help" in Bedside(sleepless, call_after_s=0).view.warning
    assert Bedside(sleepless).view.warning == ""


@pytest.mark.parametrize(
    "clear", [lambda bed: bed.attend(k.NEXT_PAGE, k.NEW_MESSAGE), lambda bed: bed.press("new-message")]
)
def test_a_cleared_message_can_be_brought_back_after_a_restart(tmp_path, clear):
    first = Bedside(draft=Draft(tmp_path / "draft.json"))
    first.attend("H", "I")
    clear(first)
    first.press("quit")
    second = Bedside(draft=Draft(tmp_path / "draft.json"))
    assert second.task.text == ""
    second.attend(k.UNDO)
    assert second.task.text == "HI"


def test_only_the_lit_keys_change_during_a_trial():
    bed = Bedside()
    bed.link.fault = "garbled"
    bed.wait(5, lambda: bed.view.lit)
    views = []
    bed.wait(10, lambda: views.append(bed.view))
    assert len({replace(view, lit=frozenset()) for view in views}) == 1
    assert set().union(*(view.lit for view in views)) == set(range(36))
