"""The language model: a word is in the vocabulary, or is spelled like one, or is any string at all."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence

from speller import keys as k
from speller.editor import partial_word
from speller.language.counts import ORDER, Counts
from speller.language.english import SpokenEnglish
from speller.language.prediction import Prediction, floored
from speller.language.spelling import Spelling
from speller.language.user_words import UserWords
from speller.language.vocabulary import END, START, sentences

_SPELLED_LIKE_A_WORD = 0.02
_ANY_STRING = 0.005
# The chance that a typist overlooks their word among the suggestions.
_OVERLOOKED = 0.05
# Only this much of the text matters.
_CONTEXT = 80
_SPELLING_WORDS = 15_000
_FOREIGN_FLOOR = 0.2


class LanguageModel:
    """Made by `load_language`."""

    def __init__(self, english: SpokenEnglish | None, counts: Counts, user: UserWords) -> None:
        self._english, self._counts, self._user = english, counts, user
        self._spelling = Spelling((english or counts).vocabulary.commonest("", _SPELLING_WORDS))

    @property
    def notice(self) -> str:
        """Why the user's words are not being saved; empty while all is well."""
        return self._user.notice

    def learn(self, message: str, replacing: str = "") -> None:
        """Learn a finished message, in place of an earlier and shorter form of it."""
        self._user.learn(message, replacing)

    def predict(self, text: str, passed: Collection[str] = ()) -> Prediction:
        """Predict what follows the text, for a typist who has let the `passed` suggestions go by."""
        text = k.as_typed(text[-_CONTEXT:])
        prefix = partial_word(text)
        history = (START, *sentences(text.removesuffix(prefix))[-1])[1 - ORDER :]
        words = self._completions(history, prefix)
        ending = words.pop(END, 0.0)
        for word in passed:
            if word in words:
                words[word] *= _OVERLOOKED
        characters = self._next_characters(words, prefix)
        total = sum(characters.values())
        if not prefix and text and not text.endswith(" "):
            characters[" "] += total
            total *= 2
        return Prediction(
            prefix,
            {word: weight / total for word, weight in words.items()},
            {character: weight / total for character, weight in characters.items()},
            ending if len(history) > 1 else 0.0,
        )

    def key_prior(self, keys: Sequence[str], text: str) -> tuple[float, ...]:
        """A prior over any grid, such as another program's."""
        characters = self.predict(text).characters
        weights = [characters.get(k.as_typed(k.content(key))[:1], 0.0) for key in keys]
        return floored(keys, weights, _FOREIGN_FLOOR)

    def _completions(self, history: Sequence[str], prefix: str) -> dict[str, float]:
        words = self._english.completions(history, prefix) if self._english else {}
        return self._user.counts.blend(self._counts.blend(words, history, prefix), history, prefix)

    def _next_characters(self, words: dict[str, float], prefix: str) -> defaultdict[str, float]:
        """The joint probability of the prefix and each next character."""
        characters: defaultdict[str, float] = defaultdict(float)
        for word, weight in words.items():
            characters[word[len(prefix) : len(prefix) + 1] or " "] += weight
        spelling = self._spelling
        spelled = _SPELLED_LIKE_A_WORD * math.prod(spelling.probability(prefix[:i], c) for i, c in enumerate(prefix))
        anything = _ANY_STRING / len(spelling.alphabet) ** (len(prefix) + 1)
        for character in spelling.alphabet:
            characters[character] += spelled * spelling.probability(prefix, character) + anything
        return characters
