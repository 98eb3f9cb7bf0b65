"""Choosing the suggestions that save the most time, and remembering those that were let go by."""

import heapq
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from speller.language.prediction import OVERLOOKED, WORTH_A_KEY, WORTH_READING, Prediction, next_character
from speller.language.vocabulary import begins_with
from speller.text import keys as k
from speller.text.editor import edited
from speller.text.writing import partial_word

# All in selections. A word that is likely enough to offer would be offered after one more letter, so it saves one.
_FIRST_WORD_SAVES = 1.0
# Chosen on the development phrases; from 0.9 to 1.4 it makes little difference.
_FURTHER_WORD_SAVES = 1.1
# A suggestion that mends a letter also saves the Delete.
_MENDING_SAVES = 1.0
# Derived: 0.15 s to read a word, against about 10 s a selection.
_FURTHER_WORD_COSTS = 0.015
# Only this many of the likeliest for each key are tried. Chosen to keep the choice within milliseconds.
_TRIED_FOR_A_KEY = 3


@dataclass(frozen=True)
class Offer:
    """The suggestions for one board, likeliest first, each with the probability that it is the key wanted.

    `characters` is what they leave to each next character. `mistyped` is the probability that a letter of the word in
    progress is wrong, and that no suggestion puts it right. `ending` is that of the message's end.
    """

    suggestions: Mapping[str, float]
    characters: Mapping[str, float]
    mistyped: float = 0.0
    ending: float = 0.0


def best_offer(prediction: Prediction, room: int) -> Offer:
    """Fill up to `room` keys, each time with what adds most to the time that the board is expected to save."""
    runs = {**prediction.words, **prediction.phrases}
    worthy = [run for run, p in runs.items() if p >= WORTH_A_KEY and run not in prediction.withheld]
    tried = heapq.nlargest(_TRIED_FOR_A_KEY * room, worthy, key=runs.__getitem__)
    savings = {run: _saving(run, prediction.prefix) for run in tried}

    def worth(chosen: Collection[str]) -> float:
        saved = sum(savings[run] * chance for run, chance in _chances(chosen, runs).items())
        return saved - _FURTHER_WORD_COSTS * sum(run.count(" ") for run in chosen)

    def with_one_more(chosen: list[str]) -> list[str]:
        return max([chosen, *([*chosen, run] for run in tried if run not in chosen)], key=worth)

    chosen: list[str] = []
    for _ in range(room):
        chosen = with_one_more(chosen)
    # A later choice may have taken most of an earlier one's use, so each has to win its key again.
    for run in list(chosen):
        chosen = with_one_more([other for other in chosen if other != run])

    chances = _chances(sorted(chosen, key=runs.__getitem__, reverse=True), runs)
    if sum(chances.values()) < WORTH_READING:
        chances = {}
    suggestions = {run: (1 - OVERLOOKED) * chance for run, chance in chances.items()}
    characters = dict(prediction.characters)
    for run, chance in suggestions.items():
        character = next_character(run, prediction.prefix)
        characters[character] = max(characters.get(character, 0.0) - chance, 0.0)
    mended = sum(chance for run, chance in suggestions.items() if _mends(run, prediction.prefix))
    return Offer(suggestions, characters, max(prediction.mistyped - mended, 0.0), prediction.ending)


def _saving(run: str, prefix: str) -> float:
    further = _FURTHER_WORD_SAVES * run.count(" ")
    first = run.partition(" ")[0]
    if first == prefix:
        # Space does as much.
        return further
    return _FIRST_WORD_SAVES + further + _MENDING_SAVES * _mends(run, prefix)


def _mends(run: str, prefix: str) -> bool:
    return not begins_with(run, prefix)


def _chances(chosen: Collection[str], runs: Mapping[str, float]) -> dict[str, float]:
    """The probability that each is the longest of those chosen that is right."""
    chances = {run: runs[run] for run in chosen}
    for run in chosen:
        shorter = run.rpartition(" ")[0]
        while shorter and shorter not in chances:
            shorter = shorter.rpartition(" ")[0]
        if shorter:
            chances[shorter] = max(chances[shorter] - runs[run], 0.0)
    return chances


class Offered:
    """What was on offer at each beginning of the text. Whoever took I with I NEED on offer wants no NEED next."""

    def __init__(self) -> None:
        self._outcomes: dict[str, list[str]] = {}

    def record(self, text: str, suggestions: Sequence[str] | Mapping[str, float]) -> None:
        """Note the suggestions of the board that is shown for the text."""
        self._outcomes = {earlier: texts for earlier, texts in self._outcomes.items() if text.startswith(earlier)}
        if suggestions:
            self._outcomes[text] = [edited(text, k.word_key(suggestion)) for suggestion in suggestions]

    def passed(self, text: str) -> tuple[str, ...]:
        """What was let go by on the way to the text, from the start of the word in progress on, as often as it was."""
        message = text.removesuffix(partial_word(text))
        return tuple(
            outcome.removeprefix(message).strip()
            for earlier, outcomes in self._outcomes.items()
            if earlier != text and text.startswith(earlier)
            for outcome in outcomes
            if outcome.startswith(message) and outcome != message
        )
