"""The covariance of the background EEG over electrodes and time, from far fewer epochs than it has entries."""

import numpy as np

from decoder.arrays import Floats

# Shares of three estimates: the same at every latency (block-Toeplitz), space times time (Kronecker), and as observed.
# Chosen with the preset.
_STATIONARY, _SEPARABLE, _OBSERVED = 0.75, 0.15, 0.10
# The lag, as a share of the epoch, at which the stationary estimate has tapered to nothing. Chosen with the preset.
_TAPER = 0.8
# Epochs that were filtered or baselined one by one are not stationary. The map that would restore their temporal
# covariance is applied to this power: 0 is not at all, 1 is in full. Chosen with the preset.
_RECOLOURING = 0.6
# Shares of the variance that are added as white noise: with the usual spatial covariance, and on every electrode alone.
# Chosen with the preset.
_TEMPORAL_FLOOR = 0.05
_SENSOR_FLOOR = 1e-3
# Rounds of the flip-flop algorithm. Chosen with the preset.
_SEPARABLE_ROUNDS = 3
# Chosen only to keep matrices invertible.
_TINY = 1e-4


def matrix_power(symmetric: Floats, power: float) -> Floats:
    """A real power of a positive semi-definite matrix. Eigenvalues are floored, so a negative power is finite."""
    values, vectors = np.linalg.eigh(symmetric)
    floored = np.maximum(values, 1e-12 * values[-1] + 1e-100)
    return (vectors * floored**power) @ vectors.T


def geometric_solve(known: Floats, wanted: Floats) -> Floats:
    """The symmetric X for which X @ known @ X is `wanted`: the matrix geometric mean of known^-1 and wanted."""
    root, inverse_root = matrix_power(known, 0.5), matrix_power(known, -0.5)
    return inverse_root @ matrix_power(root @ wanted @ root, 0.5) @ inverse_root


def regularise(observed: Floats) -> Floats:
    """Turn a sample covariance [channels, samples, channels, samples] into a positive definite one of that shape.

    It is shrunk towards a block-Toeplitz and a Kronecker estimate, which have far fewer parameters.
    """
    n_samples = observed.shape[1]
    spatial, temporal = _separable(observed)
    stationary = _recoloured(_stationary(observed), spatial, temporal)
    floor = _TEMPORAL_FLOOR * temporal.diagonal().mean() * np.eye(n_samples)
    separable_part = _outer(spatial, _SEPARABLE * temporal + floor)
    covariance = _STATIONARY * stationary + _OBSERVED * observed + separable_part

    # This einsum is a view, so adding to it changes `covariance`.
    diagonal = np.einsum("ctct->ct", covariance)
    diagonal += _SENSOR_FLOOR * diagonal + _TINY**2 * diagonal.mean()
    return covariance


def _recoloured(stationary: Floats, spatial: Floats, temporal: Floats) -> Floats:
    """Transform both time axes of `stationary`, to bring its temporal covariance part of the way to `temporal`."""
    n_channels, n_samples = stationary.shape[:2]
    full_map = geometric_solve(_over_channels(stationary, spatial), temporal)
    partial_map = matrix_power(full_map, _RECOLOURING)
    second_axis_done = (stationary @ partial_map).reshape(n_channels, n_samples, -1)
    return (partial_map @ second_axis_done).reshape(stationary.shape)


def _outer(spatial: Floats, temporal: Floats) -> Floats:
    """The Kronecker product, as [channels, samples, channels, samples]."""
    return spatial[:, None, :, None] * temporal[None, :, None, :]


def _stationary(observed: Floats) -> Floats:
    """Average over latencies and taper over lags (Sosulski and Tangermann 2022)."""
    n_samples = observed.shape[1]
    lags = np.arange(1 - n_samples, n_samples)
    taper = np.maximum(1 - np.abs(lags) / (_TAPER * n_samples), 0)
    n_terms = n_samples - np.abs(lags)
    sums = np.stack([np.trace(observed, lag, axis1=1, axis2=3) for lag in lags], axis=-1)
    by_lag = sums * (taper / n_terms)  # [channels, channels, lags]
    samples = np.arange(n_samples)
    lag_index = samples - samples[:, None] + n_samples - 1
    return np.ascontiguousarray(by_lag[:, :, lag_index].swapaxes(1, 2))


def _separable(observed: Floats) -> tuple[Floats, Floats]:
    """The maximum-likelihood Kronecker factors, spatial and temporal, each found from the other (flip-flop)."""
    temporal: Floats = np.eye(observed.shape[1])
    for _ in range(_SEPARABLE_ROUNDS):
        # With space and time swapped, the same step gives the spatial factor.
        spatial = _over_channels(observed.transpose(1, 0, 3, 2), temporal)
        temporal = _over_channels(observed, spatial)
    return spatial, temporal


def _over_channels(covariance: Floats, spatial: Floats) -> Floats:
    """The mean temporal covariance of the channels once `spatial` has been whitened away."""
    temporal = np.einsum("ctdu,cd->tu", covariance, np.linalg.inv(spatial)) / len(spatial)
    ridge = _TINY * temporal.diagonal().mean() + _TINY**3
    return temporal + ridge * np.eye(len(temporal))
