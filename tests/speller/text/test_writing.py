# These scripts have letters that look like Latin ones.
# ruff: noqa: RUF001
import pytest

from speller.text import keys as k
from speller.text.editor import Editor, replay_text
from speller.text.writing import WORD, as_typed, decomposed, in_lower_case, partial_word, without_last_character

ACUTE, CIRCUMFLEX, DOT_BELOW = "\u0301", "\u0302", "\u0323"


@pytest.mark.parametrize("word", ["पानी", "น้ำ", "مَاء", "מַיִם", "می\u200cخواهم", decomposed("물을"), decomposed("NƯỚC")])
def test_a_word_keeps_its_marks(word):
    assert WORD.findall(f"{word}, {word}.") == [word, word]
    assert partial_word(f"A {word}") == word


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("पानी", "पा"),
        ("नमस्ते", "नमस्"),
        ("ที่นี่", "ที่"),
        ("מַיִ", "מַ"),
        ("물을", "물"),
        ("A👩\u200d⚕️", "A"),
        (f"A {ACUTE}", "A "),
        ("", ""),
    ],
)
def test_the_last_letter_goes_with_its_marks(text, left):
    assert without_last_character(text) == left


@pytest.mark.parametrize(
    ("written", "dotted_i", "typed"),
    [
        ("sık içim", True, "SIK İÇİM"),
        ("grüße masse maße", False, "GRÜẞE MASSE MAẞE"),
        ("σωστός ήλιος", False, "ΣΩΣΤΌΣ ΉΛΙΟΣ"),
        ("nước", False, "NƯỚC"),
    ],
)
def test_capitals_lead_back_to_the_same_words(written, dotted_i, typed):
    assert as_typed(decomposed(written), dotted_i=dotted_i) == typed
    assert as_typed(typed) == typed
    assert in_lower_case(typed, dotted_i=dotted_i) == written


def test_what_is_pasted_unseen_does_not_cut_a_word():
    assert as_typed("\u200fמים\u200e Kranken\xadhaus") == "מים KRANKENHAUS"


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        (["E", ACUTE], "É"),
        (["E", CIRCUMFLEX, DOT_BELOW], "Ệ"),
        (["E", DOT_BELOW, CIRCUMFLEX], "Ệ"),
        (decomposed("물"), "물"),
    ],
)
def test_text_is_composed_as_it_is_typed(keys, text):
    assert replay_text(keys) == text
    assert replay_text(["A", *keys, k.BACKSPACE]) == "A"


def test_undo_takes_back_the_mark_alone():
    assert replay_text(["E", ACUTE, k.UNDO]) == "E"


def test_deleting_a_letter_of_two_keys_uncovers_the_suggestion_before_it():
    editor = Editor()
    for trial, key in enumerate([k.word_key("UN"), "E", ACUTE]):
        editor.press(key, trial)
    assert editor.press(k.BACKSPACE) == (2,)
    editor.press(k.BACKSPACE)
    assert editor.text == ""


def test_a_letter_revised_to_a_mark_joins_the_one_before():
    editor = Editor()
    for trial, key in enumerate("EXT"):
        editor.press(key, trial)
    editor.revise(1, ACUTE)
    assert editor.text == "ÉT"
