import string

import pytest
from hypothesis import given
from hypothesis import strategies as st

from speller.language.offers import best_offer
from tests.support.composing import english

GRID = (*string.ascii_uppercase, *"123456789 ")


def likeliest(text, keys=GRID):
    prior = english().key_prior(keys, text)
    return keys[prior.index(max(prior))]


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("HOW ARE ", "YOU"),
        ("i don't ", "KNOW"),
        ("A GLASS OF W", "WATER"),
        ("I NEED SUC", "SUCTION"),
        ("I DID", "DIDN'T"),
    ],
)
def test_suggests_what_people_say(text, word):
    assert word in best_offer(english().predict(text), 2).suggestions


def test_a_full_stop_starts_afresh():
    assert english().predict("THANK. ").words == english().predict("").words


def test_knows_where_a_message_may_end():
    assert english().predict("THANK YOU VERY MUCH ").ending > 10 * english().predict("PLEASE OPEN THE ").ending


def test_unknown_words_are_spelled_like_known_ones():
    assert likeliest("ZORBLIFICATIO") == "N"


def test_gibberish_flattens_the_prior_and_so_does_what_follows_it():
    assert max(english().predict("XQZVK").characters[letter] for letter in string.ascii_uppercase) < 0.04
    assert english().predict("XQZVK Q").characters["U"] < 0.2 < 0.6 < english().predict("HELLO Q").characters["U"]


def test_words_may_run_on_in_other_programs_recordings():
    assert likeliest("WATERQUESTI") == "O"


def test_an_error_in_a_copied_word_is_seen_through():
    assert likeliest("HOSQITA") == likeliest("HOSPITA") == "L"


def test_any_grid_gets_a_prior():
    assert likeliest("q", ("x", "u", "<shift>", "TH", "")) == "u"
    assert english().key_prior(("<yes>", "<no>"), "") == (0.5, 0.5)


@given(st.text(max_size=200))
def test_any_text_gives_a_floored_prior(text):
    prior = english().key_prior(GRID, text)
    assert sum(prior) == pytest.approx(1)
    assert 0.002 < min(prior) <= max(prior) < 0.76
    assert sum(english().predict(text).characters.values()) == pytest.approx(1)
