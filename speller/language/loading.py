"""Putting a language model together from the settings."""

from pathlib import Path

from decoder.settings import LanguageSettings
from speller.language.counts import Counts
from speller.language.english import SpokenEnglish
from speller.language.model import LanguageModel
from speller.language.user_words import UserWords


def load_language(settings: LanguageSettings, words_file: Path | None) -> LanguageModel:
    """`words_file` holds the user's own words; with None they are learnt but not kept."""
    return LanguageModel(SpokenEnglish(), Counts(), UserWords(words_file))
