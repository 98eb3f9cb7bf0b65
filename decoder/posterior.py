"""The posterior over keys: a product of GLASS posteriors over half-sequences, kept in log space."""

import math
from collections.abc import Sequence

import numpy as np

from decoder.arrays import Floats

# Odds are capped so that they cannot overflow. Chosen far above the largest that a stopping rule may ask for.
_LARGEST_LOG = 100.0
# A calibration in which the wrong keys were sometimes attended leaves the model's evidence very faint. Attention is
# therefore also judged on magnified evidence, or such a typist could never select anything. Chosen after the typing
# benchmark showed one person locked out. The shares sum to one, which keeps the bound in `contrast_odds`.
_MAGNIFICATIONS = (1.0, 8.0)
_MAGNIFICATION_SHARES = (0.9, 0.1)


class KeyPosterior:
    """Belief about which key is attended during one trial, and about whether any is.

        P(key | EEG) is proportional to prior(key) x the product of the likelihood ratios of the flashes that lit it

    `prior` [keys] holds weights on any scale; it is uniform if None.
    """

    def __init__(self, n_keys: int, prior: Sequence[float] | None = None) -> None:
        weights = np.ones(n_keys) if prior is None else np.maximum(np.asarray(prior, float), 1e-12)
        self._log_prior = np.log(weights / weights.sum())
        self._log_likelihood = np.zeros(n_keys)
        self._log_contrasts = np.zeros((len(_MAGNIFICATIONS), n_keys))
        self.half_sequences = 0

    def update(self, flashes: Sequence[Sequence[int]], log_evidence: Floats) -> None:
        """Take in a half-sequence: the keys of each flash, and each flash's log likelihood ratio of being a target.

        Keys that no flash lit keep a ratio of one, so a half-sequence may lack voided flashes.
        """
        self.half_sequences += 1
        if not flashes:
            return
        lit = np.zeros((len(flashes), len(self._log_prior)))
        for row, keys in zip(lit, flashes, strict=True):
            row[list(keys)] = 1
        evidence = np.asarray(log_evidence, float)
        self._log_likelihood += evidence @ lit
        magnified = np.outer(_MAGNIFICATIONS, evidence)
        # A contrast is a flash's likelihood ratio over the mean ratio of its half-sequence.
        log_means = np.array([_log_mean(row) for row in magnified])
        self._log_contrasts += (magnified - log_means[:, None]) @ lit

    @property
    def probabilities(self) -> Floats:
        """Each key's probability, [keys], given that some key is attended."""
        joint = self._log_prior + self._log_likelihood
        return np.exp(joint - np.logaddexp.reduce(joint))

    @property
    def best(self) -> int:
        """The index of the most probable key."""
        return int((self._log_prior + self._log_likelihood).argmax())

    @property
    def confidence(self) -> float:
        """The best key's probability."""
        return float(self.probabilities.max())

    @property
    def support(self) -> float:
        """How much likelier the EEG is with the best key than with an average one. The prior has no part in it."""
        return math.exp(self._log_likelihood[self.best] - _log_mean(self._log_likelihood))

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

    def _odds(self, log_ratios: Floats) -> float:
        """The mean over the prior of the keys' ratios, from their logs [keys]."""
        return math.exp(min(np.logaddexp.reduce(self._log_prior + log_ratios), _LARGEST_LOG))


def _log_mean(logs: Floats) -> float:
    """log(mean(exp(logs)))."""
    return float(np.logaddexp.reduce(logs)) - math.log(len(logs))
