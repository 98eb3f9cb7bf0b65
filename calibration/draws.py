"""Weighted draws from the posterior of GLASS as published."""

from dataclasses import dataclass

import numpy as np

from decoder.arrays import Floats

# Below this share of the draws, an importance-weighted mean is noisier than the bias that it removes.
# Chosen as a rule of thumb; the paper has no such fallback.
MIN_EFFECTIVE_SHARE = 0.05


@dataclass(frozen=True)
class Draws:
    """Draw g gives an epoch [n_channels, n_samples] the log-odds `spatial[g] @ epoch @ temporal[g]`.

    Only differences between the flashes of one half-sequence have meaning.

    Attributes
    ----------
    spatial : [n_draws, n_channels]
        Selection indicators times contribution weights.
    temporal : [n_draws, n_samples]
        The soft-thresholded time-varying effect, in log-odds per unit of the input.
    log_weights : [n_draws]
        Normalised importance weights; all equal where they collapsed.
    selection : [n_channels]
        Each channel's posterior probability of joining the latent channel.
    effective_sample_size
        Of the importance weights as computed, even where they were then made equal.
    threshold
        The soft threshold, in the units of `temporal`.
    """

    spatial: Floats
    temporal: Floats
    log_weights: Floats
    selection: Floats
    effective_sample_size: float
    threshold: float


def importance_weights(log_ratios: Floats) -> tuple[Floats, float]:
    """Normalised log weights [draws] from log(posterior / surrogate), and their effective sample size, 1 / sum(w^2).

    If a few draws would carry nearly all the weight, the weights are made equal instead.
    """
    log_weights = log_ratios - np.logaddexp.reduce(log_ratios)
    effective = float(np.exp(-np.logaddexp.reduce(2 * log_weights)))
    if effective < MIN_EFFECTIVE_SHARE * len(log_weights):
        log_weights = np.full(len(log_weights), -np.log(len(log_weights)))
    return log_weights, effective
