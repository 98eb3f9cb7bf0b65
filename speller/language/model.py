"""The language model: a word is in the vocabulary, or is spelled like one, or is any string at all."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property

from speller.language.candidates import Candidates
from speller.language.copy_spelling import LONGEST_WORD, CopySpelling
from speller.language.counts import Counts
from speller.language.general import GeneralModel
from speller.language.next_word import NextWord, history_of
from speller.language.offensive import Offensive
from speller.language.prediction import WORTH_A_KEY, Prediction, character_weights, floored, next_character
from speller.language.soft_letters import SoftLetters
from speller.language.spelling import Spelling
from speller.language.user_words import UserWords
from speller.language.vocabulary import sentences, unaccented
from speller.locales import load_locale
from speller.text.writing import WORD, as_typed, partial_word

# Weights beside the vocabulary's 1. Codes and serial numbers come in runs.
_SPELLED_LIKE_A_WORD = 0.02
_ANY_STRING = 0.005
_ANY_STRING_AGAIN = 20.0
# Only this much of an endless word matters.
_LONGEST_PREFIX = 60
# Chosen: how many of the commonest words teach spelling, and the share of a copying prior that is spread evenly.
_SPELLING_WORDS = 15_000
_COPYING_FLOOR = 0.1


class LanguageModel:
    """Made by `load_language`. Its `next_word` may be replaced by one that has a neural model."""

    def __init__(
        self, general: GeneralModel | None, counts: Counts, user: UserWords, offensive: Offensive | None = None
    ) -> None:
        self._general, self._counts, self._user = general, counts, user
        self._offensive = offensive or Offensive(load_locale("en"))
        self.next_word = NextWord(general, counts, user)
        self._spelling = Spelling((general or counts).vocabulary.commonest("", _SPELLING_WORDS))

    @property
    def notice(self) -> str:
        """Why the user's words are not being saved; empty while all is well."""
        return self._user.notice

    def learn(self, message: str, replacing: str = "") -> None:
        """Learn a finished message, in place of an earlier form of it."""
        self._user.learn(message, replacing)

    def knows(self, text: str) -> bool:
        """Whether every word of the text is in a vocabulary."""
        return all(self.next_word.frequency(word) for sentence in sentences(text) for word in sentence)

    def predict(
        self,
        text: str,
        passed: Collection[str] = (),
        *,
        letters: Sequence[Mapping[str, float]] = (),
        longest: int = 1,
        typeable: str | None = None,
    ) -> Prediction:
        """Predict what follows the text, for a typist who has let the `passed` suggestions go by.

        `letters` hold, for each of the text's last letters, the likelihood of each key of the board that typed it.
        `longest` is the most words in a suggestion, and `typeable` the characters that it may hold; None allows any.
        """
        text = as_typed(text)
        prefix = partial_word(text[-_LONGEST_PREFIX:])
        message = text.removesuffix(prefix)
        history = history_of(message)
        soft = SoftLetters(prefix, letters)
        candidates = Candidates(self.next_word, message, prefix, soft, passed, longest)

        any_string = _ANY_STRING
        if len(history) > 1:
            any_string += _ANY_STRING_AGAIN * self._randomness(history[-1]) ** 2
        characters = self._after_unknown(prefix, any_string * soft.total_ratio)
        misspelt_strings = any_string * (soft.total_ratio - 1) * self._spelling.at_random(prefix)
        spelt_right = sum(characters.values()) - misspelt_strings + candidates.spelt_right()
        for run, weight in candidates.endings():
            characters[next_character(run, prefix)] += max(weight, 0.0)
        total = sum(characters.values())
        mistyped = min(max(1 - spelt_right / total, 0.0), 1.0) if letters else 0.0
        if not prefix and text and not text.endswith(" "):
            characters[" "] += total
            total *= 2

        words = {word: weight / total for word, weight in candidates.words.items()}
        phrases = {phrase: weight / total for phrase, weight in candidates.phrases(total).items()}
        likely = [run for run, p in (words | phrases).items() if p >= WORTH_A_KEY]
        return Prediction(
            prefix,
            words,
            {character: weight / total for character, weight in characters.items()},
            candidates.ending if len(history) > 1 else 0.0,
            phrases,
            frozenset(run for run in likely if not self._may_suggest(run, text, typeable)),
            mistyped,
        )

    def key_prior(self, keys: Sequence[str], text: str) -> tuple[float, ...]:
        """A prior over any grid on which words are being copied, as in other programs' recordings."""
        characters = self._copy_spelling.next_characters(partial_word(as_typed(text[-2 * LONGEST_WORD :])))
        return floored(keys, character_weights(keys, characters), _COPYING_FLOOR)

    @cached_property
    def _copy_spelling(self) -> CopySpelling:
        return CopySpelling((self._general or self._counts).vocabulary.frequencies, self._spelling)

    def _may_suggest(self, run: str, text: str, typeable: str | None) -> bool:
        """An accented letter is typeable if its plain one is, as that is how a keyboard without accents gets them."""
        if typeable is not None:
            spellings = zip(run, unaccented(run), strict=True)
            if not all(letter in typeable or plain in typeable for letter, plain in spellings):
                return False
        offensive = (word for word in run.split(" ") if self._offensive.holds(word))
        return all(self._user.counts.probability(word) or word in WORD.findall(text) for word in offensive)

    def _after_unknown(self, prefix: str, any_string: float) -> defaultdict[str, float]:
        """The joint probability of the prefix and each next character, for what is in no vocabulary."""
        characters: defaultdict[str, float] = defaultdict(float)
        spelling = self._spelling
        spelled = _SPELLED_LIKE_A_WORD * spelling.like_a_word(prefix)
        anything = any_string * spelling.at_random(prefix)
        for character in spelling.alphabet:
            characters[character] += spelled * spelling.probability(prefix, character)
            characters[character] += anything * spelling.at_random(character)
        return characters

    def _randomness(self, word: str) -> float:
        """The probability that a word is just any string. A short number is part of an ordinary sentence."""
        if word[0].isdigit() and len(word) < 5:
            return 0.0
        known = self.next_word.frequency(word)
        anything = _ANY_STRING * self._spelling.at_random(f"{word} ")
        return anything / (anything + known + _SPELLED_LIKE_A_WORD * self._spelling.like_a_word(f"{word} "))
