"""Mixing a neural model's next token into the n-grams' next word.

One pass of the network serves a whole word: the n-grams share out each token's probability among the words that begin
with that token. The mixture is then the product of the two models, each raised to a power.
"""

from collections.abc import Callable, Collection, Mapping
from importlib.resources import files

import numpy as np
from numpy.typing import NDArray

from speller.language.network import Network
from speller.language.vocabulary import END
from speller.text.writing import in_lower_case

# Both powers were chosen on the development phrases, for the highest probability of their words.
_NGRAM_POWER = 0.3
_NEURAL_POWER = 0.6
# The words of this many of the likeliest tokens are scored, however rare they are. Chosen to fill a board many times.
_NOMINEES = 200
_TINY = 1e-12
_ENDINGS = (".", "?", "!", "\n")
# Of eight forms of prompt, a chat in lower case best predicted the development phrases. It also needs no guess at which
# of the keyboard's capitals are real.
_SPEAKER = "me:"

Mix = Callable[[Mapping[str, float]], dict[str, float]]


def prompt(*, english: bool) -> str:
    """What the network reads before the message. English examples would mislead it in any other language."""
    if not english:
        return _SPEAKER
    lines = (files(__package__) / "prompt.txt").read_text("utf-8").splitlines()
    examples = "".join(f"{_SPEAKER} {line.lower()}\n" for line in lines if not line.startswith("#"))
    return examples + _SPEAKER


def as_written(message: str, *, dotted_i: bool = False) -> str:
    """The message as it follows the prompt. A token carries the space before its word."""
    return "".join(f" {word}" for word in in_lower_case(message, dotted_i=dotted_i).split())


class NeuralWords:
    """A network, and the tokens with which each word of a vocabulary begins. `frequencies` sum to about 1."""

    def __init__(self, network: Network, frequencies: Mapping[str, float], *, dotted_i: bool = False) -> None:
        self._network, self._dotted_i = network, dotted_i
        self._endings = sorted({network.first_tokens([mark])[0] for mark in _ENDINGS})
        # The message's end is one more word, whose token stands for all the marks that end one.
        words = sorted(frequencies, key=frequencies.__getitem__)
        self._rows = {word: row for row, word in enumerate([*words, END])}
        self._frequencies = np.array([*map(frequencies.__getitem__, words), 0.0])
        lowered = [f" {in_lower_case(word, dotted_i=dotted_i)}" for word in words]
        capitalised = [f" {word[0]}{lower[2:]}" for word, lower in zip(words, lowered, strict=True)]
        pairs = list(zip(network.first_tokens(lowered), network.first_tokens(capitalised), strict=True))
        # [words, 2]: in lower case, and with a capital.
        self._tokens = np.array([*pairs, (self._endings[0],) * 2])
        self._commonest = {token: word for word, pair in zip(words, pairs, strict=True) for token in pair}
        self._token_frequencies = _by_token(self._tokens, self._frequencies, 0)

    def after(
        self, message: str, ngrams: Callable[[Collection[str]], dict[str, float]]
    ) -> tuple[dict[str, float], Mix]:
        """Run the network. `ngrams(words)` gives the n-grams' probabilities of the common words and of those words.

        Return the mixture's probabilities of the same, and a function that mixes those of any other words.
        """
        n_tokens = len(self._token_frequencies)
        predicted = self._network.next_tokens(as_written(message, dotted_i=self._dotted_i)).astype(float)
        predicted[self._endings[0]] = predicted[self._endings].sum()
        predicted = predicted[:n_tokens]
        likeliest = np.argsort(-predicted)[:_NOMINEES].tolist()
        head = ngrams([self._commonest[token] for token in likeliest if token in self._commonest])

        # The n-grams' probability of each token: exact for the words scored, and by frequency for all the others.
        rows, probabilities = self._arrays(head)
        scored_frequencies = _by_token(self._tokens[rows], self._frequencies[rows], n_tokens)
        others = np.maximum(self._token_frequencies - scored_frequencies, 0.0)
        others *= max(1 - probabilities.sum(), _TINY) / (others.sum() / 2 + _TINY)
        expected = _by_token(self._tokens[rows], probabilities, n_tokens) + others
        ratios = (predicted / (expected + _TINY)).astype(np.float32)

        def product(rows: NDArray[np.intp], probabilities: NDArray[np.float64]) -> NDArray[np.float64]:
            neural = probabilities * np.minimum(ratios[self._tokens[rows]].sum(axis=1), 1 / (probabilities + _TINY))
            return np.asarray(probabilities**_NGRAM_POWER * neural**_NEURAL_POWER)

        # The words scored keep their share of the whole, which saves summing over the vocabulary.
        scale = probabilities.sum() / (product(rows, probabilities).sum() + _TINY)

        def mix(words: Mapping[str, float]) -> dict[str, float]:
            return dict(zip(words, (scale * product(*self._arrays(words))).tolist(), strict=True))

        return mix(head), mix

    def _arrays(self, words: Mapping[str, float]) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        rows = np.fromiter(map(self._rows.__getitem__, words), np.intp, len(words))
        return rows, np.fromiter(words.values(), np.float64, len(words))


def _by_token(tokens: NDArray[np.intp], weights: NDArray[np.float64], n_tokens: int) -> NDArray[np.float64]:
    """Sum the words' weights [words] into each of their tokens [words, 2]."""
    return np.asarray(np.bincount(tokens.ravel(), np.repeat(weights, 2), n_tokens), np.float64)
