import string

import pytest

from decoder.errors import SpellerError
from decoder.settings import KeyboardSettings
from speller.keyboard.layouts import copy_targets, load_layout
from speller.text import keys as k

FULL = load_layout(KeyboardSettings())
PLAIN = load_layout(KeyboardSettings(layout="plain"))


def own(*pages):
    return load_layout(KeyboardSettings(layout="mine", layouts={"mine": pages}))


def test_plain_is_the_papers_grid():
    assert PLAIN.pages == ((*string.ascii_uppercase, *"123456789 "),)
    assert PLAIN.columns == 6


def test_full_has_every_control_on_two_pages():
    first, second = FULL.pages
    assert len(first) == len(second) == 36
    assert {*string.ascii_uppercase, " ", k.BACKSPACE, k.WORD_SLOT} <= set(first)
    controls = {k.DELETE_WORD, k.UNDO, k.SPEAK, k.NEW_MESSAGE, k.HELP, k.SLEEP, k.phrase_key("I AM IN PAIN")}
    assert {*string.digits, *".,?!'", *controls} <= set(second)


@pytest.mark.parametrize("count", [0, 6, 7, 39])
def test_every_saved_phrase_has_a_key(count):
    layout = load_layout(KeyboardSettings(phrases=tuple(f"phrase {n}" for n in range(count))))
    shown = [k.content(key) for page in layout.pages for key in page if k.kind(key) == "suggestion"]
    assert shown == [f"PHRASE {n}" for n in range(count)]
    assert {len(page) for page in layout.pages} == {36}


def test_own_layout():
    layout = own((("a", "th", "<Space>"), ("", "<phrase>", "<phrase:more tea>")))
    assert layout.pages == (("A", "TH", " ", k.EMPTY, "<phrase:YES>", "<phrase:MORE TEA>"),)
    assert layout.columns == 3


@pytest.mark.parametrize(
    ("pages", "message"),
    [
        ((), "empty page"),
        (((("A", "B"), ("C",)),), "row 2 has 1 keys"),
        (((("A", "B"), ("C", "<bakspace>")),), "Did you mean '<backspace>'"),
        (((("A", "B"),),), "needs 4"),
        (((("", ""), ("", "<word>")),), "only slots"),
        (((("A", "B"), ("C", k.NEXT_PAGE)), (("D", "E"), ("F", "G"))), "page 2 cannot be left"),
        (((("A", "B"), ("C", k.NEW_MESSAGE)),), "could destroy text"),
    ],
)
def test_mistakes_are_named(pages, message):
    with pytest.raises(SpellerError, match=message):
        own(*pages)


def test_misspelt_name():
    with pytest.raises(SpellerError, match="Did you mean 'plain'"):
        load_layout(KeyboardSettings(layout="plane"))


@pytest.mark.parametrize("layout", [FULL, PLAIN])
def test_copy_targets_spell_the_sentence_on_a_full_board(layout):
    keys, targets = copy_targets(layout, "Fox 79")
    assert "".join(keys[target] for target in targets) == "FOX 79"
    assert len(set(keys)) == 36
    assert k.EMPTY not in keys


@pytest.mark.parametrize(("sentence", "message"), [("señor", "has no 'Ñ'"), ("1234567", "no room for '7'")])
def test_copy_targets_name_what_is_missing(sentence, message):
    with pytest.raises(SpellerError, match=message):
        copy_targets(FULL, sentence)
