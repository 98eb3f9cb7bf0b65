"""A person's real half-sequences, dealt to the product's selector in recorded order, and each of them once."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

import calibration
from benchmarks import typing_loop
from benchmarks.people import COLUMNS, ROWS, SIDE, Characters
from benchmarks.typing_conditions import FULL
from benchmarks.typing_loop import RUN
from decoder.arrays import Floats
from decoder.learning import Learner
from decoder.markers import End, Trial
from decoder.messages import Selection
from decoder.model import Model
from decoder.selecting import Observer, Selector
from decoder.settings import Settings
from decoder.signal.epochs import HalfSequence
from decoder.signal.filtering import Preprocessing
from speller.keyboard.costs import error_costs
from speller.keyboard.layouts import load_layout

PLAIN_KEYS = tuple(map(str, range(SIDE**2)))


class Exhausted(Exception):
    """The person's recording has no half-sequence left."""


@dataclass
class Stream:
    """Real rows stay rows and real columns stay columns. `fault` changes the epochs from when it is set."""

    characters: Characters
    fault: Callable[[Floats], Floats] | None = None
    # How many half-sequences of rows, and of columns, have been used.
    used: list[int] = field(default_factory=lambda: [0, 0])
    _first_axis: int = 0

    def half_sequence(self, trial: Trial, number: int, key: int) -> HalfSequence:
        """The trial's half-sequence of this number, where rows and columns alternate."""
        # Whichever of rows and columns is behind goes first, so that the two stay in the same character.
        if number == 0:
            self._first_axis = int(self.used[1] < self.used[0])
        axis = (self._first_axis + number) % 2
        epochs = self.lines(axis, key)
        return HalfSequence(trial.trial, trial, (ROWS, COLUMNS)[axis], np.zeros(SIDE), epochs, SIDE * (number + 1))

    def lines(self, axis: int, key: int) -> Floats:
        """The epochs of the next rows (0) or columns (1), turned so that the real target lands on `key`."""
        character, sequence = divmod(self.used[axis], self.characters.epochs.shape[1])
        if character >= len(self.characters):
            raise Exhausted
        self.used[axis] += 1
        turn = divmod(key, SIDE)[axis] - self.characters.targets[character, axis]
        epochs = np.roll(self.characters.epochs[character, sequence, axis], turn, axis=0)
        return self.fault(epochs) if self.fault else epochs


def run_trial(selector: Selector, trial: Trial, stream: Stream, key: int) -> Selection:
    """Flash until the trial is decided, and no longer. If the stream ends first, the best guess is taken."""
    selector.push(trial)
    number = 0
    selections: list[Selection] = []
    while not selections:
        try:
            events = selector.push(stream.half_sequence(trial, number, key))
        except Exhausted:
            if trial.stop and trial.stop.attention_odds:
                selector.push(End(run=RUN, n=0, trial=trial.trial, cancelled=True))
                raise
            events = selector.push(End(run=RUN, n=0, trial=trial.trial))
        selections = [event for event in events if isinstance(event, Selection)]
        number += 1
    selector.push(End(run=RUN, n=0, trial=trial.trial, cancelled=selections[0].index is None))
    return selections[0]


class Outcome(NamedTuple):
    """A trial. `start` counts the half-sequences before it, and `characters` are the recording's that it drew on.

    `score` is 1 if it was right, -1 if it was wrong and 0 if it selected nothing or was withdrawn.
    """

    start: int
    characters: range
    seconds: float
    score: int
    confidence: float


def trial_seconds(flashes: int) -> float:
    """The pause, the flashes at the recorded pace, and the last epoch."""
    return typing_loop.trial_seconds(flashes, FULL.flash)


def as_the_keyboard_asks(trial: Trial, observer: Observer, last: Selection | None) -> Trial:
    """The trial with the default rule, and with each key at the cost of a letter that no suggestion would mend."""
    stop = Settings().stopping
    new = isinstance(observer, Learner) and observer.acquaintance != "known"
    costs = error_costs("A" * len(trial.keys), load_layout(Settings().keyboard), mending=False, least=float(new))
    after_idle = last is not None and last.key is None and not last.undecided
    return replace(trial, stop=stop.after_idle() if after_idle else stop, costs=costs)


def type_random_keys(observer: Observer, stream: Stream) -> list[Outcome]:
    """With the keyboard's own rule and costs, alternate rows and columns, and no language, until the stream ends."""
    selector, rng = Selector(observer), np.random.default_rng(0)
    sequences = stream.characters.epochs.shape[1]
    outcomes: list[Outcome] = []
    selection: Selection | None = None
    while True:
        trial = as_the_keyboard_asks(Trial(run=RUN, n=0, trial=len(outcomes), keys=PLAIN_KEYS), observer, selection)
        start, first, key = sum(stream.used), min(stream.used), int(rng.integers(SIDE**2))
        try:
            selection = run_trial(selector, trial, stream, key)
        except Exhausted:
            return outcomes
        for number in selection.withdrawn:
            outcomes[number] = outcomes[number]._replace(score=0)
        characters = range(first // sequences, (max(stream.used) - 1) // sequences + 1)
        score = 0 if selection.index is None else 1 if selection.index == key else -1
        outcomes.append(Outcome(start, characters, trial_seconds(selection.flashes), score, selection.confidence))


def rate(outcomes: list[Outcome]) -> float:
    """Characters a minute that remain when each error costs a backspace."""
    seconds = sum(outcome.seconds for outcome in outcomes)
    return 60 * max(sum(outcome.score for outcome in outcomes), 0) / seconds if seconds else 0.0


def cutting(characters: Characters) -> Preprocessing:
    """Describes epochs that are already cut."""
    return Preprocessing(sfreq=characters.sfreq, epoch_s=characters.epochs.shape[-1] / characters.sfreq)


def channel_names(characters: Characters) -> list[str]:
    return [str(number + 1) for number in range(characters.epochs.shape[-2])]


def from_nothing(characters: Characters) -> Learner:
    return Learner(None, channel_names(characters), preprocessing=cutting(characters))


def calibrated(characters: Characters) -> Model:
    """The default fit to these characters with their labels. A model that it would refuse counts like any other."""
    epochs, targets = characters.half_sequences()
    numbers = np.repeat(np.arange(len(characters)), len(targets) // len(characters))
    try:
        return calibration.fit(epochs, targets, characters.sfreq, characters=numbers)
    except calibration.NoResponseError as refusal:
        return refusal.model
