"""Going back over the early trials: which keys, taken together, make one response stand out most?

The response is integrated out under the generic prior. With Z the sum over trials of the deviations of the flashes that
lit each trial's key, and N their information, the log marginal likelihood of a labelling is

    sum over components of Z^2 / (2 (1 / prior variance + N))

It has local maxima, in which an early error has taught a wrong response that later trials then confirm. So the search
starts from several places, and the beliefs average over the maxima that it finds.
"""

from dataclasses import replace

import numpy as np
from scipy.special import softmax

from decoder.arrays import Floats, Ints
from decoder.learning.episodes import Episode, Episodes
from decoder.learning.estimate import Estimate, centred

# Trials that each start a search from their own best key, and sweeps of each search. Chosen for speed.
_MOST_STARTS = 8
_SWEEPS = 4
# The correlation between the errors of a line's flashes within a trial, which limits what one long trial can prove.
# Chosen on calibration characters.
_RECURRING = 0.02
# A selection is revised when another key is this probable. Chosen on calibration characters, where revisions then
# mended ten letters for each that they spoilt.
_OVERTURNED = 0.7


def relabel(episodes: Episodes, estimate: Estimate) -> Episodes:
    """New beliefs for this run's trials, and revisions of the selections that they overturn."""
    statistics = [_statistics(episode, estimate) for episode in episodes]
    search = _Search(
        totals=[totals for totals, _ in statistics],
        information=np.array([information for _, information in statistics]),
        log_priors=[_log_prior(episode) for episode in episodes],
        variances=estimate.generic.variances,
    )
    present = np.array([episode.choice.belief.argmax() if episode.choice else 0 for episode in episodes])
    starts = [present, *(search.start_from(trial) for trial in range(len(episodes))[-_MOST_STARTS:])]
    maxima = np.unique([search.climb(labels) for labels in starts], axis=0)
    weights = softmax([search.log_posterior(labels) for labels in maxima])

    def belief(trial: int) -> Floats:
        return weights @ [softmax(search.conditional(trial, labels)) for labels in maxima]

    return tuple(
        _revised(episode.believing(belief(trial))) if episode.choice else episode
        for trial, episode in enumerate(episodes)
    )


class _Search:
    """Iterated conditional modes. `totals` has one array [keys, components] for each trial."""

    def __init__(self, totals: list[Floats], information: Floats, log_priors: list[Floats], variances: Floats) -> None:
        self._totals, self._information, self._log_priors = totals, information, log_priors
        self._precision = 1 / variances

    def start_from(self, seed: int) -> Ints:
        """Each trial's best key, if the response were what one trial alone suggests."""
        nothing = np.zeros_like(self._precision)
        key = self._scores(seed, nothing, self._information[seed]).argmax()
        labels = [
            key
            if trial == seed
            else self._scores(trial, self._totals[seed][key], self._information[[seed, trial]].sum()).argmax()
            for trial in range(len(self._totals))
        ]
        return np.array(labels)

    def climb(self, labels: Ints) -> Ints:
        labels = labels.copy()
        for _ in range(_SWEEPS):
            before = labels.copy()
            for trial in range(len(labels)):
                labels[trial] = self.conditional(trial, labels).argmax()
            if np.array_equal(labels, before):
                break
        return labels

    def conditional(self, trial: int, labels: Ints) -> Floats:
        """The log posterior of one trial's keys, up to a constant, given the labels of the others."""
        others = self._total(labels) - self._totals[trial][labels[trial]]
        return self._scores(trial, others, self._information.sum())

    def log_posterior(self, labels: Ints) -> float:
        log_prior = sum(log_prior[key] for log_prior, key in zip(self._log_priors, labels, strict=True))
        return float(log_prior + self._log_marginal(self._total(labels), self._information.sum()))

    def _total(self, labels: Ints) -> Floats:
        return np.sum([totals[key] for totals, key in zip(self._totals, labels, strict=True)], axis=0)

    def _scores(self, trial: int, others: Floats, information: float) -> Floats:
        return self._log_priors[trial] + self._log_marginal(others + self._totals[trial], information)

    def _log_marginal(self, total: Floats, information: float) -> Floats:
        return total**2 @ (1 / (self._precision + information)) / 2


def _statistics(episode: Episode, estimate: Estimate) -> tuple[Floats, float]:
    """A trial's total for each key, [keys, components], and its information. Fixed labels count as a single key."""
    cleaned, trust = estimate.guard.clean(episode.epochs, episode.present)
    present = (trust > 0).astype(float)
    deviations = estimate.generic.deviations(cleaned, present)
    is_target = episode.choice.lit.astype(float) if episode.choice else episode.shares[..., None]
    design = centred(is_target, present[..., None])
    # The design effect of survey sampling, for a line that flashes in every other half-sequence.
    weight = episode.attention / (1 + _RECURRING * max(len(episode) / 2 - 1, 0))
    return weight * np.einsum("nfk,nfc->kc", design, deviations), weight * float((design**2).sum((0, 1)).mean())


def _log_prior(episode: Episode) -> Floats:
    if not episode.choice:
        return np.zeros(1)
    trial = episode.choice.trial
    return np.log(np.maximum(trial.prior or np.ones(len(trial.keys)), 1e-12))


def _revised(episode: Episode) -> Episode:
    choice = episode.choice
    assert choice
    best = int(choice.belief.argmax())
    if choice.selected in (None, best) or choice.belief[best] < _OVERTURNED:
        return episode
    return replace(episode, choice=replace(choice, selected=best, revised=True))
