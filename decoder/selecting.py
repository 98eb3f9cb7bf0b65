"""From trials and their half-sequences to beliefs and selections."""

from typing import Protocol

import numpy as np

from decoder.markers import End, Trial
from decoder.messages import Belief, Revision, Selection
from decoder.model import Model
from decoder.posterior import KeyPosterior
from decoder.signal.epochs import EpochEvent, HalfSequence
from decoder.signal.levelling import Leveller
from decoder.stopping import StopRule

Event = Belief | Selection


class Observer(Protocol):
    """Turns a trial's EEG into a posterior over its keys: a frozen model, or a `Learner`."""

    def open(self, trial: Trial) -> None: ...

    def observe(self, half: HalfSequence) -> KeyPosterior:
        """The posterior after this half-sequence."""

    def overhear(self, half: HalfSequence) -> None:
        """Take a half-sequence that was flashed after the trial had been decided."""

    def selected(self, index: int) -> tuple[Revision, ...]:
        """The open trial has selected this key. Return what should be changed about earlier ones."""

    def close(self) -> None: ...


class FrozenModel:
    """An `Observer` that never changes."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._level = Leveller(np.asarray(model.channel_rms))
        self._posterior: KeyPosterior

    def open(self, trial: Trial) -> None:
        self._posterior = KeyPosterior(len(trial.keys), trial.prior)

    def observe(self, half: HalfSequence) -> KeyPosterior:
        self._posterior.update(half.flashes, self._model.log_evidence(self._level(half.epochs)))
        return self._posterior

    def overhear(self, half: HalfSequence) -> None:
        pass

    def selected(self, index: int) -> tuple[Revision, ...]:
        return ()

    def close(self) -> None:
        pass


class Selector:
    """Decides each trial. `stop` is the rule for those whose marker brings none. A trial's target is never read."""

    def __init__(self, observer: Observer, stop: StopRule | None = None) -> None:
        self._observer = observer
        self._stop = stop or StopRule()
        self._undecided: tuple[Trial, KeyPosterior] | None = None
        self._flashes = 0

    def push(self, step: EpochEvent) -> list[Event]:
        if isinstance(step, Trial):
            self._observer.open(step)
            self._undecided, self._flashes = (step, KeyPosterior(len(step.keys), step.prior)), 0
            return []
        if isinstance(step, End):
            return self._end(step)
        if self._undecided is None:
            self._observer.overhear(step)
            return []
        return self._weigh(step)

    def _weigh(self, half: HalfSequence) -> list[Event]:
        trial, posterior = half.trial, self._observer.observe(half)
        self._undecided, self._flashes = (trial, posterior), half.shown
        belief = Belief(run=trial.run, trial=trial.trial, probabilities=_listed(posterior), flashes=half.shown)
        verdict = (trial.stop or self._stop).judge(posterior)
        if verdict == "continue":
            return [belief]
        return [belief, self._conclude(trial, posterior, select=verdict == "select")]

    def _end(self, end: End) -> list[Event]:
        events: list[Event] = []
        if self._undecided and not end.cancelled:
            trial, posterior = self._undecided
            attended = not end.if_attended or (trial.stop or self._stop).attended(posterior)
            # With no evidence at all there is no guess: the prior never selects.
            events.append(self._conclude(trial, posterior, select=attended and self._flashes > 0))
        self._undecided = None
        self._observer.close()
        return events

    def _conclude(self, trial: Trial, posterior: KeyPosterior, *, select: bool) -> Selection:
        self._undecided = None
        return Selection(
            run=trial.run,
            trial=trial.trial,
            key=trial.keys[posterior.best] if select else None,
            index=posterior.best if select else None,
            confidence=posterior.confidence,
            flashes=self._flashes,
            probabilities=_listed(posterior),
            revisions=self._observer.selected(posterior.best) if select else (),
        )


def _listed(posterior: KeyPosterior) -> tuple[float, ...]:
    return tuple(posterior.probabilities.tolist())
