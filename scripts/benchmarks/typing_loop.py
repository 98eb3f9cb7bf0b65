"""The closed loop: a typist who corrects every error, the real keyboard and selector, and a real person's evidence."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from benchmarks.people import COLUMNS, ROWS, SIDE
from benchmarks.typing_evidence import Person
from decoder.arrays import Floats
from decoder.markers import End, Trial
from decoder.messages import Belief, Revision, Selection
from decoder.posterior import KeyPosterior
from decoder.selecting import Selector
from decoder.settings import FlashSettings, Settings
from decoder.signal.epochs import HalfSequence
from speller.keyboard.composer import Board, Composer
from speller.keyboard.intent import wanted_key
from speller.keyboard.suggesting import Predicting
from speller.language import LanguageModel
from speller.output import Action
from speller.session.patterns import Doubt
from speller.text import keys as k

RUN = "benchmark"
_EPOCH_S = 0.8
_FLASHES_IN_AN_EPOCH = 4
_FURTHER_WORD_S = 0.15
# A phrase is abandoned after this long for each of its characters. The time counts, and so does what was right.
_PATIENCE_S = 60.0

# Gives the next half-sequence of rows (0) or of columns (1): one item for each line, in key order.
Brain = Callable[[int], Floats]


class Waiting(Predicting, Protocol):
    """A predictor that has its answer as soon as it has been asked."""

    def take_wait(self) -> float:
        """How long the typist would have waited for the last answer, in seconds. It is told once."""


class Speller(NamedTuple):
    """What is being tried. Without `neighbours`, the lines beside the attended one count like any others."""

    settings: Settings
    language: LanguageModel | None = None
    predictor: Waiting | None = None
    neighbours: bool = True

    def composer(self) -> Composer:
        return Composer(self.settings, self.language, predictor=self.predictor)


@dataclass
class Tally:
    """`misses` are trials that selected the wrong key or none. `mended` are suggestions that put a letter right."""

    characters: int = 0
    seconds: float = 0.0
    trials: int = 0
    flashes: int = 0
    misses: int = 0
    mended: int = 0
    abandoned: int = 0

    @property
    def chars_per_min(self) -> float:
        return 60 * self.characters / self.seconds


class Step(NamedTuple):
    selection: Selection
    actions: list[Action]
    seconds: float


class Scored:
    """An `Observer` whose half-sequences have been scored already: they hold evidence in place of epochs."""

    def __init__(self, neighbour_share: float) -> None:
        self._neighbour_share = neighbour_share

    def open(self, trial: Trial) -> None:
        self._posterior = KeyPosterior(len(trial.keys), trial.prior, trial.columns, self._neighbour_share)

    def observe(self, half: HalfSequence) -> KeyPosterior:
        self._posterior.update(half.flashes, half.epochs)
        return self._posterior

    def overhear(self, half: HalfSequence) -> KeyPosterior:
        return self.observe(half)

    def selected(self, index: int) -> tuple[Revision, ...]:
        return ()

    def close(self) -> None:
        pass


class Sitting:
    """A keyboard that starts empty, and a decoder. Without a `selector`, the person's evidence is decoded."""

    def __init__(self, speller: Speller, person: Person | None = None, selector: Selector | None = None) -> None:
        self.composer = speller.composer()
        self._speller = speller
        self._selector = selector or Selector(Scored(person.neighbour_share if person and speller.neighbours else 0.0))
        self._numbers = itertools.count()

    def step(self, brain: Brain) -> Step:
        """One trial and all its time: the language model, the pause, reading, the flashes and the last epoch."""
        board, predictor = self.composer.board(), self._speller.predictor
        fields = {name: getattr(board, name) for name in ("keys", "columns", "prior", "stop", "retracted", "costs")}
        trial = Trial(run=RUN, n=0, trial=next(self._numbers), **fields)
        selection = run_trial(self._selector, trial, brain, alternate=board.alternate)
        seconds = _reading_s(board) + trial_seconds(selection.flashes, self._speller.settings.flash)
        seconds += predictor.take_wait() if predictor else 0.0
        return Step(selection, self.composer.select(selection, seconds), seconds)


