"""Offline prediction of the next key and the next word."""

from speller.language.loading import load_language
from speller.language.model import LanguageModel
from speller.language.prediction import Prediction

__all__ = ["LanguageModel", "Prediction", "load_language"]
