"""Counts of words, pairs and triples, which sharpen another model or stand alone."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from speller.language.vocabulary import CANDIDATES, END, START, Vocabulary, begins_with, sentences

ORDER = 3


class Counts:
    """Interpolates its frequencies with another model's, after Witten and Bell.

    Single words weigh as much as the other model once `caution` have been counted, but never more than the share
    `most`. The larger `novelty` is, the more often a context must repeat itself to be trusted.
    """

    def __init__(self, caution: float = 0.0, most: float = 1.0, novelty: float = 3.0) -> None:
        self._caution, self._most, self._novelty = caution, most, novelty
        self._following: defaultdict[tuple[str, ...], dict[str, float]] = defaultdict(dict)
        self._vocabulary: Vocabulary | None = None
        self._total = 0.0

    @property
    def vocabulary(self) -> Vocabulary:
        if self._vocabulary is None:
            self._vocabulary = Vocabulary({word: n for word, n in self._following[()].items() if word != END})
        return self._vocabulary

    def add_words(self, words: Iterable[str]) -> None:
        """Count words that have no context."""
        for word in words:
            self._add((), word, 1)

    def add_entry(self, words: Sequence[str], count: float) -> None:
        """Count a line of a list: a word, or words that go together."""
        for index, word in enumerate(words):
            self._add((), word, count)
            if index:
                self._add((words[index - 1],), word, count)

    def add_sentences(self, text: str, count: int = 1) -> None:
        """A negative count forgets."""
        for sentence in filter(None, sentences(text)):
            words = (START, *sentence, END)
            for index in range(1, len(words)):
                for start in range(max(index + 1 - ORDER, 0), index + 1):
                    self._add(words[start:index], words[index], count)

    def probability(self, word: str) -> float:
        """What single words add to the word's probability."""
        count = self._following[()].get(word)
        return self._word_share * count / self._total if count else 0.0

    def blend(
        self,
        others: dict[str, float],
        history: Sequence[str],
        prefix: str,
        limit: int = CANDIDATES,
        also: Collection[str] = (),
    ) -> dict[str, float]:
        """The probabilities, after the history, of words with the prefix. `others` are the other model's.

        Of single words only the `limit` commonest count, and `also`.
        """
        if not self._following[()]:
            return others
        levels = []
        remaining = 1.0
        for start in range(len(history)):
            if seen := self._following.get(tuple(history[start:])):
                total = sum(seen.values())
                share = remaining * total / (total + self._novelty * (len(seen) + 1))
                levels.append((seen, share / total, [word for word in seen if begins_with(word, prefix)]))
                remaining -= share
        share = remaining * self._word_share
        levels.append((self._following[()], share / self._total, self.vocabulary.commonest(prefix, limit, also)))
        blended = {word: (remaining - share) * p for word, p in others.items()}
        for seen, each, words in levels:
            for word in words:
                blended[word] = blended.get(word, 0.0) + each * seen[word]
        return blended

    @property
    def _word_share(self) -> float:
        return min(self._total / (self._total + self._caution), self._most)

    def _add(self, context: tuple[str, ...], word: str, count: float) -> None:
        seen = self._following[context]
        seen[word] = seen.get(word, 0.0) + count
        if seen[word] <= 0:
            del seen[word]
        if not context:
            self._total += count
            self._vocabulary = None
