"""Putting a language model together from the settings."""

from importlib.resources import files
from pathlib import Path

from decoder.errors import SpellerError
from decoder.files.text import read_text
from decoder.settings import LanguageSettings
from speller.language.common_words import CommonWords
from speller.language.counts import Counts
from speller.language.english import load_english
from speller.language.model import LanguageModel
from speller.language.offensive import Offensive
from speller.language.user_words import UserWords
from speller.language.word_lists import add_file_text
from speller.locales import Locale, load_locale
from speller.text.writing import CAPITAL_SHARP_S, has_dotted_i

# As in "word,count".
_HEADINGS = 2
# Chosen so that STRASSE is seldom offered beside STRAẞE, and takes over once SS has been typed.
_DOUBLE_S_SHARE = 0.1


def load_language(settings: LanguageSettings, words_file: Path | None, words_text: str = "") -> LanguageModel:
    """Load the language in `settings.file`, or else that of `settings.code`.

    With no `words_file`, what is learnt is not kept, and the user's words so far are those of `words_text`.
    """
    locale = load_locale(settings.code)
    text = read_text(Path(settings.file)) if settings.file else ""
    # A file may be in any language, so only its letters can tell.
    dotted_i = locale.dotted_i or has_dotted_i(text)
    user = UserWords(words_file, words_text, dotted_i=dotted_i)
    if not settings.file:
        general = load_english() if locale.code == "en" else CommonWords(locale)
        return LanguageModel(general, _conversation(locale), user, Offensive(locale))
    counts = Counts()
    add_file_text(counts, text, dotted_i=dotted_i)
    # A table that has lost its column of words still has its headings among the numbers.
    n_numbers = sum(word.isdigit() for word in counts.vocabulary.frequencies)
    if len(counts.vocabulary.frequencies) - n_numbers <= min(n_numbers, _HEADINGS):
        raise SpellerError(
            f"{settings.file} has no words. The language file needs running text, or a word and its count a line."
        )
    if CAPITAL_SHARP_S not in locale.more_letters:
        _add_double_s_spellings(counts)
    return LanguageModel(None, counts, user, Offensive(None if locale.code == "en" else locale))


def _add_double_s_spellings(counts: Counts) -> None:
    """Someone whose keyboard has no ß types SS."""
    for word, count in counts.vocabulary.frequencies.items():
        if CAPITAL_SHARP_S in word:
            counts.add_entry([word.replace(CAPITAL_SHARP_S, "SS")], _DOUBLE_S_SHARE * count)


def _conversation(locale: Locale) -> Counts:
    # Chosen on the English development phrases.
    counts = Counts(caution=1, most=0.07, novelty=2.5)
    text = locale.words.conversation or (files(__package__) / "conversation.txt").read_text("utf-8")
    add_file_text(counts, text, dotted_i=locale.dotted_i)
    return counts
