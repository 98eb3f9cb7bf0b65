"""Whether there is any response to find. A model fitted to noise must never be handed over as if it worked."""

import numpy as np

from decoder.arrays import Floats
from decoder.estimation.confidence import recurring_share
from decoder.estimation.evoked import BROAD_WAVE, scatter, smooth_prior
from decoder.estimation.examples import Examples
from decoder.estimation.guarding import adaptive_guard, guard_times
from decoder.estimation.noise import matrix_power, regularise

# Standard errors by which held-out targets lead. Folds share their training data, so chance alone often gives two.
_DOUBTFUL, _CERTAIN = 1.25, 7.0
_PERMUTATIONS = 1000
# By number of half-sequences. With more of them, any response that is worth having passes a stricter test.
_SIGNIFICANCE = {50: 0.02, 150: 0.002}


def responds(held_out: Floats, guarded: Examples, raw: Examples, sfreq: float, seed: int) -> bool:
    """Whether the targets lead in cross-validation and, unless they do so beyond doubt, pass a permutation test."""
    lead = standard_lead(held_out, guarded)
    significance = float(np.interp(len(guarded), list(_SIGNIFICANCE), list(_SIGNIFICANCE.values())))
    return lead > _DOUBTFUL and (lead > _CERTAIN or permutation_p_value(raw, sfreq, seed) <= significance)


def standard_lead(log_odds: Floats, examples: Examples) -> float:
    """The targets' mean lead over non-targets in standard errors, allowing for errors that recur in a character."""
    gaps = log_odds[examples.is_target] - np.mean(log_odds, axis=1, where=examples.present & ~examples.is_target)
    repeats = np.bincount(examples.lines)[examples.lines].mean() - 1
    variance = gaps.var() / len(gaps) * (1 + repeats * recurring_share(log_odds, examples))
    return float(gaps.mean() / np.sqrt(variance + 1e-30))


def permutation_p_value(examples: Examples, sfreq: float, seed: int) -> float:
    """How often shuffled targets give a smooth, whitened response as large as the real ones do."""
    guard = adaptive_guard(examples, sfreq)
    guarded = examples.behind(guard)
    n, n_flashes, *shape = guarded.epochs.shape
    total = scatter(guarded)
    whitener = matrix_power(regularise(total.reshape(shape * 2) / n).reshape(total.shape), -0.5)
    smoother = matrix_power(smooth_prior(guard_times(guard, sfreq), *BROAD_WAVE), 0.25)

    rng = np.random.default_rng(seed)
    orders = np.stack([guarded.targets, *(rng.permutation(guarded.targets) for _ in range(_PERMUTATIONS - 1))])
    chosen = np.eye(n_flashes, dtype=np.float32)[orders].reshape(_PERMUTATIONS, -1)
    responses = chosen @ guarded.deviations.reshape(n * n_flashes, -1)
    sizes = (((responses @ whitener).reshape(-1, *shape) @ smoother) ** 2).sum((1, 2))
    # Equal labellings give equal sizes only up to rounding.
    return float(np.mean(sizes >= sizes[0] * (1 - 1e-5)))
