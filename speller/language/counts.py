"""Counts of words, pairs and triples, which sharpen another model or stand alone."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from speller.language.vocabulary import END, START, Vocabulary, sentences

ORDER = 3
_CANDIDATES = 2500


class Counts:
    """`caution` is how many words must have been counted before their frequencies weigh as much as the other model."""

    def __init__(self, caution: float = 0.0, novelty: float = 3.0, most: float = 1.0) -> None:
        self._caution, self._novelty, self._most = caution, novelty, most
        self._following: defaultdict[tuple[str, ...], Counter[str]] = defaultdict(Counter)
        self._vocabulary: Vocabulary | None = None
        self._total = 0.0

    @property
    def vocabulary(self) -> Vocabulary:
        if self._vocabulary is None:
            self._vocabulary = Vocabulary({word: n for word, n in self._following[()].items() if word != END})
        return self._vocabulary

    def add(self, words: Sequence[str], count: int = 1) -> None:
        """Count the last of the words as following the others."""
        self._following[tuple(words[:-1])][words[-1]] += count
        if len(words) == 1:
            self._total += count
            self._vocabulary = None

    def add_text(self, text: str, count: int = 1) -> None:
        for sentence in filter(None, sentences(text)):
            # A lone word is an entry in a list, and says nothing of how sentences begin.
            words = [START, *sentence, END] if len(sentence) > 1 else sentence
            for end in range(1 + (len(words) > 1), len(words) + 1):
                for start in range(max(end - ORDER, 0), end):
                    self.add(words[start:end], count)

    def blend(self, others: dict[str, float], history: Sequence[str], prefix: str) -> dict[str, float]:
        """Interpolate the probabilities of words with the prefix, trusting a context as far as it has repeated itself."""
        if not self._total:
            return others
        levels = []
        remaining = 1.0
        for length in range(len(history), 0, -1):
            if seen := self._following.get(tuple(history[-length:])):
                total = seen.total()
                share = remaining * total / (total + self._novelty * (len(seen) + 1))
                levels.append((seen, share / total, [word for word in seen if word.startswith(prefix)]))
                remaining -= share
        share = remaining * min(self._total / (self._total + self._caution), self._most)
        words = self.vocabulary.commonest(prefix, _CANDIDATES) + ([] if prefix else [END])
        levels.append((self._following[()], share / self._total, words))
        blended = {word: (remaining - share) * p for word, p in others.items()}
        for seen, each, words in levels:
            for word in words:
                blended[word] = blended.get(word, 0.0) + each * seen[word]
        return blended
