"""The fewest electrodes that do as well as all of them."""

from bisect import bisect_left
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from calibration.training import TrainingSet
from decoder.estimation.confidence import separation
from decoder.estimation.evoked import Evoked, fit_folds
from decoder.estimation.examples import Examples, checked_examples, linear_scorer
from decoder.estimation.guarding import adaptive_guard, guard_times
from decoder.model import Model

# Of the separation with every electrode. Chosen: flashes needed go as 1 / separation^2, so it costs a tenth more.
_AS_WELL = 0.95
# Both chosen for speed. A larger set is no saving worth reporting, and slow to search.
_FOLDS = 4
_MOST_TRIED = 24


def smallest_electrode_set(training: TrainingSet, model: Model) -> tuple[str, ...]:
    """The fewest of the model's electrodes that keep 95% of its cross-validated separation.

    Electrodes are dropped greedily, and each set is judged by the default preset's closed form. The order of
    dropping comes from all the data, so the answer is a little optimistic.
    """
    own = training.pick(model.channels)
    examples = checked_examples(own.epochs, own.targets, own.present, own.characters)
    sfreq = training.preprocessing.sfreq
    with threadpool_limits(1, user_api="blas"):
        alive = np.flatnonzero(model.guard.gain).tolist()
        whole, evoked = _cross_validate(examples, alive, sfreq)
        ranking = [alive[place] for place in _rank(evoked)]

        def does_as_well(count: int) -> bool:
            return _cross_validate(examples, ranking[:count], sfreq)[0] >= _AS_WELL * whole

        # Bisection assumes that one more electrode never does harm.
        counts = range(1, min(len(ranking), _MOST_TRIED + 1))
        found = bisect_left(counts, True, key=does_as_well) if whole > 0 else len(counts)
    kept = ranking[: counts[found]] if found < len(counts) else ranking
    return tuple(model.channels[place] for place in sorted(kept))


def _cross_validate(examples: Examples, channels: list[int], sfreq: float) -> tuple[float, Evoked]:
    """The closed form's out-of-fold separation on these channels, and its fit to all the half-sequences."""
    picked = replace(examples, epochs=examples.epochs[:, :, channels])
    guard = adaptive_guard(picked, sfreq)
    guarded = picked.behind(guard)
    folds = guarded.folds(_FOLDS)
    *refits, final = fit_folds(guarded, guard_times(guard, sfreq), folds, lambda evoked: evoked)
    held_out = guarded.held_out(folds, [linear_scorer(refit.coefficients) for refit in refits])
    return separation(held_out, guarded), final


def _rank(evoked: Evoked) -> list[int]:
    """From most to least needed: the reverse of the order in which losing a channel costs the least separation."""
    n_channels, n_samples = evoked.coefficients.shape
    precision, coefficients = np.linalg.inv(evoked.covariance), evoked.coefficients.ravel()
    blocks = {channel: slice(channel * n_samples, (channel + 1) * n_samples) for channel in range(n_channels)}

    def cost(channel: int) -> float:
        """The squared separation that is lost with a channel: w' P^-1 w, over its block of the precision P."""
        block = blocks[channel]
        return float(coefficients[block] @ np.linalg.solve(precision[block, block], coefficients[block]))

    dropped = []
    while blocks:
        dropped.append(min(blocks, key=cost))
        block = blocks.pop(dropped[-1])
        # Marginalising a channel hands its part to those that can predict it.
        handover = np.linalg.solve(precision[block, block], precision[block]).T
        coefficients = coefficients - handover @ coefficients[block]
        precision -= handover @ precision[block]
    return dropped[::-1]
