"""What the language expects next, and how that becomes a prior that leaves every key typeable."""

import heapq
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from speller import keys as k

# No key starts a trial likelier than this, so that the EEG always has the last word.
_CEILING = 0.75


@dataclass(frozen=True)
class Prediction:
    """Probabilities, given the text so far, of the word being typed, the next character, and the message's end."""

    prefix: str
    words: Mapping[str, float]
    characters: Mapping[str, float]
    ending: float

    def best_words(self, count: int, at_least: float = 0.0) -> tuple[str, ...]:
        """The likeliest words that would save a selection, best first."""
        useful = (word for word, p in self.words.items() if p >= at_least and word != self.prefix)
        return tuple(heapq.nlargest(count, useful, key=self.words.__getitem__))


def floored(keys: Sequence[str], weights: Sequence[float], floor: float) -> tuple[float, ...]:
    """Normalise the weights, with at least the share `floor` spread evenly over the keys that are not empty."""
    live = [k.kind(key) != "empty" for key in keys]
    if not any(live):
        live = [True] * len(keys)
    even = 1 / sum(live)
    total = sum(weight for weight, used in zip(weights, live, strict=True) if used)
    if not total:
        total = floor = 1.0
    top = max(weights) / total
    if top > _CEILING > even:
        floor = max(floor, (top - _CEILING) / (top - even))
    return tuple(
        ((1 - floor) * weight / total + floor * even) * used for weight, used in zip(weights, live, strict=True)
    )
