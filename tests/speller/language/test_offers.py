from string import ascii_uppercase

import pytest

from decoder.settings import LanguageSettings
from speller.language import Prediction, load_language
from speller.language.offers import Offered, best_offer
from tests.support.composing import english


def suggested(text, language=None, passed=(), **options):
    return list(best_offer((language or english()).predict(text, passed, longest=3, **options), 6).suggestions)


def test_a_suggestion_holds_up_to_three_words():
    suggestions = suggested("I WOU")
    assert {"WOULD LIKE", "WOULD LIKE TO"} <= set(suggestions)
    assert max(len(suggestion.split()) for suggestion in suggestions) == 3
    assert not english().predict("THANK ").phrases


def test_a_word_that_nearly_always_goes_on_gives_its_key_to_the_phrase():
    prediction = Prediction("", {"OF": 0.5, "NO": 0.2}, {"O": 0.6, "N": 0.4}, 0.0, {"OF COURSE": 0.48})
    offer = best_offer(prediction, 2)
    assert offer.suggestions == pytest.approx({"OF COURSE": 0.9 * 0.48, "NO": 0.9 * 0.2})
    assert sum(offer.suggestions.values()) + sum(offer.characters.values()) == pytest.approx(1)


def test_a_phrase_that_costs_more_to_read_than_it_saves_is_left_out():
    prediction = Prediction("", {"I": 0.5}, {"I": 1.0}, 0.0, {"I AM": 0.2, "I SEE": 0.01})
    assert list(best_offer(prediction, 6).suggestions) == ["I", "I AM"]
    assert not best_offer(prediction, 0).suggestions


def test_taking_the_shorter_suggestion_tells_against_the_longer():
    offered = Offered()
    offered.record("", ["I", "I AM", "THE"])
    assert offered.passed("") == ()
    assert offered.passed("T") == ("I", "I AM", "THE")
    assert offered.passed("I ") == ("AM",)
    assert english().predict("I ", ("AM",)).words["AM"] < english().predict("I ").words["AM"] / 5


def test_a_phrase_that_was_let_go_by_takes_its_share_from_its_first_word():
    before = english().predict("THANK YOU ", longest=3)
    after = english().predict("THANK YOU ", ("VERY MUCH",), longest=3)
    assert after.words["VERY"] < before.words["VERY"] / 2


def test_suggestions_hold_only_what_can_be_typed():
    assert "DON'T" in suggested("I DON", typeable=f"{ascii_uppercase} '")
    assert "'" not in "".join(suggested("I DON", typeable=f"{ascii_uppercase} "))
    assert " " not in "".join(suggested("THANK ", typeable=ascii_uppercase))


@pytest.mark.parametrize(("text", "word"), [("FUCKI", "FUCKING"), ("SON OF A BIT", "BITCH"), ("NIGGE", "NIGGER")])
def test_an_obscenity_is_not_suggested_but_is_easily_spelt(text, word):
    prediction = english().predict(text)
    assert word not in " ".join([*suggested(text), *best_offer(prediction, 6).suggestions])
    assert prediction.characters[word[len(prediction.prefix)]] > 0.3


@pytest.mark.parametrize("word", ["VAGINA", "PENIS", "URINE", "VOMIT", "STROKE", "BREAST", "SHATTER", "SPICES"])
def test_the_words_of_the_body_and_harmless_neighbours_are_suggested(word):
    assert word in best_offer(english().predict(word[:-1]), 6).suggestions


def test_an_obscenity_is_suggested_once_the_person_has_used_it(tmp_path):
    assert "SHIT" in suggested("SHIT. OH SHI")
    (tmp_path / "language.txt").write_text("Det är slut. Oh fuck.", "utf-8")
    language = load_language(LanguageSettings(file=str(tmp_path / "language.txt")), None)
    assert "SLUT" in suggested("SL", language)
    assert not suggested("OH FU", language)
    language.learn("FUCK")
    assert "FUCK" in suggested("OH FU", language)
