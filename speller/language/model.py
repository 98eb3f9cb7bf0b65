"""The language model: a word is in the vocabulary, or is spelled like one, or is any string at all."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence

from speller import keys as k
from speller.editor import partial_word
from speller.language.counts import ORDER, Counts
from speller.language.english import SpokenEnglish
from speller.language.prediction import OVERLOOKED, Prediction, character_weights, floored
from speller.language.spelling import Spelling
from speller.language.user_words import UserWords
from speller.language.vocabulary import END, START, sentences

# Weights beside the vocabulary's 1. Codes and serial numbers come in runs.
_SPELLED_LIKE_A_WORD = 0.02
_ANY_STRING = 0.005
_ANY_STRING_AGAIN = 20.0
# Only this much of the text matters.
_CONTEXT = 60
_SPELLING_WORDS = 15_000
# Other programs' recordings copy words from a list, often with no spaces and with errors left in.
_FOREIGN_FLOOR = 0.2
_RUN_ON = 0.3
_LONGEST_RUN_ON_WORD = 12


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
        """Learn a finished message, in place of an earlier form of it."""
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
                words[word] *= OVERLOOKED
        any_string = _ANY_STRING
        if len(history) > 1:
            any_string += _ANY_STRING_AGAIN * self._randomness(history[-1]) ** 2
        characters = self._next_characters(words, prefix, any_string)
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
        """A prior over any grid, such as another program's, whose words may run on with no space between them."""
        prefix = partial_word(k.as_typed(text[-2 * _LONGEST_RUN_ON_WORD :]))
        # The probability of the text up to each place, with a word ending there.
        reached = [1.0] + [0.0] * len(prefix)
        characters: defaultdict[str, float] = defaultdict(float)
        for start in range(len(prefix) + 1):
            stop = min(start + _LONGEST_RUN_ON_WORD, len(prefix))
            for end in range(start + 1, stop + 1):
                reached[end] += _RUN_ON * reached[start] * sum(self._word_probabilities(prefix[start:end]))
            if stop == len(prefix):
                rest = prefix[start:]
                words = self._completions((), rest)
                words.pop(END, None)
                for character, weight in self._next_characters(words, rest, _ANY_STRING).items():
                    characters[character] += reached[start] * weight
        return floored(keys, character_weights(keys, characters), _FOREIGN_FLOOR)

    def _completions(self, history: Sequence[str], prefix: str) -> dict[str, float]:
        words = self._english.completions(history, prefix) if self._english else {}
        return self._user.counts.blend(self._counts.blend(words, history, prefix), history, prefix)

    def _next_characters(self, words: dict[str, float], prefix: str, any_string: float) -> defaultdict[str, float]:
        """The joint probability of the prefix and each next character."""
        characters: defaultdict[str, float] = defaultdict(float)
        for word, weight in words.items():
            characters[word[len(prefix) : len(prefix) + 1] or " "] += weight
        spelling = self._spelling
        spelled = _SPELLED_LIKE_A_WORD * self._spelled(prefix)
        anything = any_string * self._at_random(prefix)
        for character in spelling.alphabet:
            characters[character] += spelled * spelling.probability(prefix, character)
            characters[character] += anything * spelling.at_random(character)
        return characters

    def _word_probabilities(self, word: str) -> tuple[float, float, float]:
        """With no context: as a word in the vocabulary, as one spelled like it, and as any string."""
        known = (self._english.probability(word) if self._english else 0.0) + self._counts.probability(word)
        return (
            known + self._user.counts.probability(word),
            _SPELLED_LIKE_A_WORD * self._spelled(f"{word} "),
            _ANY_STRING * self._at_random(f"{word} "),
        )

    def _randomness(self, word: str) -> float:
        """The probability that a word is just any string. A number says nothing of what follows it."""
        probabilities = self._word_probabilities(word)
        return 0.0 if word[0].isdigit() and len(word) < 5 else probabilities[-1] / sum(probabilities)

    def _spelled(self, text: str) -> float:
        return math.prod(self._spelling.probability(text[:index], character) for index, character in enumerate(text))

    def _at_random(self, text: str) -> float:
        return math.prod(map(self._spelling.at_random, text))
