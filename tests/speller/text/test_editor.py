import pytest
from hypothesis import given
from hypothesis import strategies as st

from speller.text import keys as k
from speller.text.editor import Editor, replay_text

HELLO = k.word_key("HELLO")
EDITS = ["A", " ", "'", ".", HELLO, k.phrase_key("OH NO"), k.mark_key("?"), k.BACKSPACE, k.DELETE_WORD, k.NEW_MESSAGE]


@pytest.mark.parametrize(
    ("text", "keys", "expected"),
    [
        ("", ["A", "TH", " ", "7", k.BACKSPACE], "ATH "),
        ("", [k.BACKSPACE, k.UNDO, k.DELETE_WORD], ""),
        ("A", [k.SPEAK, "<page-down>", "<shift:on>", k.EMPTY], "A"),
        ("OH HE", [HELLO], "OH HELLO "),
        ("OH,", [HELLO], "OH, HELLO "),
        ("I DON'", [k.word_key("DON'T")], "I DON'T "),
        ("OH", [k.phrase_key("THANK YOU")], "OH THANK YOU "),
        ("HE", [HELLO, k.mark_key("?")], "HELLO?"),
        ("HE", [HELLO, k.BACKSPACE], "HE"),
        ("HE", [HELLO, k.BACKSPACE, k.BACKSPACE], "H"),
        ("ONE TWO ", [k.DELETE_WORD], "ONE "),
        ("ONE TWO", [k.DELETE_WORD, k.DELETE_WORD, k.UNDO], "ONE "),
        ("ONE TWO", [k.NEW_MESSAGE, k.NEW_MESSAGE, k.UNDO], "ONE TWO"),
        ("ONE TWO", [k.NEW_MESSAGE, k.BACKSPACE], "ONE TWO"),
    ],
)
def test_keys_edit(text, keys, expected):
    assert replay_text(keys, text) == expected


@given(st.lists(st.sampled_from(EDITS), max_size=30))
def test_undo_retraces_every_change(keys):
    editor = Editor("KEEP THIS")
    texts = [editor.text]
    for key in keys:
        editor.press(key)
        if editor.text != texts[-1]:
            texts.append(editor.text)
    for text in reversed(texts[:-1]):
        editor.press(k.UNDO)
        assert editor.text == text
