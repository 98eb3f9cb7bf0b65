"""The response to a target, in closed form: smooth priors in time, and empirical ones over the electrodes."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np

from decoder.arrays import Floats, Ints
from decoder.estimation.examples import Examples
from decoder.estimation.noise import geometric_solve, regularise

# The peak, the width and the length scale, in seconds, of the sharp visual response, the P300 and the late slow wave.
_WAVES = ((0.17, 0.08, 0.025), (0.30, 0.10, 0.045), (0.48, 0.16, 0.08))
# One wave that covers all three.
BROAD_WAVE = 0.32, 0.22, 0.045
# The share of each wave's scalp pattern that is common to all three.
_POOLING = 0.4
# The share of the first guess at a scalp pattern that is the background's, so that no direction starts ruled out.
_BACKGROUND_SHARE = 0.3
# Above the 1.2 of six independent flashes, because the estimated covariance flatters the data that it came from.
_NOISE_OF_CONTRAST = 1.6
# What a half-sequence's flashes have in common cannot choose its target, but it would move the level of their evidence.
_COMMON = 0.15
_ROUNDS = 3
_FOLDS = 8
# With more coefficients than this, each fold costs seconds.
_MANY_COEFFICIENTS = 1000
_WORKERS = 2

T = TypeVar("T")


class Evoked(NamedTuple):
    """`contrast` and `coefficients` are [channels, samples]; `covariance` is square in the two flattened.

    `contrast` is the observed mean of targets less non-targets, and `coefficients` give a flash's log odds.
    """

    covariance: Floats
    contrast: Floats
    coefficients: Floats


def smooth_prior(times: Floats, peak: float, width: float, length_scale: float) -> Floats:
    """A Matern 3/2 covariance under a Gaussian envelope, scaled to unit trace."""
    distance = np.sqrt(3) * np.abs(times - times[:, None]) / length_scale
    envelope = np.exp(-0.5 * ((times - peak) / width) ** 2)
    covariance = (1 + distance) * np.exp(-distance) * np.outer(envelope, envelope)
    return covariance / np.trace(covariance)


def choose_folds(examples: Examples) -> Ints:
    return examples.folds(_FOLDS if examples.epochs[0, 0].size <= _MANY_COEFFICIENTS else _FOLDS // 2)


def fit_folds(examples: Examples, times: Floats, folds: Ints, finish: Callable[[Evoked], T]) -> Iterator[T]:
    """Fit without each fold in turn, and last with all of them. `finish` runs on each fit in the same worker."""
    whole, contrasts, sizes = scatter(examples), examples.contrasts.astype(float), examples.present.sum(1)

    def without(fold: int) -> T:
        kept = folds != fold
        part = whole if kept.all() else whole - scatter(examples[~kept])
        return finish(_solve(part, contrasts[kept], sizes[kept], times))

    with ThreadPoolExecutor(_WORKERS) as workers:
        yield from workers.map(without, range(folds.max() + 2))


def scatter(examples: Examples) -> Floats:
    """The sum of squares and products of the flattened epochs, each nearly about its half-sequence's mean."""
    blended = (1 - _COMMON) * examples.deviations + _COMMON * examples.epochs
    deviations = blended[examples.present].reshape(examples.present.sum(), -1).astype(float)
    return deviations.T @ deviations


def _solve(squares: Floats, contrasts: Floats, sizes: Ints, times: Floats) -> Evoked:
    shape, flat = contrasts.shape[1:], contrasts.reshape(len(contrasts), -1)
    mean = flat.mean(0)
    observed = (squares - (1 - 1 / sizes).sum() * np.outer(mean, mean)) / (sizes - 1).sum()
    covariance = regularise(observed.reshape(shape * 2)).reshape(squares.shape)
    precision = np.linalg.inv(covariance)

    # As under a Student t, a half-sequence counts for less the further it lies from the rest.
    distances = np.einsum("nd,nd->n", (flat - mean) @ precision, flat - mean) + 1e-9
    contrast = np.average(contrasts, axis=0, weights=1 / distances.clip(np.quantile(distances, 0.1)))
    response = _posterior_mean(contrast, covariance * _NOISE_OF_CONTRAST / len(contrasts), times)
    return Evoked(covariance, contrast, (precision @ response.ravel()).reshape(shape))


def _posterior_mean(contrast: Floats, noise: Floats, times: Floats) -> Floats:
    """Denoise the observed contrast as a sum of waves, each with a spatial covariance of its own."""
    shape = contrast.shape * 2
    courses = np.stack([smooth_prior(times, *wave) for wave in _WAVES])
    background, observed = np.einsum("ctdt->cd", noise.reshape(shape)), contrast @ contrast.T
    background *= np.trace(np.linalg.solve(background, observed)) / len(background)
    patterns = np.stack([(observed + _BACKGROUND_SHARE * background) / len(_WAVES)] * len(_WAVES))

    def marginal() -> Floats:
        return sum(map(np.kron, patterns, courses), noise)

    for _ in range(_ROUNDS):
        # One step up the marginal likelihood, in which weak spatial directions fade.
        precision = np.linalg.inv(marginal())
        fitted = patterns @ (precision @ contrast.ravel()).reshape(contrast.shape)
        expected = np.tensordot(courses, precision.reshape(shape), ((1, 2), (1, 3)))
        patterns = np.stack(list(map(geometric_solve, expected, fitted @ courses @ fitted.mT)))
        patterns += _POOLING * (patterns.mean(0) - patterns)
    return (patterns @ np.linalg.solve(marginal(), contrast.ravel()).reshape(contrast.shape) @ courses).sum(0)
