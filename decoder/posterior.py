"""The posterior over keys: a product of GLASS posteriors over half-sequences, kept in log space."""

import copy
import functools
import math
from collections.abc import Sequence

import numpy as np

from decoder.arrays import Floats

# Odds are capped so that they cannot overflow. Chosen far above the largest that a stopping rule may ask for.
_LARGEST_LOG = 100.0
_LEAST_ODDS = math.exp(-_LARGEST_LOG)
# A calibration in which the wrong keys were sometimes attended leaves the model's evidence very faint. Attention is
# therefore also judged on magnified evidence, or such a typist could never select anything. Chosen after the typing
# benchmark showed one person locked out. The shares sum to one, which keeps the bound in `contrast_odds`.
_MAGNIFICATIONS = (1.0, 8.0)
_MAGNIFICATION_SHARES = (0.9, 0.1)


class KeyPosterior:
    """Belief about which key is attended during one trial, and about whether any is.

        P(key | EEG) is proportional to prior(key) x the product of the likelihood ratios of the flashes that lit it

    `prior` [keys] holds weights on any scale; it is uniform if None. On a keyboard with this many `columns`, a row or
    column also counts for the keys beside it, by `neighbour_share` of its evidence.
    """

    def __init__(
        self, n_keys: int, prior: Sequence[float] | None = None, columns: int = 6, neighbour_share: float = 0.0
    ) -> None:
        weights = np.ones(n_keys) if prior is None else np.maximum(np.asarray(prior, float), 1e-12)
        self._log_prior = np.log(weights / weights.sum())
        self._log_likelihood = np.zeros(n_keys)
        self._log_contrasts = np.zeros((len(_MAGNIFICATIONS), n_keys))
        # Kept apart, because it depends on where a flash is, and the bound in `contrast_odds` needs that not to matter.
        self._from_neighbours = np.zeros(n_keys)
        self._columns, self._neighbour_share = columns, neighbour_share
        self.half_sequences = 0

    def update(self, flashes: Sequence[Sequence[int]], log_evidence: Floats) -> None:
        """Take in a half-sequence: the keys of each flash, and each flash's log likelihood ratio of being a target.

        Keys that no flash lit keep a ratio of one, so a half-sequence may lack voided flashes. `log_evidence`
        is [flashes], or [keys, flashes] where the read-out depends on which key is supposed to be attended.
        """
        self.half_sequences += 1
        if not flashes:
            return
        lit = lit_keys(flashes, len(self._log_prior))
        evidence = np.asarray(log_evidence, float)
        magnified = np.multiply.outer(_MAGNIFICATIONS, evidence)
        # A contrast is a flash's likelihood ratio over the mean ratio of its half-sequence.
        log_means = np.logaddexp.reduce(magnified, axis=-1, keepdims=True) - math.log(len(flashes))
        contrasts = magnified - log_means
        if evidence.ndim == 1:
            self._log_likelihood += evidence @ lit
            self._log_contrasts += contrasts @ lit
        else:
            self._log_likelihood += np.einsum("kf,fk->k", evidence, lit)
            self._log_contrasts += np.einsum("mkf,fk->mk", contrasts, lit)
        if self._neighbour_share:
            beside = np.array([_keys_beside(tuple(keys), lit.shape[1], self._columns) for keys in flashes])
            deviations = evidence - evidence.mean(-1, keepdims=True)
            self._from_neighbours += self._neighbour_share * (deviations * beside.T).sum(-1)

    @classmethod
    def mixture(cls, parts: Sequence["KeyPosterior"], weights: Sequence[float]) -> "KeyPosterior":
        """Bayesian model averaging over read-outs of the same trial. `weights` are their priors, and sum to one.

        Keys are weighed by the contrasts, which are GLASS's own softmaxes: the levels of different read-outs'
        evidence cannot be compared. A mixture of martingales is one too, so the bound in `contrast_odds` holds.
        """
        mixed = copy.copy(parts[0])
        weighted = [math.log(weight) + part._log_contrasts for part, weight in zip(parts, weights, strict=True)]
        mixed._log_contrasts = np.logaddexp.reduce(weighted)
        attention_odds = np.dot(weights, [part.attention_odds for part in parts])
        by_key = np.logaddexp.reduce(
            [contrasts[0] + part._from_neighbours for contrasts, part in zip(weighted, parts, strict=True)]
        )
        level = math.log(max(attention_odds, _LEAST_ODDS)) - np.logaddexp.reduce(mixed._log_prior + by_key)
        mixed._log_likelihood, mixed._from_neighbours = by_key + level, np.zeros(len(by_key))
        return mixed

    @property
    def log_marginal(self) -> float:
        """How well this read-out foretold the trial: the log of the unmagnified contrast odds, with no cap."""
        return float(np.logaddexp.reduce(self._log_prior + self._log_contrasts[0]))

    @property
    def probabilities(self) -> Floats:
        """Each key's probability, [keys], given that some key is attended."""
        joint = self._log_prior + self._by_key
        return np.exp(joint - np.logaddexp.reduce(joint))

    @property
    def best(self) -> int:
        """The index of the most probable key."""
        return int((self._log_prior + self._by_key).argmax())

    @property
    def confidence(self) -> float:
        """The best key's probability."""
        return float(self.probabilities.max())

    @property
    def support(self) -> float:
        """How much likelier the EEG is with the best key than with an average one. The prior has no part in it."""
        return math.exp(self._by_key[self.best] - _log_mean(self._by_key))

    @property
    def attention_odds(self) -> float:
        """The Bayes factor of an attended key against none, if the model is right."""
        return self._odds(self._log_likelihood)

    @property
    def contrast_odds(self) -> float:
        """The same odds, from how far each flash stands out from the others of its half-sequence.

        While the EEG does not depend on which keys flash, this is a martingale with mean one. By Ville's inequality it
        then reaches x in at most one trial of x, whatever the artefacts and however wrong the model.
        """
        by_magnification = [self._odds(contrasts) for contrasts in self._log_contrasts]
        return float(np.dot(_MAGNIFICATION_SHARES, by_magnification))

    @property
    def _by_key(self) -> Floats:
        return self._log_likelihood + self._from_neighbours

    def _odds(self, log_ratios: Floats) -> float:
        """The mean over the prior of the keys' ratios, from their logs [keys]."""
        return math.exp(min(np.logaddexp.reduce(self._log_prior + log_ratios), _LARGEST_LOG))


def lit_keys(flashes: Sequence[Sequence[int]], n_keys: int) -> Floats:
    """[flashes, keys]: one where the flash lit the key, and zero elsewhere."""
    lit = np.zeros((len(flashes), n_keys))
    for row, keys in zip(lit, flashes, strict=True):
        row[list(keys)] = 1
    return lit


@functools.lru_cache(256)
def _keys_beside(flash: tuple[int, ...], n_keys: int, columns: int) -> Floats:
    """[keys]: one for the keys of the lines on either side of a flash. All zero unless it is a whole row or column."""
    for line_of_key in np.divmod(np.arange(n_keys), columns):
        line = line_of_key[flash[0]]
        if set(flash) == set(np.flatnonzero(line_of_key == line).tolist()):
            return (abs(line_of_key - line) == 1).astype(float)
    return np.zeros(n_keys)


def _log_mean(logs: Floats) -> float:
    """log(mean(exp(logs)))."""
    return float(np.logaddexp.reduce(logs)) - math.log(len(logs))
