"""A new person's first five minutes in the closed loop: the real keyboard, language and learner, on real EEG."""

import itertools
from collections.abc import Sequence
from statistics import fmean, median
from typing import Any

from benchmarks.learning_stream import RUN, Exhausted, Stream, from_nothing, run_trial, trial_seconds
from benchmarks.people import Characters
from benchmarks.typing_conditions import FULL
from decoder.markers import Trial
from decoder.selecting import Selector
from speller.keyboard.composer import Composer
from speller.keyboard.intent import wanted_key
from speller.language import LanguageModel

_FIVE_MINUTES_S = 300.0
# Each person has this many first sittings, on the same EEG and with other phrases.
_SITTINGS = 3


def first_minutes(people: dict[str, Characters], phrases: Sequence[str], language: LanguageModel) -> dict[str, Any]:
    starts = itertools.count(0, max(len(phrases) // (len(people) * _SITTINGS), 1))
    rows = {}
    for name, characters in people.items():
        turns = [next(starts) % len(phrases) for _ in range(_SITTINGS)]
        rows[name] = [_sitting(characters, [*phrases[turn:], *phrases[:turn]], language) for turn in turns]
    sittings = [sitting for each in rows.values() for sitting in each]
    return {
        "first_selection_s": median(first for first, _ in sittings),
        "chars_in_5_min": fmean(count for _, count in sittings),
        "chars_in_5_min_by_person": {name: fmean(count for _, count in each) for name, each in rows.items()},
    }


def _sitting(characters: Characters, phrases: Sequence[str], language: LanguageModel) -> tuple[float, int]:
    """When the first key was selected, and how many characters were right at five minutes."""
    learner, stream, numbers = from_nothing(characters), Stream(characters), itertools.count()
    selector = Selector(learner)
    seconds, first, finished = 0.0, _FIVE_MINUTES_S, 0
    for phrase in itertools.cycle(phrases):
        composer = Composer(FULL, language)
        while (wanted := wanted_key(composer.board().keys, composer.text, phrase)) is not None:
            board = composer.board()
            right = max(end for end in range(len(phrase) + 1) if composer.text.startswith(phrase[:end]))
            fields = {"keys": board.keys, "prior": board.prior, "stop": board.stop, "retracted": board.retracted}
            try:
                selection = run_trial(selector, Trial(run=RUN, n=0, trial=next(numbers), **fields), stream, wanted)
            except Exhausted:
                return first, finished + right
            took = board.reading_s + trial_seconds(selection.flashes)
            if (seconds := seconds + took) > _FIVE_MINUTES_S:
                return first, finished + right
            first = first if selection.index is None else min(first, seconds)
            composer.stays_awake = learner.acquaintance != "known"
            composer.select(selection, took)
        finished += len(phrase)
    return first, finished
