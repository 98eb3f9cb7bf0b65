import pytest

from speller.text import keys as k
from speller.text.writing import as_typed


@pytest.mark.parametrize(
    ("key", "kind", "caption", "symbol"),
    [
        ("A", "character", "A", "A"),
        ("TH", "character", "TH", "TH"),
        ("<", "character", "<", "<"),
        (" ", "character", "Space", " "),
        (k.mark_key(":"), "character", ":", ":"),
        (k.BACKSPACE, "command", "Delete", "←"),
        ("<page-down>", "command", "Page down", "□"),
        (k.word_key("HELLO"), "suggestion", "HELLO", "HELLO"),
        (k.phrase_key("I <3 U: <B>"), "suggestion", "I <3 U: <B>", "I <3 U: <B>"),
        (k.EMPTY, "empty", "", "·"),
    ],
)
def test_faces(key, kind, caption, symbol):
    assert (k.kind(key), k.caption(key), k.symbol(key)) == (kind, caption, symbol)


def test_text_is_spelled_as_the_keyboard_would():
    assert as_typed("cafe\u0301 isn\u2019t") == "CAFÉ ISN'T"
