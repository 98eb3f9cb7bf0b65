"""Whether there is any response to find. A model fitted to noise must never be handed over as if it worked."""

import numpy as np

from decoder.arrays import Floats
from decoder.estimation.confidence import recurring_share
from decoder.estimation.evoked import BROAD_WAVE, scatter, smooth_prior
from decoder.estimation.examples import Examples
from decoder.estimation.guarding import adaptive_guard, guard_times
from decoder.estimation.noise import matrix_power, regularise

# Standard errors by which held-out targets lead: below the first there is no response, and above the second no need for
# a permutation test. Chosen wide apart, because folds share their training data and chance alone often gives two.
_DOUBTFUL, _CERTAIN = 1.25, 7.0
# Chosen so that the smallest p value, 0.001, is below the strictest level.
_PERMUTATIONS = 1000
# Significance levels by number of half-sequences; with more of them, any response worth having passes a stricter test.
# Chosen. The decoding benchmark counts how many shuffled and real calibrations the whole rule refuses.
_SIGNIFICANCE = {50: 0.02, 150: 0.002}
# The power of the smooth prior that weights the response's time course: 0 would be no smoothing. Chosen.
_SMOOTHING = 0.25


def responds(held_out: Floats, guarded: Examples, raw: Examples, sfreq: float, seed: int) -> bool:
    """Whether the targets lead in cross-validation and, unless they do so beyond doubt, pass a permutation test.

    `held_out` [n, flashes] is the out-of-fold evidence for `guarded`. `raw`, at `sfreq` Hz, is before the guard.
    """
    lead = standard_lead(held_out, guarded)
    significance = float(np.interp(len(guarded), list(_SIGNIFICANCE), list(_SIGNIFICANCE.values())))
    return lead > _DOUBTFUL and (lead > _CERTAIN or permutation_p_value(raw, sfreq, seed) <= significance)


def standard_lead(log_odds: Floats, examples: Examples) -> float:
    """The targets' mean lead in log odds [n, flashes], in standard errors.

    It is a t statistic whose variance has Kish's design effect, for errors that recur within a line.
    """
    non_target_means = np.mean(log_odds, axis=1, where=examples.present & ~examples.is_target)
    leads = log_odds[examples.is_target] - non_target_means
    line_sizes = np.bincount(examples.lines)
    repeats = line_sizes[examples.lines].mean() - 1
    design_effect = 1 + repeats * recurring_share(log_odds, examples)
    variance = leads.var() / len(leads) * design_effect
    return float(leads.mean() / np.sqrt(variance + 1e-30))


def permutation_p_value(examples: Examples, sfreq: float, seed: int) -> float:
    """How often shuffled targets give a smooth, whitened response as large as the real ones do.

    `examples` are before the guard, at `sfreq` Hz. The real labelling counts as one of the permutations.
    """
    guard = adaptive_guard(examples, sfreq)
    guarded = examples.behind(guard)
    n, n_flashes, *shape = guarded.epochs.shape
    total = scatter(guarded)
    covariance = regularise(total.reshape(*shape, *shape) / n).reshape(total.shape)
    whitener = matrix_power(covariance, -0.5)
    smoother = matrix_power(smooth_prior(guard_times(guard, sfreq), *BROAD_WAVE), _SMOOTHING)

    rng = np.random.default_rng(seed)
    shuffled = [rng.permutation(guarded.targets) for _ in range(_PERMUTATIONS - 1)]
    labellings = np.stack([guarded.targets, *shuffled])
    one_hot = np.eye(n_flashes, dtype=np.float32)[labellings].reshape(_PERMUTATIONS, -1)
    target_sums = one_hot @ guarded.deviations.reshape(n * n_flashes, -1)
    whitened = (target_sums @ whitener).reshape(-1, *shape)  # [permutations, channels, samples]
    sizes = ((whitened @ smoother) ** 2).sum((1, 2))
    # Equal labellings give equal sizes only up to rounding.
    return float(np.mean(sizes >= sizes[0] * (1 - 1e-5)))