def run_trial(selector: Selector, trial: Trial, brain: Brain, *, alternate: bool) -> Selection:
    """Flash until the trial is decided.

    As live, each half-sequence is chosen before the last one's evidence is in, and a few of its flashes are shown
    before a selection arrives. They come too late to change it.
    """
    doubt = Doubt(trial.prior or [1.0] * len(trial.keys))
    selector.push(trial)
    event: Belief | Selection | None = None
    for number in itertools.count():
        axis = number % 2 if alternate else int(doubt.choose([list(ROWS), list(COLUMNS)]) != list(ROWS))
        half = HalfSequence(trial.trial, trial, (ROWS, COLUMNS)[axis], np.zeros(SIDE), brain(axis), SIDE * (number + 1))
        if isinstance(event, Selection):
            break
        if event:
            doubt.hear(event)
        event = selector.push(half)[-1]
    assert isinstance(event, Selection)
    shown = np.random.default_rng([trial.trial, number]).permutation(SIDE)[:_FLASHES_IN_AN_EPOCH]
    selector.push(replace(half, flashes=tuple(half.flashes[line] for line in shown), epochs=half.epochs[shown]))
    selector.push(End(run=RUN, n=0, trial=trial.trial, cancelled=event.index is None))
    return event


def attending(evidence: Floats, key: int, rng: np.random.Generator) -> Brain:
    """Replay one real character as if its target had been `key`, in recorded order from a random sequence on.

    `evidence` is as in `Person`. Real rows stay rows. No half-sequence comes twice in a trial: when a character's
    rows or columns run out, the next character's follow.
    """
    first, start = int(rng.integers(len(evidence))), int(rng.integers(evidence.shape[1] // 2))

    def lines(axis: int) -> Iterator[Floats]:
        for character in itertools.count(first):
            halves = np.roll(evidence[character % len(evidence), axis::2], -start, axis=0)
            yield from np.roll(halves, divmod(key, SIDE)[axis], axis=1)

    rows_and_columns = lines(0), lines(1)
    return lambda axis: next(rows_and_columns[axis])


def best_fixed_sequences(evidence: Floats, flash: FlashSettings) -> int:
    """The number of sequences that would be fastest for this person, chosen with hindsight to favour the baseline."""
    sequences = evidence.reshape(len(evidence), -1, 2, SIDE)
    counts = np.arange(1, sequences.shape[1] + 1)
    totals = np.array([np.roll(sequences, start, axis=1).cumsum(axis=1) for start in counts])
    accuracy = (totals.argmax(axis=-1) == 0).all(axis=-1).mean(axis=(0, 1))
    seconds = [trial_seconds(2 * SIDE * count, flash) for count in counts.tolist()]
    return int(counts[np.argmax((2 * accuracy - 1) / seconds)])


def type_phrases(phrases: Sequence[str], typists: Sequence[tuple[Person, Speller]], seed: int) -> list[Tally]:
    """Have each type the phrases one after another, each on an empty keyboard."""
    tallies = [Tally() for _ in typists]
    sittings = [Sitting(speller, person) for person, speller in typists]
    # Everybody types a phrase before the next is begun, so that the language model's memory serves them all.
    for number, phrase in enumerate(phrases):
        for place, (person, speller) in enumerate(typists):
            rng = np.random.default_rng([1000 * seed + place, number])
            sittings[place].composer = speller.composer()
            type_phrase(sittings[place], phrase, person, rng, tallies[place])
    return tallies


def type_phrase(sitting: Sitting, phrase: str, person: Person, rng: np.random.Generator, tally: Tally) -> None:
    composer = sitting.composer
    deadline = tally.seconds + _PATIENCE_S * len(phrase)
    while (wanted := wanted_key(composer.board().keys, composer.text, phrase)) is not None:
        if tally.seconds > deadline:
            tally.abandoned += 1
            break
        was_wrong = not f"{phrase} ".startswith(composer.text)
        selection, _, seconds = sitting.step(attending(person.evidence, wanted, rng))
        tally.seconds += seconds
        tally.trials += 1
        tally.flashes += selection.flashes
        tally.misses += selection.index != wanted
        tally.mended += was_wrong and selection.index == wanted and k.kind(selection.key or "") == "suggestion"
    tally.characters += correct_characters(composer.text, phrase)


def correct_characters(text: str, phrase: str) -> int:
    """How much of the phrase the text has, up to its first error."""
    return max(end for end in range(len(phrase) + 1) if text.startswith(phrase[:end]))


def trial_seconds(flashes: int, flash: FlashSettings) -> float:
    """The pause, the flashes and the last epoch."""
    return flash.pause_s + flashes * (flash.on_ms + flash.off_ms) / 1000 + _EPOCH_S


def _reading_s(board: Board) -> float:
    """The keyboard allows time for the suggestions' further words. The saved phrases' are charged here as well."""
    saved = (k.content(key) for key in board.keys if k.parse(key)[0] == "phrase")
    return board.reading_s + _FURTHER_WORD_S * sum(phrase.count(" ") for phrase in saved)
