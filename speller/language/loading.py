"""Putting a language model together from the settings."""

from importlib.resources import files
from pathlib import Path

from decoder.errors import SpellerError
from decoder.files.text import read_text
from decoder.settings import LanguageSettings
from speller.language.counts import Counts
from speller.language.english import load_english
from speller.language.model import LanguageModel
from speller.language.user_words import UserWords
from speller.language.word_lists import add_file_text


def load_language(settings: LanguageSettings, words_file: Path | None) -> LanguageModel:
    """Load English, or the language in `settings.file`. With no `words_file`, what is learnt is not kept."""
    return language_with(settings, UserWords(words_file))


def language_with(settings: LanguageSettings, user: UserWords) -> LanguageModel:
    if not settings.file:
        # Chosen on the development phrases.
        conversation = Counts(caution=1, most=0.07, novelty=2.5)
        add_file_text(conversation, (files(__package__) / "conversation.txt").read_text("utf-8"))
        return LanguageModel(load_english(), conversation, user)
    path = Path(settings.file)
    counts = Counts()
    add_file_text(counts, read_text(path))
    if all(word.isdigit() for word in counts.vocabulary.frequencies):
        raise SpellerError(
            f"{path} has no words. The language file needs running text, or a word and its count a line."
        )
    return LanguageModel(None, counts, user)
