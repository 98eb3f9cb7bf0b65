from pathlib import Path

import pytest

from speller.language.counts import Counts
from speller.language.english import WrittenEnglish, ascii_name, load_english
from speller.language.model import LanguageModel
from speller.language.offers import best_offer
from speller.language.user_words import UserWords


@pytest.mark.parametrize("load", [load_english, WrittenEnglish])
def test_either_source_completes_words_in_context(load):
    english = LanguageModel(load(), Counts(), UserWords(None))
    assert tuple(best_offer(english.predict("THANK "), 1).suggestions) == ("YOU",)
    assert tuple(best_offer(english.predict("GOOD MORN"), 1).suggestions) == ("MORNING",)
    assert english.key_prior(("U", "X"), "Q")[0] > 0.7


def test_pocketsphinx_is_given_only_ascii_names_because_windows_would_misread_others(tmp_path):
    path = tmp_path / "José" / "model.bin"
    path.parent.mkdir()
    path.write_text("model")
    before = Path.cwd()
    with ascii_name(path) as name:
        assert name.isascii()
        assert Path(name).read_text() == "model"
    assert Path.cwd() == before
