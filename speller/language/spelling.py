"""How words that are in no vocabulary tend to be spelled."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from string import ascii_uppercase, digits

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

    def at_random(self, character: str) -> float:
        """The probability of a character in a string that follows no rules."""
        return _RANDOM_END if character == " " else (1 - _RANDOM_END) / (len(self.alphabet) - 1)

    def probability(self, prefix: str, character: str) -> float:
        context = f" {prefix}"[1 - _ORDER :]
        probability = 1 / len(self.alphabet)
        for start in range(len(context), -1, -1):
            if seen := self._following.get(context[start:]):
                room = _NOVELTY * len(seen)
                probability = (seen[character] + room * probability) / (seen.total() + room)
        return probability
