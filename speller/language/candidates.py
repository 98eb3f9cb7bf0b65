"""Weighing the words, and runs of words, that the typist may be about to type."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Collection

from speller.language.next_word import FEW_CANDIDATES, NextWord
from speller.language.prediction import OVERLOOKED
from speller.language.soft_letters import SoftLetters
from speller.language.vocabulary import END

# Only so many runs of each length are continued, and only if they are this probable: each costs a pass of the network.
# Chosen on the development phrases, where 5 and 0.03 saved one selection in 100 but tripled the wait.
_CONTINUED = 3
_WORTH_CONTINUING = 0.09


class Candidates:
    """A run is one or more words with spaces between. Its weight is the joint probability of what has been seen and of
    the message going on with that run, so it includes the weights of the longer runs that begin with it.
    """

    def __init__(
        self, next_word: NextWord, message: str, prefix: str, soft: SoftLetters, passed: Collection[str], longest: int
    ) -> None:
        self._next_word, self._message, self._longest = next_word, message, longest
        self._passed = Counter(passed)
        typed = dict(next_word.completions(message, prefix))
        self.ending = typed.pop(END, 0.0)
        self._typed = typed.keys()
        # Before allowing for suggestions, by the letters alone.
        self._plain = dict(typed)
        # The weight of runs that were meant although a letter came in place of a space or of their suggestion.
        self._slips: defaultdict[str, float] = defaultdict(float)
        for reading, ratio in soft.readings(next_word.share_beginning).items():
            self._add_reading(reading, ratio)
        for suggestion, ratio in soft.missed_suggestions():
            self._slips[suggestion] += ratio * self._probability(suggestion)

        # What longer runs add to, or take from, those with which they begin.
        self._changes: defaultdict[str, float] = defaultdict(float)
        for run, weight in self._slips.items():
            for beginning in (*_beginnings(run), run):
                self._changes[beginning] += weight
        for run, times in self._passed.items():
            if beginnings := _beginnings(run):
                lost = self._plain_weight(run) * self._unnoticed(beginnings[-1]) * (1 - OVERLOOKED**times)
                for beginning in beginnings:
                    self._changes[beginning] -= lost

        self.words = dict(self._plain)
        for word in [*self._passed, *self._changes]:
            if " " not in word and (word in self._plain or word in self._changes):
                self.words[word] = self._weight(word)

    def spelt_right(self) -> float:
        """The weight of the words that begin just as typed."""
        return sum(self.words[word] for word in self._typed)

    def endings(self) -> list[tuple[str, float]]:
        """Weights that do not overlap, each with the run that says which character is next."""
        words = dict(self.words)
        for run, weight in self._slips.items():
            words[run.partition(" ")[0]] -= weight
        return [*words.items(), *self._slips.items()]

    def phrases(self, total: float) -> dict[str, float]:
        """The weights of the likeliest runs of several words. `total` is the weight of all that may be meant."""
        found = {run: self._weight(run) for run in self._changes if 0 < run.count(" ") < self._longest}
        shorter = self.words
        for spaces in range(1, self._longest):
            for run in heapq.nlargest(_CONTINUED, shorter, key=shorter.__getitem__):
                if shorter[run] >= _WORTH_CONTINUING * total:
                    # A model that knows only how common words are would repeat the commonest.
                    for word in (word for word in self._following(run) if word != run.rpartition(" ")[2]):
                        found[f"{run} {word}"] = self._weight(f"{run} {word}")
            shorter = {run: weight for run, weight in found.items() if run.count(" ") == spaces}
        return found

    def _add_reading(self, reading: str, ratio: float) -> None:
        first, space, rest = reading.partition(" ")
        if not space:
            for word, probability in self._next_word.completions(self._message, first, FEW_CANDIDATES).items():
                self._plain[word] = max(self._plain.get(word, 0.0), ratio * probability)
        elif weight := ratio * self._probability(first):
            if not rest:
                self._plain[first] = weight
            elif self._longest > 1:
                for word, probability in self._next_word.completions(self._after(first), rest, FEW_CANDIDATES).items():
                    self._slips[f"{first} {word}"] += weight * probability

    def _weight(self, run: str) -> float:
        return max(self._plain_weight(run) * self._unnoticed(run) + self._changes.get(run, 0.0), 0.0)

    def _unnoticed(self, run: str) -> float:
        """The chance that someone who wants the run has let go by every suggestion that would have helped."""
        return OVERLOOKED ** sum(self._passed[beginning] for beginning in (*_beginnings(run), run))

    def _plain_weight(self, run: str) -> float:
        weight = self._plain.get(run.partition(" ")[0], 0.0)
        return weight and weight * self._going_on(run)

    def _probability(self, run: str) -> float:
        """The probability of the run before any letter of it."""
        first = run.partition(" ")[0]
        if not self._next_word.frequency(first):
            return 0.0
        return self._next_word.completions(self._message, first, FEW_CANDIDATES).get(first, 0.0) * self._going_on(run)

    def _going_on(self, run: str) -> float:
        """The probability of the run's later words, given its first."""
        steps = zip(_beginnings(run), run.split(" ")[1:], strict=True)
        return math.prod(self._following(beginning).get(word, 0.0) for beginning, word in steps)

    def _following(self, run: str) -> dict[str, float]:
        return self._next_word.following(self._after(run))

    def _after(self, run: str) -> str:
        return f"{self._message}{run} "


def _beginnings(run: str) -> list[str]:
    """The shorter runs with which it begins, shortest first."""
    return [run[:index] for index, character in enumerate(run) if character == " "]
