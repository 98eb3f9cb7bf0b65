"""The rival accounts of a person's EEG. Each reads a trial into a posterior of its own."""

from dataclasses import dataclass

import numpy as np

from decoder.arrays import Floats
from decoder.estimation.confidence import LAPSE
from decoder.learning.changes import Change
from decoder.learning.estimate import Estimate
from decoder.markers import Trial
from decoder.model import Model
from decoder.posterior import KeyPosterior, lit_keys
from decoder.signal.epochs import HalfSequence


@dataclass(frozen=True, eq=False)
class Expert:
    """A fitted model or an estimate, and the changes that the EEG has been through since, oldest first."""

    knowledge: Model | Estimate
    changes: tuple[Change, ...] = ()

    def after(self, change: Change) -> "Expert":
        return Expert(self.knowledge, (*self.changes, change))


class Reading:
    """One expert's view of one trial."""

    def __init__(self, expert: Expert, trial: Trial, sfreq: float) -> None:
        self.posterior = KeyPosterior(len(trial.keys), trial.prior, trial.columns, expert.knowledge.neighbour_share)
        self._expert, self._sfreq, self._n_keys = expert, sfreq, len(trial.keys)
        # What this trial has shown of the response so far, supposing each key in turn to be the attended one.
        self._totals: Floats = np.zeros((self._n_keys, 1))
        self._information = 0.0

    def read(self, half: HalfSequence) -> None:
        epochs, knowledge = half.epochs, self._expert.knowledge
        for change in reversed(self._expert.changes):
            epochs = change.undo(epochs, self._sfreq)
        if isinstance(knowledge, Model):
            self.posterior.update(half.flashes, knowledge.log_evidence(epochs))
        else:
            self.posterior.update(half.flashes, self._evidence(knowledge, epochs, lit_keys(half.flashes, self._n_keys)))

    def _evidence(self, estimate: Estimate, epochs: Floats, lit: Floats) -> Floats:
        """Log likelihood ratios [keys, flashes], from the posterior predictive of the response.

        Each key has a read-out of its own, which includes this trial's earlier half-sequences as if that key were
        attended. So a response that repeats can be found when nothing is known of its shape. Once much is known, the
        read-outs are all alike and this is the usual product of linear scores.
        """
        cleaned, trust = estimate.guard.clean(epochs[None])
        usable = (trust > 0).astype(float)
        deviations = estimate.basis.deviations(cleaned, usable)[0]
        # A target's deviation is this share of the response, and carries this much information.
        share = 1 - 1 / max(usable.sum(), 1)
        mean, variance = estimate.posterior(self._totals, self._information)
        weights = estimate.scale * mean / (1 + variance)
        log_odds = weights @ deviations.T - share * (weights * mean).sum(1, keepdims=True) * trust / 2
        self._totals = self._totals + lit.T @ deviations
        self._information += share
        return np.logaddexp(np.log(LAPSE), np.log1p(-LAPSE) + log_odds)
