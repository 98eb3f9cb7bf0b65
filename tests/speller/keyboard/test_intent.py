import pytest
from hypothesis import given
from hypothesis import strategies as st

from decoder.settings import KeyboardSettings
from speller.keyboard.composer import Composer
from speller.keyboard.intent import untypeable, wanted_key
from speller.keyboard.layouts import load_layout
from speller.text import keys as k
from tests.support.composing import SETTINGS, choose, english, type_out

BOARD = ("A", "H", "T", " ", k.word_key("THE"), k.word_key("THEY"), k.BACKSPACE, k.NEXT_PAGE)
PIECES = ["I", "THE", "YOU", "DON'T", "QZ", " ", " ", ".", "?", ",", "'", "-", "7", "YES", "THANK YOU"]


@pytest.mark.parametrize(
    ("text", "goal", "expected"),
    [
        ("", "hat", "H"),
        ("T", "THE HAT", k.word_key("THE")),
        ("T", "THE?", k.word_key("THE")),
        ("T", "THEM", "H"),
        ("HT", "HAT", k.BACKSPACE),
        ("HATT", "HAT", k.BACKSPACE),
        ("A", "A1", k.NEXT_PAGE),
        ("HAT ", "HAT", None),
    ],
)
def test_wanted_key(text, goal, expected):
    index = wanted_key(BOARD, text, goal)
    assert (None if index is None else BOARD[index]) == expected


def test_without_backspace_errors_stay():
    assert wanted_key(("A", "H", "T"), "HH", "HAT") == 2
    assert wanted_key(("A", "H", "T"), "HHT", "HAT") is None


@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=6), st.lists(st.integers(0, 35), max_size=6))
def test_any_goal_is_reached_after_any_strays(pieces, strays):
    goal = "".join(pieces)
    composer = Composer(SETTINGS, english())
    for index in strays:
        choose(composer, composer.board().keys[index])
    type_out(composer, goal)
    assert composer.text.rstrip(" ") == goal.rstrip(" ")


def test_untypeable():
    assert untypeable(load_layout(KeyboardSettings(layout="plain")), "Room 10, 20") == "0,"
