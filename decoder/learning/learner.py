"""Learning as a part of decoding: at fixed points in the stream, so that a recording replays to the same result."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from dataclasses import replace

import numpy as np

from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.learning.episodes import LONGEST_TRIAL, episode_of, split
from decoder.learning.experts import Expert
from decoder.learning.exporting import Provenance, learnt_model
from decoder.learning.open_trial import OpenTrial
from decoder.learning.state import START, STUDENT, State, after_retraction, after_trial
from decoder.learning.student import KNOWN, study
from decoder.learning.work import submit
from decoder.markers import FlashTiming, Trial
from decoder.messages import Acquaintance, Revision
from decoder.model import Model
from decoder.posterior import KeyPosterior
from decoder.signal.epochs import HalfSequence
from decoder.signal.filtering import Preprocessing
from decoder.signal.levelling import Leveller

# After this many trials with no response in a person who is not yet known, the carer should be told: 2.5 minutes.
_PATIENCE = 4


class Learner:
    """An `Observer` that starts from `model`, or with none from nothing, on the given `channels`.

    A fit begins when a trial ends, and takes effect at the next trial's first half-sequence. With an `executor` of one
    thread it runs meanwhile, during the pause; the result is the same without. `preprocessing` is for a start from
    nothing on epochs that are not the default preset's.
    """

    def __init__(
        self,
        model: Model | None = None,
        channels: Sequence[str] = (),
        *,
        preprocessing: Preprocessing | None = None,
        executor: Executor | None = None,
    ) -> None:
        if model and model.preset == "paper":
            raise SpellerError("A model of the paper preset stays as published. Use another, or start from nothing.")
        if not model and not channels:
            raise SpellerError("There is no usable EEG channel to learn from. Run `speller check`.")
        self.channels = model.channels if model else tuple(channels)
        self.cutting = model.cutting if model else preprocessing or Preprocessing()
        self.start, self._executor = model, executor
        self._level = Leveller(np.asarray(model.channel_rms)) if model else None
        self._state = State(sfreq=self.cutting.sfreq, n_channels=len(self.channels))
        self._state = replace(self._state, start=Expert(model), weights={START: 1.0}) if model else self._state
        self._coming: Future[State] = submit(executor, _first_state, self._state, model)
        self._trial: OpenTrial | None = None

    @property
    def acquaintance(self) -> Acquaintance:
        """How well the person is known, as of the last fit that is ready. It is only for showing."""
        state = self._ready_state()
        if state.start or state.student.attended_length >= KNOWN:
            return "known"
        return "no response" if len(state.idle) >= _PATIENCE else "new"

    @property
    def lessons(self) -> int:
        """A count that goes up whenever there is something new to save. It never waits for a fit."""
        return self._ready_state().lessons

    def model(
        self, timing: FlashTiming | None = None, source_sfreq: float | None = None, recordings: Sequence[str] = ()
    ) -> Model | None:
        """What has been learnt from the trials that have ended, or None if that is nothing. Any thread may ask."""
        provenance = Provenance(self.channels, self.cutting, timing, source_sfreq, tuple(recordings))
        return learnt_model(self._coming.result(), provenance)

    def open(self, trial: Trial) -> None:
        self.close()
        if trial.retracted:
            self._then(lambda state: after_retraction(state, trial.run, trial.retracted))
        self._trial = OpenTrial(trial, self._executor)

    def observe(self, half: HalfSequence) -> KeyPosterior:
        assert self._trial
        self._take_up_fit()
        return self._trial.read(replace(half, epochs=self._levelled(half.epochs)), self._state)

    def overhear(self, half: HalfSequence) -> KeyPosterior:
        assert self._trial
        return self.observe(half) if len(self._trial.halves) < LONGEST_TRIAL else self._trial.posterior

    def selected(self, index: int) -> tuple[Revision, ...]:
        """Every revision that stands is repeated, in case the keyboard did not take an earlier selection."""
        assert self._trial
        self._trial.selected = index
        choices = [episode.choice for episode in self._state.student.episodes if episode.choice]
        return tuple(
            Revision(trial=choice.trial.trial, key=choice.trial.keys[choice.selected], index=choice.selected)
            for choice in choices
            if choice.revised and choice.selected is not None and choice.trial.run == self._trial.trial.run
        )

    def close(self) -> None:
        trial, self._trial = self._trial, None
        if trial is None or not (halves := trial.comparable_halves()):
            return
        attention = self._state.attention(trial.posterior.log_marginal)
        episode = episode_of(halves[:LONGEST_TRIAL], trial.posterior.probabilities, attention, trial.selected)
        log_odds = trial.log_odds()
        self._then(lambda state: after_trial(state, episode, log_odds))

    def _ready_state(self) -> State:
        coming = self._coming
        return coming.result() if coming.done() else self._state

    def _then(self, step: Callable[[State], State]) -> None:
        before = self._coming

        def next_state() -> State:
            try:
                return step(before.result())
            except np.linalg.LinAlgError:
                # One trial that cannot be fitted must not end the typing.
                return before.result()

        self._coming = submit(self._executor, next_state)

    def _take_up_fit(self) -> None:
        state = self._coming.result()
        if state.adoptions != self._state.adoptions and state.student.episodes:
            # A new reference changes the size of the EEG, which must not be levelled back to what it was.
            latest = state.student.episodes[-1]
            self._level = Leveller(_median_rms(latest.epochs[latest.present]))
        self._state = state

    def _levelled(self, epochs: Floats) -> Floats:
        """Missing channels become flat ones, which the guard fills in just the same."""
        if self._level is None and (rms := _median_rms(np.nan_to_num(epochs))).any():
            # To the power of a thousand that makes it look like microvolts, which only the report cares about.
            thousands = np.floor(np.log10(np.median(rms[rms > 0])) / 3 + 1 / 6)
            self._level = Leveller(rms / 1000**thousands)
        return np.nan_to_num(self._level(epochs) if self._level else epochs, posinf=0.0, neginf=0.0)


def _first_state(state: State, model: Model | None) -> State:
    if model is None or not model.experience:
        return state
    student = study(split(model.experience), state.sfreq, from_nothing=False)
    if model.origin == "typing" and student.attended_length < KNOWN:
        # Such a model is no more than the student was, and the student also knows how uncertain it is.
        return replace(state, student=student, start=None, weights={})
    return replace(state, student=student, weights={START: 0.5, STUDENT: 0.5})


def _median_rms(epochs: Floats) -> Floats:
    """[flashes, channels, samples] to [channels]."""
    return np.median(np.sqrt(np.mean(np.square(epochs, dtype=float), axis=-1)), axis=0)
