"""The covariance of the background EEG over electrodes and time, from far fewer epochs than it has entries."""

import numpy as np

from decoder.arrays import Floats

# Shares of three estimates: the same at every latency (block-Toeplitz), space times time, and as observed.
_STATIONARY, _SEPARABLE, _OBSERVED = 0.75, 0.15, 0.10
# The lag, as a share of the epoch, at which the stationary estimate has tapered to nothing.
_TAPER = 0.8
# Epochs that were filtered or baselined one by one are not stationary. This much of that is given back.
_RECOLOURING = 0.6
# Noise added at every frequency with the usual scalp pattern, and on every electrode alone.
_TEMPORAL_FLOOR = 0.05
_SENSOR_FLOOR = 1e-3
_TINY = 1e-4


def matrix_power(symmetric: Floats, power: float) -> Floats:
    values, vectors = np.linalg.eigh(symmetric)
    return (vectors * np.maximum(values, 1e-12 * values[-1] + 1e-100) ** power) @ vectors.T


def geometric_solve(known: Floats, wanted: Floats) -> Floats:
    """The symmetric X for which X @ known @ X is `wanted`."""
    root, inverse_root = matrix_power(known, 0.5), matrix_power(known, -0.5)
    return inverse_root @ matrix_power(root @ wanted @ root, 0.5) @ inverse_root


def regularise(observed: Floats) -> Floats:
    """Turn a sample covariance [channels, samples, channels, samples] into a positive definite one of that shape."""
    n_channels, n_samples = observed.shape[:2]
    spatial, temporal = _separable(observed)
    stationary = _stationary(observed)
    flattened = _over_channels(stationary, spatial)
    recolour = matrix_power(geometric_solve(flattened, temporal), _RECOLOURING)
    stationary = (recolour @ (stationary @ recolour).reshape(n_channels, n_samples, -1)).reshape(observed.shape)

    floor = _TEMPORAL_FLOOR * temporal.diagonal().mean() * np.eye(n_samples)
    covariance = _STATIONARY * stationary + _OBSERVED * observed + _outer(spatial, _SEPARABLE * temporal + floor)
    diagonal = np.einsum("ctct->ct", covariance)
    diagonal += _SENSOR_FLOOR * diagonal + _TINY**2 * diagonal.mean()
    return covariance


def _outer(spatial: Floats, temporal: Floats) -> Floats:
    """The Kronecker product, as [channels, samples, channels, samples]."""
    return spatial[:, None, :, None] * temporal[None, :, None, :]


def _stationary(observed: Floats) -> Floats:
    """Average over latencies and taper over lags (Sosulski and Tangermann 2022)."""
    n_samples = observed.shape[1]
    lags = np.arange(1 - n_samples, n_samples)
    taper = np.maximum(1 - np.abs(lags) / (_TAPER * n_samples), 0) / (n_samples - np.abs(lags))
    by_lag = np.stack([np.trace(observed, lag, 1, 3) for lag in lags], axis=-1) * taper
    index = np.arange(n_samples)
    return np.ascontiguousarray(by_lag[:, :, index - index[:, None] + n_samples - 1].swapaxes(1, 2))


def _separable(observed: Floats) -> tuple[Floats, Floats]:
    """The likeliest spatial and temporal factors, found in turn."""
    temporal: Floats = np.eye(observed.shape[1])
    for _ in range(3):
        spatial = _over_channels(observed.transpose(1, 0, 3, 2), temporal)
        temporal = _over_channels(observed, spatial)
    return spatial, temporal


def _over_channels(covariance: Floats, spatial: Floats) -> Floats:
    """The mean temporal covariance of the channels once `spatial` has been whitened away."""
    temporal = np.einsum("ctdu,cd->tu", covariance, np.linalg.inv(spatial)) / len(spatial)
    return temporal + (_TINY * temporal.diagonal().mean() + _TINY**3) * np.eye(len(temporal))
