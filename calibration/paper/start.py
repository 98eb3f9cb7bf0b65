"""Coordinates and a starting point for the published model, from a Gaussian approximation of its likelihood.

Nothing here changes the model or the objective. It only lets Adam converge in hundreds of steps, not thousands.
"""

from dataclasses import dataclass

import numpy as np

from decoder.arrays import Floats

# All chosen, not derived; they only move the starting point.
# A share of the mean variance that is added to the spatial covariance.
_RIDGE = 0.01
# Rounds of alternating between the weights and the time course.
_ROUNDS = 4
# About this many of the strongest sines are whitened for the first time course, and the weaker ones are damped.
_WHITENED_SINES = 20


@dataclass(frozen=True)
class Start:
    """Rough posterior means and standard deviations: the walk's are [samples], and the raw weights' [channels].

    Each column of `weight_axes` [channels, channels] is a principal axis of the raw weights, scaled by its spread.
    """

    sigma: float
    walk_mean: Floats
    walk_sd: Floats
    weight_mean: Floats
    weight_sd: Floats
    weight_axes: Floats


def walk_basis(n_samples: int) -> Floats:
    """Return B [n_samples, n_samples] such that `z @ B` is a unit random walk from zero for standard normal z.

    The rows are the walk's principal components, which are sines. EEG is nearly uncorrelated between them too, so
    independent normals fit the posterior of z well. Independent normals on the walk's own values pay for their
    roughness under the prior, and drive its scale to nothing.
    """
    frequencies = np.pi * (2 * np.arange(n_samples) + 1) / (2 * n_samples + 1)
    sines = np.sin(np.outer(frequencies, np.arange(1, n_samples + 1)))
    return sines / (np.sin(frequencies / 2)[:, None] * np.sqrt(2 * n_samples + 1))


def find_start(centred: Floats, score: Floats, basis: Floats) -> Start:
    """Alternate between the two factors, from epochs [n, flashes, channels, samples] centred in each half-sequence.

    `score` [channels, samples] is the sum of the target epochs, which is the log likelihood's gradient at zero. Each
    factor in turn takes one Newton step from zero, where the curvature is the epochs' scatter over the flashes' count.
    """
    _, n_flashes, n_channels, n_samples = centred.shape
    epochs = centred.reshape(-1, n_channels, n_samples)
    temporal = _first_time_course(epochs, score, basis)
    for _ in range(_ROUNDS):
        # The weights, given the time course.
        projected = epochs @ temporal.astype(epochs.dtype)
        curvature = (projected.T @ projected).astype(float) / n_flashes
        # A weight's prior variance is 1 / n_channels.
        weights = _unit(np.linalg.solve(curvature + n_channels * np.eye(n_channels), score @ temporal))

        # Sigma and the walk, given the weights.
        latent = weights.astype(epochs.dtype) @ epochs @ basis.T
        information = np.square(latent).sum(0) / n_flashes
        gradient = basis @ (weights @ score)
        sigma = _likeliest_sigma(gradient, information)
        precision = np.eye(n_samples) + sigma**2 * (latent.T @ latent) / n_flashes
        walk = np.linalg.solve(precision, sigma * gradient)
        temporal = sigma * walk @ basis
    # The model cannot tell (weights, effect) from their negatives; make the largest weight positive.
    sign = np.sign(weights[np.abs(weights).argmax()])
    weight_precision = np.eye(n_channels) + curvature / n_channels
    values, vectors = np.linalg.eigh(weight_precision)
    return Start(
        sigma=sigma,
        walk_mean=sign * walk,
        walk_sd=np.diag(precision) ** -0.5,
        weight_mean=sign * weights * np.sqrt(n_channels),
        weight_sd=np.diag(weight_precision) ** -0.5,
        weight_axes=vectors / np.sqrt(values),
    )


def _first_time_course(epochs: Floats, score: Floats, basis: Floats) -> Floats:
    """The leading singular vector of the score, whitened in space and between sines, slow sines first."""
    n_channels, n_samples = score.shape
    spatial = (epochs @ epochs.transpose(0, 2, 1)).sum(0, dtype=float)
    ridge = _RIDGE * np.trace(spatial) / n_channels
    values, vectors = np.linalg.eigh(spatial + ridge * np.eye(n_channels))
    spatial_whitener = (vectors / np.sqrt(values)).T

    flat = epochs.reshape(-1, n_samples)
    sine_power = ((basis @ (flat.T @ flat)) * basis).sum(1)
    floor = np.quantile(sine_power, 1 - min(_WHITENED_SINES / n_samples, 0.9))
    sine_scale = np.sqrt(sine_power + floor + _RIDGE**3 * sine_power.max())

    whitened_score = spatial_whitener @ score @ basis.T / sine_scale
    _, _, courses = np.linalg.svd(whitened_score, full_matrices=False)
    temporal = courses[0] / sine_scale @ basis
    return temporal / (flat @ temporal.astype(flat.dtype)).std()


def _likeliest_sigma(gradient: Floats, information: Floats) -> float:
    """The sigma with the highest marginal likelihood, given each sine's gradient and information, [samples]."""
    # The grid starts where the prior's log-odds have some spread, so that a weak response still has a gradient.
    variances = np.geomspace(1, 1e9, 91)[:, None] / information.max()
    precision = 1 + variances * information
    evidence = (variances * gradient**2 / precision - np.log(precision)).sum(1)
    return float(np.sqrt(variances[evidence.argmax(), 0]))


def _unit(vector: Floats) -> Floats:
    length = np.linalg.norm(vector)
    return vector / length if length else np.full(len(vector), len(vector) ** -0.5)
