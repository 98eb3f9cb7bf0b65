"""The trial in progress: every expert reads it, and their posteriors are averaged."""

from concurrent.futures import Executor, Future

import numpy as np

from decoder.learning.episodes import episode_of
from decoder.learning.estimate import Estimate, estimate
from decoder.learning.experts import Expert, Reading
from decoder.learning.state import STUDENT, State
from decoder.learning.student import FOUND
from decoder.learning.work import submit
from decoder.markers import Trial
from decoder.posterior import KeyPosterior
from decoder.signal.epochs import HalfSequence

# With no model, the noise is estimated again whenever the half-sequences have grown by this factor. Chosen for speed.
_GROWTH = 4 / 3


class OpenTrial:
    """A trial's half-sequences, and every expert's reading of them."""

    def __init__(self, trial: Trial, executor: Executor | None) -> None:
        self.trial = trial
        self.halves: list[HalfSequence] = []
        self.posterior = KeyPosterior(len(trial.keys), trial.prior)
        self.selected: int | None = None
        self._executor = executor
        self._readings: dict[str, Reading] = {}
        self._weights: dict[str, float] = {}
        self._renewal: Future[Estimate | None] | None = None
        self._renewed_at = 0

    def read(self, half: HalfSequence, state: State) -> KeyPosterior:
        if not self.halves:
            experts, self._weights = state.experts()
            self._readings = {name: Reading(expert, self.trial, state.sfreq) for name, expert in experts.items()}
            self._renewed_at = sum(map(len, state.student.episodes))
        self._take_up_renewal(state.sfreq)
        self.halves.append(half)
        for reading in self._readings.values():
            reading.read(half)
        if self._readings:
            parts = [reading.posterior for reading in self._readings.values()]
            self.posterior = KeyPosterior.mixture(parts, [self._weights[name] for name in self._readings])
        else:
            self.posterior.update((), np.empty(0))
        self._begin_renewal(state)
        return self.posterior

    def comparable_halves(self) -> list[HalfSequence]:
        """A lone flash has nothing to be compared with."""
        return [half for half in self.halves if len(half.flashes) > 1]

    def log_odds(self) -> dict[str, float]:
        return {name: reading.posterior.log_marginal for name, reading in self._readings.items()}

    def _begin_renewal(self, state: State) -> None:
        """At the very start most of what is known of the noise is in this trial. It joins the fit with no label."""
        halves = self.comparable_halves()
        length = sum(map(len, state.student.episodes)) + len(halves)
        if state.start or len(halves) < 2 or not _GROWTH * self._renewed_at < length <= FOUND:
            return
        self._renewed_at = length
        unlabelled = episode_of(halves, np.zeros(len(self.trial.keys)), 0.0, None)
        self._renewal = submit(self._executor, estimate, (*state.student.episodes, unlabelled), state.sfreq)

    def _take_up_renewal(self, sfreq: float) -> None:
        renewal, self._renewal = self._renewal, None
        if renewal and (renewed := renewal.result()):
            reading = Reading(Expert(renewed), self.trial, sfreq)
            for half in self.halves:
                reading.read(half)
            self._readings, self._weights = {STUDENT: reading}, {STUDENT: 1.0}
