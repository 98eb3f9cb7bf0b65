import pytest

from speller.text import keys as k
from speller.text.editor import Editor


def typed(*keys):
    """The editor after trials 0, 1, ... selected these keys, and what the last one took back."""
    editor = Editor()
    retracted = [editor.press(key, trial) for trial, key in enumerate(keys)]
    return editor, retracted[-1]


@pytest.mark.parametrize(
    ("keys", "revised"),
    [
        (["X", "I"], "HI"),
        (["X", "I", " ", "Y", "<word:YOU>"], "HI YOU "),
        (["X", "I", k.SPEAK, "A"], "XIA"),
        (["X", k.BACKSPACE, "X"], "X"),
        (["X", "<word:XENON>"], "XENON "),
        (["X", k.NEW_MESSAGE, "X"], "X"),
        (["<word:X>"], "X "),
    ],
)
def test_only_a_letter_that_still_stands_unspoken_is_revised(keys, revised):
    editor, _ = typed(*keys)
    editor.revise(0, "H")
    assert editor.text == revised


def test_a_revised_letter_outlives_undo_and_is_deleted_like_any_other():
    editor, _ = typed("X", "I", "T")
    editor.revise(0, "H")
    editor.revise(1, k.BACKSPACE)
    editor.press(k.UNDO, 3)
    assert editor.text == "HI"
    assert [editor.press(k.BACKSPACE, trial) for trial in (4, 5)] == [(1,), (0,)]


def test_the_trials_of_an_earlier_run_are_not_this_run_s():
    earlier, _ = typed("X")
    editor = Editor(earlier.text, earlier.history)
    editor.revise(0, "H")
    assert editor.text == "X"
    assert editor.press(k.BACKSPACE, 0) == ()


@pytest.mark.parametrize(
    ("keys", "retracted"),
    [
        (["A", "B", k.BACKSPACE], (1,)),
        (["A", "<word:AND>", k.BACKSPACE], (1,)),
        (["A", " ", "B", "C", k.DELETE_WORD], (2, 3)),
        (["A", k.NEW_MESSAGE, k.UNDO], (1,)),
        (["A", k.NEW_MESSAGE], ()),
    ],
)
def test_corrections_name_the_trials_that_they_take_back(keys, retracted):
    assert typed(*keys)[1] == retracted
