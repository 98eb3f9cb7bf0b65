import pytest

from speller.language.counts import Counts
from speller.language.english import WrittenEnglish, load_english
from speller.language.model import LanguageModel
from speller.language.user_words import UserWords


@pytest.mark.parametrize("load", [load_english, WrittenEnglish])
def test_either_source_completes_words_in_context(load):
    english = LanguageModel(load(), Counts(), UserWords(None))
    assert english.predict("THANK ").best_words(1) == ("YOU",)
    assert english.predict("GOOD MORN").best_words(1) == ("MORNING",)
    assert english.key_prior(("U", "X"), "Q")[0] > 0.7
