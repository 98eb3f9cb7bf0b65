"""The response to a target, in closed form: smooth priors in time, and empirical ones over the electrodes.

contrast = response + noise                    the mean of targets less non-targets, [channels, samples]
response ~ N(0, sum over waves of S kron T)    T is a fixed prior in time; S maximises the marginal likelihood
coefficients = covariance^-1 E[response]       linear discriminant analysis on the denoised response
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np

from decoder.arrays import Floats, Ints
from decoder.estimation.examples import Examples
from decoder.estimation.noise import geometric_solve, regularise

# The peak, the width and the length scale, in seconds, of the sharp visual response, the P300 and the late slow wave.
# Chosen with the preset; three waves did better than one on short calibrations.
_WAVES = ((0.17, 0.08, 0.025), (0.30, 0.10, 0.045), (0.48, 0.16, 0.08))
# One wave, chosen to cover all three.
BROAD_WAVE = 0.32, 0.22, 0.045
# The share of each wave's spatial covariance that is common to all three. Chosen with the preset.
_POOLING = 0.4
# How much of the background joins the first guess at a spatial covariance, so that no direction starts ruled out.
# Chosen with the preset.
_BACKGROUND_SHARE = 0.3
# A contrast's noise variance over one epoch's. Six independent flashes give 1 + 1/5 = 1.2 (derived). More was chosen,
# with the preset, because the estimated covariance flatters the data that it came from.
_NOISE_OF_CONTRAST = 1.6
# What a half-sequence's flashes have in common cannot choose its target, but it would move the level of their evidence,
# so this share of it stays in the noise. Chosen with the preset.
_COMMON = 0.15
# The nearest half-sequences, up to this quantile of distance, all get the same weight. Chosen with the preset.
_FULL_WEIGHT_QUANTILE = 0.1
# Steps up the marginal likelihood. Chosen with the preset.
_ROUNDS = 3
# Chosen for speed. With more coefficients than _MANY_COEFFICIENTS each fold costs seconds, so there are half as many.
_FOLDS = 8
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
    """A prior covariance [samples, samples] at `times`: Matern 3/2 under a Gaussian envelope, with unit trace.

    All arguments are in seconds. The kernel is (1 + r) exp(-r), with r = sqrt(3) |t - t'| / length_scale.
    """
    distance = np.sqrt(3) * np.abs(times - times[:, None]) / length_scale
    envelope = np.exp(-0.5 * ((times - peak) / width) ** 2)
    covariance = (1 + distance) * np.exp(-distance) * np.outer(envelope, envelope)
    return covariance / np.trace(covariance)


def choose_folds(examples: Examples) -> Ints:
    """Each half-sequence's cross-validation fold, [n]. Large epochs get fewer folds."""
    n_coefficients = examples.epochs[0, 0].size
    return examples.folds(_FOLDS if n_coefficients <= _MANY_COEFFICIENTS else _FOLDS // 2)


def fit_folds(examples: Examples, times: Floats, folds: Ints, finish: Callable[[Evoked], T]) -> Iterator[T]:
    """Fit without each fold in turn, and last with all of them. `finish` runs on each fit in the same worker.

    `examples` have been through the guard, `times` [samples] are seconds from the flash, and `folds` is [n].
    """
    whole_scatter = scatter(examples)
    contrasts = examples.contrasts.astype(float)
    n_flashes = examples.present.sum(1)

    def without(fold: int) -> T:
        kept = folds != fold
        kept_scatter = whole_scatter if kept.all() else whole_scatter - scatter(examples[~kept])
        return finish(_solve(kept_scatter, contrasts[kept], n_flashes[kept], times))

    n_folds = folds.max() + 1
    with ThreadPoolExecutor(_WORKERS) as workers:
        # No half-sequence is in the extra fold, so leaving it out gives the fit to all.
        yield from workers.map(without, range(n_folds + 1))


def scatter(examples: Examples) -> Floats:
    """The scatter matrix of the flattened epochs, square in channels x samples.

    Each epoch is taken about its half-sequence's mean, but for a small share of that mean which stays in.
    """
    blended = (1 - _COMMON) * examples.deviations + _COMMON * examples.epochs
    deviations = blended[examples.present].reshape(examples.present.sum(), -1).astype(float)
    return deviations.T @ deviations


def _solve(squares: Floats, contrasts: Floats, sizes: Ints, times: Floats) -> Evoked:
    """One fit, from a scatter matrix, contrasts [n, channels, samples] and each half-sequence's count of flashes."""
    shape = contrasts.shape[1:]
    flat = contrasts.reshape(len(contrasts), -1)
    mean = flat.mean(0)
    # About the mean of k flashes, one target adds 1 - 1/k of the response's square and k - 1 degrees of freedom remain.
    response_squares = (1 - 1 / sizes).sum() * np.outer(mean, mean)
    observed = (squares - response_squares) / (sizes - 1).sum()
    covariance = regularise(observed.reshape(*shape, *shape)).reshape(squares.shape)
    precision = np.linalg.inv(covariance)

    # As under a Student t, a half-sequence's weight falls with its squared Mahalanobis distance from the rest.
    residuals = flat - mean
    distances = np.einsum("nd,nd->n", residuals @ precision, residuals) + 1e-9
    weights = 1 / distances.clip(np.quantile(distances, _FULL_WEIGHT_QUANTILE))
    contrast = np.average(contrasts, axis=0, weights=weights)

    contrast_noise = covariance * _NOISE_OF_CONTRAST / len(contrasts)
    response = _posterior_mean(contrast, contrast_noise, times)
    coefficients = (precision @ response.ravel()).reshape(shape)
    return Evoked(covariance, contrast, coefficients)


def _posterior_mean(contrast: Floats, noise: Floats, times: Floats) -> Floats:
    """Denoise a contrast [channels, samples], given its noise covariance: prior (prior + noise)^-1 contrast."""
    prior = fitted_prior(contrast, noise, times)
    return (prior @ np.linalg.solve(prior + noise, contrast.ravel())).reshape(contrast.shape)


def fitted_prior(contrast: Floats, noise: Floats, times: Floats) -> Floats:
    """The response's prior covariance, shaped as `noise`, with the spatial parts that suit this contrast best."""
    unflattened = (*contrast.shape, *contrast.shape)
    temporal = np.stack([smooth_prior(times, *wave) for wave in _WAVES])  # [waves, samples, samples]
    observed = contrast @ contrast.T
    background = np.einsum("ctdt->cd", noise.reshape(unflattened))
    # Bring the background to the size of what was observed.
    background *= np.trace(np.linalg.solve(background, observed)) / len(background)
    first_guess = (observed + _BACKGROUND_SHARE * background) / len(_WAVES)
    spatial = np.stack([first_guess] * len(_WAVES))  # [waves, channels, channels]

    def prior() -> Floats:
        return sum(map(np.kron, spatial, temporal), np.zeros(noise.shape))

    for _ in range(_ROUNDS):
        # A fixed-point step up the marginal likelihood (empirical Bayes), in which weak spatial directions fade.
        precision = np.linalg.inv(prior() + noise)
        fitted = spatial @ (precision @ contrast.ravel()).reshape(contrast.shape)
        fitted_power = fitted @ temporal @ fitted.mT
        information = np.tensordot(temporal, precision.reshape(unflattened), ((1, 2), (1, 3)))
        spatial = np.stack(list(map(geometric_solve, information, fitted_power)))
        spatial += _POOLING * (spatial.mean(0) - spatial)
    return prior()
