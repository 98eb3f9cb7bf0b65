"""Words, and finding the commonest that begin a certain way."""

import bisect
import re
import unicodedata
from collections.abc import Mapping

import numpy as np

from speller.text.keys import as_typed

START = "<s>"
END = "</s>"

WORD = re.compile(r"[^\W_]+(?:'[^\W_]+)*")
_SENTENCE_END = re.compile(r"[.?!\n]")
LAST_CHARACTER = "\U0010ffff"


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
        self._weights = np.array([frequencies[word] for word in self._words], float)

    def commonest(self, prefix: str, limit: int) -> list[str]:
        prefix = unaccented(prefix)
        low = bisect.bisect_left(self._words, prefix, key=unaccented)
        high = bisect.bisect_left(self._words, prefix + LAST_CHARACTER, key=unaccented)
        if high - low <= limit:
            return self._words[low:high]
        best = np.argpartition(-self._weights[low:high], limit)[:limit]
        return [self._words[low + index] for index in np.sort(best).tolist()]
