"""What the language expects next, and how that becomes a prior that leaves every key typeable."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from speller.language.vocabulary import unaccented
from speller.text import keys as k
from speller.text.writing import as_typed

# The chance that a typist overlooks their word among the suggestions.
OVERLOOKED = 0.1
# No key starts a trial likelier than this, so that the EEG always has the last word.
_CEILING = 0.75
# How likely one suggestion must be, and all of them together.
WORTH_A_KEY = 0.002
WORTH_READING = 0.1


@dataclass(frozen=True)
class Prediction:
    """Probabilities, given the text so far, of the word being typed, the next character, and the message's end.

    `phrases` are those of the message going on with several words, from the one being typed. `withheld` are the likely
    words and phrases that may not be suggested. `mistyped` is the probability that the prefix is not what was meant.
    """

    prefix: str
    words: Mapping[str, float]
    characters: Mapping[str, float]
    ending: float
    phrases: Mapping[str, float] = field(default_factory=dict)
    withheld: frozenset[str] = frozenset()
    mistyped: float = 0.0


def next_character(run: str, prefix: str) -> str:
    """What someone who means the words types after the prefix, if they carry on past any wrong letter in it."""
    return run[len(prefix) : len(prefix) + 1] or " "


def character_weights(keys: Sequence[str], characters: Mapping[str, float]) -> list[float]:
    """Each key's weight from those of the characters. An accented letter that has no key counts for the plain one."""
    typed = [as_typed(k.content(key))[:1] if k.kind(key) == "character" else "" for key in keys]
    weights = dict.fromkeys(typed, 0.0)
    for character, weight in characters.items():
        if (first := character if character in weights else unaccented(character)) in weights:
            weights[first] += weight
    return [weights[first] / typed.count(first) for first in typed]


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
