"""Words, and finding the commonest that begin a certain way."""

import bisect
import functools
import re
import unicodedata
from collections.abc import Collection, Mapping

import numpy as np

from speller.text.keys import as_typed

START = "<s>"
END = "</s>"

WORD = re.compile(r"[^\W_]+(?:'[^\W_]+)*")
_SENTENCE_END = re.compile(r"[.?!\n]")
LAST_CHARACTER = "\U0010ffff"
# Scoring more candidates than this changes the prior by little and takes longer.
CANDIDATES = 2500
_REMEMBERED = 128


def sentences(text: str) -> list[list[str]]:
    """The words of each sentence. The last sentence is unfinished, and may be empty."""
    return [WORD.findall(sentence) for sentence in _SENTENCE_END.split(as_typed(text))]


def unaccented(text: str) -> str:
    """The text without accents, letter for letter, so that a keyboard without them still finds their words."""
    return text if text.isascii() else "".join(unicodedata.normalize("NFD", character)[0] for character in text)


class Vocabulary:
    def __init__(self, frequencies: Mapping[str, float]) -> None:
        self.frequencies = frequencies
        self._words = sorted(frequencies, key=unaccented)
        self._plain = [unaccented(word) for word in self._words]
        self._weights = np.array([frequencies[word] for word in self._words], float)
        self._cumulative: list[float] = [0.0, *np.cumsum(self._weights / (self._weights.sum() or 1.0)).tolist()]
        self._commonest = functools.lru_cache(_REMEMBERED)(self._find_commonest)

    def commonest(self, prefix: str, limit: int, also: Collection[str] = ()) -> list[str]:
        """Up to `limit` words with the prefix, and those of `also` that are known."""
        words = self._commonest(prefix, limit)
        return list(dict.fromkeys([*words, *(word for word in also if word in self.frequencies)]) if also else words)

    def share(self, prefix: str) -> float:
        """The share of the words, by frequency, that begin with the prefix."""
        low, high = self._span(prefix)
        return self._cumulative[high] - self._cumulative[low]

    def _find_commonest(self, prefix: str, limit: int) -> list[str]:
        low, high = self._span(prefix)
        if high - low <= limit:
            return self._words[low:high]
        best = np.argpartition(-self._weights[low:high], limit)[:limit]
        return [self._words[low + index] for index in np.sort(best).tolist()]

    def _span(self, prefix: str) -> tuple[int, int]:
        prefix = unaccented(prefix)
        return bisect.bisect_left(self._plain, prefix), bisect.bisect_left(self._plain, prefix + LAST_CHARACTER)
