"""What the letters of the word in progress may really have been, given the EEG's evidence for each."""

import heapq
import math
from collections.abc import Callable, Iterator, Mapping, Sequence

from speller.text import keys as k
from speller.text.writing import as_typed, is_mark

# Likelihood ratios are kept between this and its inverse, so that their products stay finite.
_LEAST_RATIO = 1e-7
# How many readings are followed. Chosen to keep a prediction within milliseconds.
_BEAM = 12


class SoftLetters:
    """`letters` hold, for each of the prefix's last letters, the likelihood of each key of the board that typed it.

    Each may have its own scale. A letter with no evidence, or none for the key that was typed, is sure.
    """

    def __init__(self, prefix: str, letters: Sequence[Mapping[str, float]]) -> None:
        self._prefix = prefix
        padded = [*[{}] * len(prefix), *letters][len(letters) :]
        # For each letter, the likelihood of each character and suggestion over that of the typed one.
        self._characters: list[dict[str, float]] = []
        self._suggestions: list[dict[str, float]] = []
        for typed, likelihoods in zip(prefix, padded, strict=True):
            characters, suggestions = {typed: 1.0}, {}
            for key, ratio in _ratios(typed, likelihoods):
                if k.parse(key)[0] == "word":
                    suggestions[k.content(key)] = ratio
                elif len(key) == 1 and (key.isalnum() or is_mark(key) or key in " '"):
                    characters[as_typed(key)[0]] = ratio
            self._characters.append(characters)
            self._suggestions.append(suggestions)

    @property
    def total_ratio(self) -> float:
        """The likelihood ratio summed over all strings; 1 if every letter is sure."""
        return math.prod(sum(characters.values()) for characters in self._characters)

    def readings(self, share_beginning: Callable[[str], float]) -> dict[str, float]:
        """The most promising beginnings of words other than the one typed, with their likelihood ratios.

        A reading has at most one space. `share_beginning` says how much of the vocabulary begins a certain way.
        """

        def promise(reading: str, ratio: float) -> float:
            # The root leaves room for rare words, which the context may yet favour.
            return ratio * math.prod(share_beginning(part) for part in reading.split(" ")) ** 0.5

        if all(len(characters) == 1 for characters in self._characters):
            return {}
        beam = {"": 1.0}
        for characters in self._characters:
            longer = {
                reading + character: so_far * ratio
                for reading, so_far in beam.items()
                for character, ratio in characters.items()
                if character != " " or (reading and " " not in reading)
            }
            promises = {reading: promise(reading, ratio) for reading, ratio in longer.items()}
            best = heapq.nlargest(_BEAM, promises, key=promises.__getitem__)
            beam = {reading: longer[reading] for reading in best if promises[reading]}
        beam.pop(self._prefix, None)
        return beam

    def missed_suggestions(self) -> Iterator[tuple[str, float]]:
        """Suggestions that may have been meant in place of a letter, with the likelihood ratio of all the letters."""
        for place, suggestions in enumerate(self._suggestions):
            for suggestion, ratio in suggestions.items():
                spelt = suggestion.ljust(len(self._prefix))
                others = (
                    ratios.get(spelt[index], 0.0) for index, ratios in enumerate(self._characters) if index != place
                )
                if whole := ratio * math.prod(others):
                    yield suggestion, whole


def _ratios(typed: str, likelihoods: Mapping[str, float]) -> Iterator[tuple[str, float]]:
    if (reference := likelihoods.get(typed) or likelihoods.get(typed.lower(), 0.0)) > 0:
        for key, likelihood in likelihoods.items():
            if likelihood >= _LEAST_RATIO * reference:
                yield key, min(likelihood / reference, 1 / _LEAST_RATIO)
