import pytest
from benchmarks.prediction import type_faultlessly
from benchmarks.prediction_memory import BlockingPredictor

from decoder.errors import SpellerError
from decoder.settings import LanguageSettings
from speller.language import Prediction, load_language
from speller.language.queries import Query
from speller.language.weights import find_weights
from tests.support.composing import english


def test_every_selection_is_counted_with_the_turn_of_a_page():
    typed = type_faultlessly(["I'M OK"], lambda query: Prediction("", {}, {}, 0.0), 1)
    assert typed == {"selections_per_character": 7 / 6, "further_words_per_board": 0}


def test_suggestions_of_several_words_save_selections():
    one, three = (type_faultlessly(["I WOULD LIKE TO GO"], lambda query: query.put_to(english()), n) for n in (1, 3))
    assert three["selections_per_character"] < one["selections_per_character"]


def test_a_remembered_answer_is_charged_again_in_each_new_message(tmp_path):
    try:
        weights = find_weights(LanguageSettings())
    except SpellerError as error:
        pytest.skip(str(error))
    (tmp_path / "language.txt").write_text("gravel 3\ncoffee 1\na 9\ncup 2\nof 9\n")
    settings = LanguageSettings(file=str(tmp_path / "language.txt"), model=str(weights))
    predictor = BlockingPredictor(load_language(settings, None), settings)
    waits = []
    for text in ["", "A CUP OF ", "A CUP OF ", "", "A CUP OF "]:
        predictor.ask(Query(text))
        waits.append(predictor.waited_s)
    assert predictor.prediction().best_words(1) == ("COFFEE",)
    assert waits[2] < waits[1] == pytest.approx(waits[4])
