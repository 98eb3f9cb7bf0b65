"""A new person's first five minutes in the closed loop: the real keyboard, language and learner, on real EEG."""

import functools
import itertools
from collections.abc import Sequence
from statistics import fmean, median
from typing import Any

from benchmarks.learning_stream import Exhausted, Stream, from_nothing
from benchmarks.people import Characters
from benchmarks.typing_loop import Sitting, Speller, correct_characters
from decoder.selecting import Selector
from speller.keyboard.intent import wanted_key

_FIVE_MINUTES_S = 300.0
# Each person has this many first sittings, on the same EEG and with other phrases.
_SITTINGS = 3


def first_minutes(people: dict[str, Characters], phrases: Sequence[str], speller: Speller) -> dict[str, Any]:
    starts = itertools.count(0, max(len(phrases) // (len(people) * _SITTINGS), 1))
    rows = {}
    for name, characters in people.items():
        turns = [next(starts) % len(phrases) for _ in range(_SITTINGS)]
        rows[name] = [_sitting(characters, [*phrases[turn:], *phrases[:turn]], speller) for turn in turns]
    sittings = [sitting for each in rows.values() for sitting in each]
    return {
        "first_selection_s": median(first for first, _ in sittings),
        "chars_in_5_min": fmean(count for _, count in sittings),
        "chars_in_5_min_by_person": {name: fmean(count for _, count in each) for name, each in rows.items()},
    }


def _sitting(characters: Characters, phrases: Sequence[str], speller: Speller) -> tuple[float, int]:
    """When the first key was selected, and how many characters were right at five minutes."""
    learner, stream = from_nothing(characters), Stream(characters)
    sitting = Sitting(speller, selector=Selector(learner))
    seconds, first, finished = 0.0, _FIVE_MINUTES_S, 0
    for phrase in itertools.cycle(phrases):
        sitting.composer = composer = speller.composer()
        while True:
            composer.new_typist = learner.acquaintance != "known"
            if (wanted := wanted_key(composer.board().keys, composer.text, phrase)) is None:
                break
            right = correct_characters(composer.text, phrase)
            try:
                selection, _, took = sitting.step(functools.partial(stream.lines, key=wanted))
            except Exhausted:
                return first, finished + right
            if (seconds := seconds + took) > _FIVE_MINUTES_S:
                return first, finished + right
            first = first if selection.index is None else min(first, seconds)
        finished += len(phrase)
    return first, finished
