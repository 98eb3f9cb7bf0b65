"""Words, and finding the commonest that begin a certain way."""

import bisect
import functools
import re
import unicodedata
from collections.abc import Collection, Mapping

import numpy as np

from speller.text.writing import CAPITAL_SHARP_S, WORD, as_typed

START = "<s>"
END = "</s>"

# Also the marks of Devanagari, Arabic, Urdu, Armenian, Ethiopic, Chinese and Japanese.
_SENTENCE_END = re.compile("[.?!\n\u0964\u0965\u061f\u06d4\u0589\u1362\u3002\uff01\uff1f]")
# Letters that Unicode does not take apart, each with the key that one would look for in its place.
_PLAIN_LETTERS = {CAPITAL_SHARP_S: "S", "Œ": "O", "Æ": "A", "Ø": "O", "Ł": "L", "Đ": "D"}
LAST_CHARACTER = "\U0010ffff"
# Scoring more candidates than this changes the prior by little and takes longer.
CANDIDATES = 2500
_REMEMBERED = 128


def sentences(text: str) -> list[list[str]]:
    """The words of each sentence. The last sentence is unfinished, and may be empty."""
    return [WORD.findall(sentence) for sentence in _SENTENCE_END.split(as_typed(text))]


def unaccented(text: str) -> str:
    """The text without accents, letter for letter, so that a keyboard without them still finds their words."""
    return text if text.isascii() else "".join(map(_plain_letter, text))


@functools.cache
def _plain_letter(letter: str) -> str:
    return _PLAIN_LETTERS.get(letter) or unicodedata.normalize("NFD", letter)[0]


def begins_with(word: str, prefix: str) -> bool:
    """The word may have accents that the prefix lacks, but not the other way round: N finds ÑU, Ñ does not find NO."""
    if word.startswith(prefix):
        return True
    return not word.isascii() and len(word) >= len(prefix) and all(map(_stands_for, prefix, word))


@functools.cache
def _stands_for(typed: str, letter: str) -> bool:
    typed_parts, parts = (set(unicodedata.normalize("NFD", character)) for character in (typed, letter))
    return typed == _plain_letter(letter) or typed_parts <= parts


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
        rows = np.arange(low, high)
        if prefix != unaccented(prefix):
            rows = rows[[begins_with(word, prefix) for word in self._words[low:high]]]
        if len(rows) > limit:
            rows = np.sort(rows[np.argpartition(-self._weights[rows], limit)[:limit]])
        return [self._words[row] for row in rows.tolist()]

    def _span(self, prefix: str) -> tuple[int, int]:
        prefix = unaccented(prefix)
        return bisect.bisect_left(self._plain, prefix), bisect.bisect_left(self._plain, prefix + LAST_CHARACTER)
