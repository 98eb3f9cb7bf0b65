from string import ascii_uppercase

import pytest
from hypothesis import given
from hypothesis import strategies as st

from speller.language.offers import best_offer
from speller.text import keys as k
from tests.support.composing import english


def evidence(typed, doubts=None):
    """Sure letters, but for `doubts`: {place: {key: likelihood beside the typed key's 1}}."""
    rest = dict.fromkeys(f"{ascii_uppercase} ", 0.0)
    return [rest | {letter: 1.0} | (doubts or {}).get(place, {}) for place, letter in enumerate(typed)]


def suggested(prediction):
    return list(best_offer(prediction, 6).suggestions)


def test_the_right_word_is_offered_after_a_wrong_letter_and_the_next_letter_follows():
    prediction = english().predict("A GLASS OF WBT", letters=evidence("WBT", {1: {"A": 0.05}}))
    assert suggested(prediction)[0] == "WATER"
    assert prediction.characters["E"] > 0.9
    assert prediction.mistyped > 0.9


def test_sure_letters_are_not_overruled():
    assert english().predict("A GLASS OF WBT", letters=evidence("WBT")) == english().predict("A GLASS OF WBT")
    assert "WATER" not in english().predict("A GLASS OF WBT").words


def test_a_doubtful_letter_that_makes_sense_stands():
    prediction = english().predict("A GLASS OF WA", letters=evidence("WA", {1: {"B": 0.5}}))
    assert suggested(prediction)[0] == "WATER"
    assert prediction.mistyped < 0.05


@pytest.mark.parametrize(("text", "place", "meant"), [("THANKZ", 5, "THANK"), ("THANKZYO", 5, "THANK YOU")])
def test_a_letter_may_have_been_a_space(text, place, meant):
    prediction = english().predict(text, letters=evidence(text, {place: {" ": 0.1}}), longest=3)
    assert any(f"{suggestion} ".startswith(f"{meant} ") for suggestion in suggested(prediction))


def test_a_letter_may_have_been_the_suggestion_above_it():
    letters = evidence("C", {0: {k.word_key("YOU VERY MUCH"): 0.3}})
    prediction = english().predict("THANK C", ("YOU", "YOU VERY MUCH"), letters=letters, longest=3)
    assert suggested(prediction)[0] == "YOU VERY MUCH"


KEYS = st.sampled_from([*"AEINT '1É", k.BACKSPACE, k.word_key("I AM"), k.word_key("ZZZQ")])


@given(
    st.text("AEINT '.É", max_size=8),
    st.lists(st.dictionaries(KEYS, st.floats(0, 1), min_size=6), max_size=5),
    st.lists(st.sampled_from(["I", "I AM", "I AM NOT", "THE", "ZZZQ"]), max_size=3),
)
def test_any_evidence_gives_probabilities(text, letters, passed):
    prediction = english().predict(text, passed, letters=letters, longest=3)
    offer = best_offer(prediction, 6)
    assert sum(prediction.characters.values()) == pytest.approx(1)
    assert all(0 <= p <= 1 + 1e-9 for p in [*offer.suggestions.values(), *offer.characters.values()])
