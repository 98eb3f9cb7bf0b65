import pytest

from decoder.errors import SpellerError
from decoder.settings import LanguageSettings
from speller.language import load_language
from speller.language.offers import best_offer

SPANISH = "El niño quiere agua. La niña quiere café.\nEl niño quiere agua fría. ¿Qué quieres tú?\n"


def load(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "language.txt"
    path.write_bytes(text.encode(encoding))
    return load_language(LanguageSettings(file=str(path)), None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_another_language_replaces_english(tmp_path, encoding):
    spanish = load(tmp_path, SPANISH, encoding)
    assert tuple(best_offer(spanish.predict("EL NIÑO QUIERE "), 1).suggestions) == ("AGUA",)
    assert tuple(best_offer(spanish.predict("TH"), 6).suggestions) == ()


def test_accented_words_are_found_from_plain_keys(tmp_path):
    spanish = load(tmp_path, SPANISH)
    assert tuple(best_offer(spanish.predict("EL NIN"), 1).suggestions) == ("NIÑO",)
    assert spanish.key_prior(("N", "X"), "NI")[0] > 0.7
    assert spanish.key_prior(("N", "Ñ"), "NI")[1] > 0.7


def test_sharp_s_is_found_from_double_s(tmp_path):
    german = load(tmp_path, "großartig 20\nklein 30\n")
    assert tuple(best_offer(german.predict("GRO"), 1).suggestions) == ("GROẞARTIG",)
    assert tuple(best_offer(german.predict("GROSSA"), 1).suggestions) == ("GROSSARTIG",)


@pytest.mark.parametrize("text", ["", "# nothing\n\n", "?!", "12\n34", "word,count\n,120\n,45\n,7"])
def test_a_file_without_words_is_refused(tmp_path, text):
    with pytest.raises(SpellerError, match="has no words"):
        load(tmp_path, text)
