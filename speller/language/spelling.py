"""How words that are in no vocabulary tend to be spelled."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from string import ascii_uppercase, digits

# All chosen: the characters in an n-gram, the weight that each new follower of a context leaves to the shorter one,
# and the chance that a string that follows no rules ends at any character.
_ORDER = 4
_NOVELTY = 2.0
_RANDOM_END = 0.12


class Spelling:
    """A character n-gram model with Witten-Bell smoothing. A space ends the word."""

    def __init__(self, words: Iterable[str]) -> None:
        text = f" {' '.join(words)} "
        self._following: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for gram, count in Counter(text[start : start + _ORDER] for start in range(len(text) - _ORDER + 1)).items():
            for start in range(_ORDER):
                if " " not in gram[start + 1 : -1]:
                    self._following[gram[start:-1]][gram[-1]] += count
        self.alphabet = "".join(sorted({*text, *ascii_uppercase, *digits}))

    def at_random(self, text: str) -> float:
        """The probability that a string that follows no rules begins with the text."""
        letter = (1 - _RANDOM_END) / (len(self.alphabet) - 1)
        return math.prod(_RANDOM_END if character == " " else letter for character in text)

    def like_a_word(self, text: str) -> float:
        """The probability that an unknown word begins with the text."""
        return math.prod(self.probability(text[:index], character) for index, character in enumerate(text))

    def probability(self, prefix: str, character: str) -> float:
        """The probability that the character follows the prefix in an unknown word."""
        context = f" {prefix}"[1 - _ORDER :]
        probability = 1 / len(self.alphabet)
        for start in range(len(context), -1, -1):
            if seen := self._following.get(context[start:]):
                room = _NOVELTY * len(seen)
                probability = (seen[character] + room * probability) / (seen.total() + room)
        return probability
