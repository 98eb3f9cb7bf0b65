"""The language model: a word is in the vocabulary, or is spelled like one, or is any string at all."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property

from speller.language.copy_spelling import LONGEST_WORD, CopySpelling
from speller.language.counts import ORDER, Counts
from speller.language.english import English
from speller.language.prediction import OVERLOOKED, Prediction, character_weights, floored
from speller.language.spelling import Spelling
from speller.language.user_words import UserWords
from speller.language.vocabulary import END, START, sentences
from speller.text import keys as k
from speller.text.editor import partial_word

# Weights beside the vocabulary's 1. Codes and serial numbers come in runs.
_SPELLED_LIKE_A_WORD = 0.02
_ANY_STRING = 0.005
_ANY_STRING_AGAIN = 20.0
# Only this much of the text matters.
_CONTEXT = 60
_SPELLING_WORDS = 15_000
_COPYING_FLOOR = 0.1


class LanguageModel:
    """Made by `load_language`."""

    def __init__(self, english: English | None, counts: Counts, user: UserWords) -> None:
        self._english, self._counts, self._user = english, counts, user
        self._spelling = Spelling((english or counts).vocabulary.commonest("", _SPELLING_WORDS))

    @property
    def notice(self) -> str:
        """Why the user's words are not being saved; empty while all is well."""
        return self._user.notice

    def learn(self, message: str, replacing: str = "") -> None:
        """Learn a finished message, in place of an earlier form of it."""
        self._user.learn(message, replacing)

    def knows(self, text: str) -> bool:
        """Whether every word of the text is in a vocabulary."""
        return all(self._known(word) for sentence in sentences(text) for word in sentence)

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
        """A prior over any grid on which words are being copied, as in other programs' recordings."""
        characters = self._copy_spelling.next_characters(partial_word(k.as_typed(text[-2 * LONGEST_WORD :])))
        return floored(keys, character_weights(keys, characters), _COPYING_FLOOR)

    @cached_property
    def _copy_spelling(self) -> CopySpelling:
        return CopySpelling((self._english or self._counts).vocabulary.frequencies, self._spelling)

    def _completions(self, history: Sequence[str], prefix: str) -> dict[str, float]:
        words = self._english.completions(history, prefix) if self._english else {}
        return self._user.counts.blend(self._counts.blend(words, history, prefix), history, prefix)

    def _next_characters(self, words: dict[str, float], prefix: str, any_string: float) -> defaultdict[str, float]:
        """The joint probability of the prefix and each next character."""
        characters: defaultdict[str, float] = defaultdict(float)
        for word, weight in words.items():
            characters[word[len(prefix) : len(prefix) + 1] or " "] += weight
        spelling = self._spelling
        spelled = _SPELLED_LIKE_A_WORD * spelling.like_a_word(prefix)
        anything = any_string * spelling.at_random(prefix)
        for character in spelling.alphabet:
            characters[character] += spelled * spelling.probability(prefix, character)
            characters[character] += anything * spelling.at_random(character)
        return characters

    def _known(self, word: str) -> float:
        return sum(source.probability(word) for source in (self._english, self._counts, self._user.counts) if source)

    def _randomness(self, word: str) -> float:
        """The probability that a word is just any string. A short number is part of an ordinary sentence."""
        if word[0].isdigit() and len(word) < 5:
            return 0.0
        known = self._known(word)
        anything = _ANY_STRING * self._spelling.at_random(f"{word} ")
        return anything / (anything + known + _SPELLED_LIKE_A_WORD * self._spelling.like_a_word(f"{word} "))
