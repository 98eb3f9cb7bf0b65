"""The response to a target, in closed form: a smooth prior in time, and an empirical one over the electrodes."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from calibration.examples import Examples
from calibration.noise import geometric_solve, outer, regularise
from decoder.arrays import Floats, Ints

_LENGTH_SCALE_S = 0.045
_PEAK_S = 0.32
_WIDTH_S = 0.22
# Above the 1.2 of six independent flashes, because the estimated covariance flatters the data that it came from.
_NOISE_OF_CONTRAST = 1.5
_ROUNDS = 3
_FOLDS = 8
# With more coefficients than this, each fold costs seconds.
_MANY_COEFFICIENTS = 1000
_WORKERS = 2

T = TypeVar("T")


def time_prior(times: Floats) -> Floats:
    """A Matern 3/2 covariance with a broad envelope around the P300, scaled to unit trace."""
    distance = np.sqrt(3) * np.abs(times - times[:, None]) / _LENGTH_SCALE_S
    envelope = np.exp(-0.5 * ((times - _PEAK_S) / _WIDTH_S) ** 2)
    covariance = (1 + distance) * np.exp(-distance) * np.outer(envelope, envelope)
    return covariance / np.trace(covariance)


@dataclass(frozen=True)
class Evoked:
    """`contrast` and `coefficients` are [channels, samples]; `covariance` is square in the two flattened.

    `contrast` is the observed mean of targets less non-targets, and `coefficients` give a flash's log odds.
    """

    covariance: Floats
    contrast: Floats
    coefficients: Floats


@dataclass(frozen=True)
class _Sums:
    """All that the closed form needs of some half-sequences. Only differences within a half-sequence count."""

    count: int
    degrees_of_freedom: int
    contrast: Floats
    scatter: Floats

    @classmethod
    def of(cls, examples: Examples) -> "_Sums":
        sizes = examples.present.sum(1)
        means = examples.epochs.sum(1, keepdims=True) / sizes[:, None, None, None]
        deviations = (examples.epochs - means)[examples.present].reshape(sizes.sum(), -1)
        contrast = examples.contrasts.sum(0, dtype=float)
        return cls(len(examples), int(sizes.sum()) - len(examples), contrast, deviations.T @ deviations)

    def __sub__(self, other: "_Sums") -> "_Sums":
        return _Sums(
            self.count - other.count,
            self.degrees_of_freedom - other.degrees_of_freedom,
            self.contrast - other.contrast,
            self.scatter - other.scatter,
        )


def choose_folds(examples: Examples) -> Ints:
    return examples.folds(_FOLDS if examples.epochs[0, 0].size <= _MANY_COEFFICIENTS else _FOLDS // 2)


def fit_evoked(examples: Examples, times: Floats, folds: Ints, finish: Callable[[Evoked], T]) -> Iterator[T]:
    """Fit without each fold in turn, and last with all of them. `finish` runs on each fit in the same worker."""
    whole, prior = _Sums.of(examples), time_prior(times)

    def without(fold: int) -> T:
        return finish(_solve(whole - _Sums.of(examples[folds == fold]) if fold <= folds.max() else whole, prior))

    with ThreadPoolExecutor(_WORKERS) as workers:
        yield from workers.map(without, range(folds.max() + 2))


def _solve(sums: _Sums, prior: Floats) -> Evoked:
    contrast = sums.contrast / sums.count
    shape, flat = contrast.shape * 2, contrast.ravel()
    # Half-sequences of two flashes hold half of the response's own scatter and of six, five sixths.
    explained = sums.count * sums.degrees_of_freedom / (sums.degrees_of_freedom + sums.count)
    observed = (sums.scatter - explained * np.outer(flat, flat)) / sums.degrees_of_freedom
    covariance = regularise(observed.reshape(shape)).reshape(len(flat), -1)

    noise = covariance * _NOISE_OF_CONTRAST / sums.count
    spatial = contrast @ contrast.T
    for _ in range(_ROUNDS):
        # One step up the marginal likelihood, which lets weak spatial directions fade (Wipf and Nagarajan 2009).
        precision = np.linalg.inv(outer(spatial, prior).reshape(noise.shape) + noise)
        fitted = spatial @ (precision @ flat).reshape(contrast.shape)
        spatial = geometric_solve(np.einsum("ctdu,tu->cd", precision.reshape(shape), prior), fitted @ prior @ fitted.T)
    innovation = np.linalg.solve(outer(spatial, prior).reshape(noise.shape) + noise, flat).reshape(contrast.shape)
    response = spatial @ innovation @ prior
    return Evoked(covariance, contrast, np.linalg.solve(covariance, response.ravel()).reshape(contrast.shape))


def held_out_log_odds(examples: Examples, folds: Ints, coefficients: Floats) -> Floats:
    """Score each half-sequence with the coefficients [fits, channels, samples] that were fitted without its fold."""
    every = np.tensordot(examples.epochs, coefficients.astype(examples.epochs.dtype), ((2, 3), (1, 2)))
    return every[np.arange(len(folds)), :, folds].astype(float)
