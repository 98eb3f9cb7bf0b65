"""Predicting words that are copied from a list, as in other programs' recordings.

Such words are rarer than those of conversation, may run on with no space between them, and keep their errors.
"""

import bisect
import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping

from speller.language.spelling import Spelling
from speller.language.vocabulary import LAST_CHARACTER

# The constants here are all chosen. A word has at most this many letters.
LONGEST_WORD = 12
# Frequencies are raised to this power.
_FLATTENING = 0.6
# The chance of a wrong letter, and of a word following another with no space.
_ERROR_RATE = 0.07
_RUN_ON = 0.05
# The size of the caches.
_REMEMBERED = 4096
# Weights beside the vocabulary's 1.
_SPELLED_LIKE_A_WORD = 0.03
_ANY_STRING = 0.05


class CopySpelling:
    def __init__(self, frequencies: Mapping[str, float], spelling: Spelling) -> None:
        self._spelling = spelling
        self._words = sorted(f"{word} " for word in frequencies)
        self._cumulative = [0.0, *itertools.accumulate(frequencies[word[:-1]] ** _FLATTENING for word in self._words)]
        # Each character of a word asks again about all the beginnings before it.
        self._branches = functools.lru_cache(_REMEMBERED)(self._find_branches)
        self._following = functools.lru_cache(_REMEMBERED)(self._find_following)

    def next_characters(self, text: str) -> dict[str, float]:
        """Weights for the character after a run of letters, summed over the places where a word may have begun."""
        reached = [1.0] + [0.0] * len(text)
        weights: defaultdict[str, float] = defaultdict(float)
        for start in range(len(text) + 1):
            stop = min(start + LONGEST_WORD, len(text))
            for end in range(start + 1, stop + 1):
                reached[end] += _RUN_ON * reached[start] * self._following(text[start:end], " ")[" "]
            if stop == len(text):
                for character, weight in self._following(text[start:], self._spelling.alphabet).items():
                    weights[character] += reached[start] * weight
        return weights

    def _find_following(self, prefix: str, characters: str) -> dict[str, float]:
        """The joint weight of the prefix and each of the characters."""
        known: defaultdict[str, float] = defaultdict(float)
        for beginning, chance in self._meant(prefix):
            for character, share in self._branches(beginning).items():
                known[character] += chance * share
        spelling = self._spelling
        spelled = _SPELLED_LIKE_A_WORD * spelling.like_a_word(prefix)
        anything = _ANY_STRING * spelling.at_random(prefix)
        return {
            character: known[character]
            + spelled * spelling.probability(prefix, character)
            + anything * spelling.at_random(character)
            for character in characters
        }

    def _meant(self, prefix: str) -> Iterator[tuple[str, float]]:
        """The beginnings that come out as the prefix with at most one error, and how likely that is."""
        yield prefix, 1.0
        for index in range(len(prefix)):
            for other in self._branches(prefix[:index]):
                yield prefix[:index] + other + prefix[index + 1 :], _ERROR_RATE / len(self._spelling.alphabet)

    def _find_branches(self, beginning: str) -> dict[str, float]:
        """The share of all words that go on from the beginning with each character."""
        words, length, shares = self._words, len(beginning), {}
        low = bisect.bisect_right(words, beginning)
        while low < len(words) and words[low].startswith(beginning):
            high = bisect.bisect_left(words, words[low][: length + 1] + LAST_CHARACTER, low)
            shares[words[low][length]] = (self._cumulative[high] - self._cumulative[low]) / self._cumulative[-1]
            low = high
        return shares
