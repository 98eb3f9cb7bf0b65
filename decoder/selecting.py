"""From trials and their half-sequences to beliefs and selections."""

from typing import Protocol

import numpy as np
from msgspec.structs import replace

from decoder.attention import Attention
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

    def overhear(self, half: HalfSequence) -> KeyPosterior:
        """The same, for a half-sequence that was flashed after the trial had been decided."""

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
        self._posterior = KeyPosterior(len(trial.keys), trial.prior, trial.columns, self._model.neighbour_share)

    def observe(self, half: HalfSequence) -> KeyPosterior:
        self._posterior.update(half.flashes, self._model.log_evidence(self._level(half.epochs)))
        return self._posterior

    def overhear(self, half: HalfSequence) -> KeyPosterior:
        # Release 1 sent no costs, and nothing after a selection moved its leveller. Its recordings must replay alike.
        return self._posterior if half.trial.costs is None else self.observe(half)

    def selected(self, index: int) -> tuple[Revision, ...]:
        return ()

    def close(self) -> None:
        pass


class Selector:
    """Decides each trial. `stop` is the rule for those whose marker brings none. A trial's target is never read."""

    def __init__(self, observer: Observer, stop: StopRule | None = None) -> None:
        self._observer = observer
        self._stop = stop or StopRule()
        # The open trial until it has an outcome, with its posterior.
        self._deciding: tuple[Trial, KeyPosterior] | None = None
        self._flashes = 0
        self._attention = Attention()
        # The open trial, once it has selected a key, with the posterior that later flashes still add to.
        self._selected: tuple[Trial, int, KeyPosterior] | None = None
        self._run: str | None = None

    def push(self, step: EpochEvent) -> list[Event]:
        if isinstance(step, Trial):
            self._settle(cancelled=self._deciding is not None or step.run != self._run)
            self._run = step.run
            self._observer.open(step)
            self._deciding, self._flashes = (step, KeyPosterior(len(step.keys), step.prior)), 0
            return []
        if isinstance(step, End):
            return self._end(step)
        if self._deciding is None:
            posterior = self._observer.overhear(step)
            self._selected = self._selected and (*self._selected[:2], posterior)
            return []
        return self._weigh(step)

    def _weigh(self, half: HalfSequence) -> list[Event]:
        trial, posterior = half.trial, self._observer.observe(half)
        self._deciding, self._flashes = (trial, posterior), half.shown
        belief = Belief(run=trial.run, trial=trial.trial, probabilities=_listed(posterior), flashes=half.shown)
        verdict = (trial.stop or self._stop).judge(posterior, trial.costs, self._attention.credit)
        if verdict == "continue":
            return [belief]
        return [belief, self._conclude(trial, posterior, select=verdict == "select")]

    def _end(self, end: End) -> list[Event]:
        events: list[Event] = []
        if self._deciding and not end.cancelled:
            trial, posterior = self._deciding
            rule = trial.stop or self._stop
            accepted = not end.if_attended or rule.accepts_guess(posterior, trial.costs, self._attention.credit)
            # With no evidence at all there is no guess: the prior never selects.
            events.append(self._conclude(trial, posterior, select=accepted and self._flashes > 0))
        # An empty trial is acknowledged as cancelled too, but that is no break.
        self._settle(cancelled=end.cancelled and bool(self._deciding or self._selected))
        self._deciding = None
        self._observer.close()
        return events

    def _settle(self, *, cancelled: bool) -> None:
        """Judge the attention in a trial that selected a key by all its flashes, even those after the selection."""
        selected, self._selected = self._selected, None
        if cancelled:
            self._attention.forget()
        elif selected:
            trial, index, posterior = selected
            odds = (trial.stop or self._stop).odds_shown(posterior)
            self._attention.selected(trial.trial, odds, on_credit=trial.costs is not None and trial.costs[index] < 1)

    def _conclude(self, trial: Trial, posterior: KeyPosterior, *, select: bool) -> Selection:
        self._deciding = None
        rule, best = trial.stop or self._stop, posterior.best
        nothing = Selection(
            run=trial.run,
            trial=trial.trial,
            key=None,
            index=None,
            confidence=posterior.confidence,
            flashes=self._flashes,
            probabilities=_listed(posterior),
        )
        if not select:
            withdrawn = self._attention.selected_nothing(rule.odds_shown(posterior))
            undecided = self._flashes > 0 and rule.attended(posterior)
            return replace(nothing, undecided=undecided, withdrawn=withdrawn)
        self._selected = trial, best, posterior
        return replace(nothing, key=trial.keys[best], index=best, revisions=self._observer.selected(best))


def _listed(posterior: KeyPosterior) -> tuple[float, ...]:
    return tuple(posterior.probabilities.tolist())
