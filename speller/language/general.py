"""What a language's speakers say in general, before anything is known of this typist."""

from collections.abc import Collection, Sequence
from typing import Protocol

from speller.language.vocabulary import Vocabulary


class GeneralModel(Protocol):
    vocabulary: Vocabulary

    def probability(self, word: str) -> float:
        """The word's probability with no context; zero if it is unknown."""

    def completions(self, history: Sequence[str], prefix: str, limit: int, also: Collection[str]) -> dict[str, float]:
        """The probability, after the history, of the `limit` commonest words with the prefix, and of `also`."""
