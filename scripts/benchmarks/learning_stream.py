"""A person's real half-sequences, dealt to the product's selector in recorded order, and each of them once."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

import calibration
from benchmarks.people import SIDE, Characters
from decoder.arrays import Floats
from decoder.learning import Learner
from decoder.markers import End, Trial
from decoder.messages import Selection
from decoder.model import Model
from decoder.selecting import Selector
from decoder.signal.epochs import HalfSequence
from decoder.signal.filtering import Preprocessing

ROWS = tuple(tuple(range(SIDE * row, SIDE * (row + 1))) for row in range(SIDE))
COLUMNS = tuple(tuple(range(column, SIDE**2, SIDE)) for column in range(SIDE))
PLAIN_KEYS = tuple(map(str, range(SIDE**2)))
RUN = "benchmark"


class Exhausted(Exception):
    """The person's recording has no half-sequence left."""


@dataclass
class Stream:
    """Real rows stay rows and real columns stay columns. `fault` changes the epochs from when it is set."""

    characters: Characters
    fault: Callable[[Floats], Floats] | None = None
    # How many half-sequences of rows, and of columns, have been used.
    used: list[int] = field(default_factory=lambda: [0, 0])

    def half_sequence(self, trial: Trial, number: int, key: int) -> HalfSequence:
        """The trial's half-sequence of this number, with its lines turned so that the real target lands on `key`."""
        axis = number % 2
        character, sequence = divmod(self.used[axis], self.characters.epochs.shape[1])
        if character >= len(self.characters):
            raise Exhausted
        self.used[axis] += 1
        turn = divmod(key, SIDE)[axis] - self.characters.targets[character, axis]
        epochs = np.roll(self.characters.epochs[character, sequence, axis], turn, axis=0)
        epochs = self.fault(epochs) if self.fault else epochs
        return HalfSequence(trial.trial, trial, (ROWS, COLUMNS)[axis], np.zeros(SIDE), epochs, SIDE * (number + 1))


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
