"""The default preset: whitened by a block-Toeplitz covariance, with a smooth prior on the response."""

import numpy as np
from scipy import linalg, optimize, special

from calibration.examples import Examples
from calibration.presets import Fitted, Progress
from decoder.arrays import Floats
from decoder.model_scoring import Guard, LinearReadout
from decoder.model_summary import Summary

_RATE = 32.0
_FOLDS = 8


def resampler(n_samples: int, sfreq: float) -> Floats:
    if sfreq <= 1.25 * _RATE:
        return np.eye(n_samples)
    lag = np.arange(n_samples)[:, None] / sfreq - np.arange(0, n_samples / sfreq, 1 / _RATE)
    kernel = np.sinc(lag * _RATE) * np.exp(-0.5 * (lag * _RATE / 2) ** 2)
    return kernel / kernel.sum(0)


def coefficients(examples: Examples, times: Floats) -> Floats:
    epochs = examples.epochs[examples.present]
    _, n_channels, n_samples = epochs.shape
    flat = epochs.reshape(len(epochs), -1)
    full = (flat.T @ flat / len(flat)).reshape(n_channels, n_samples, n_channels, n_samples)
    lags = np.stack([np.trace(full, lag, 1, 3) / n_samples for lag in range(1 - n_samples, n_samples)])
    index = np.arange(n_samples)
    covariance = lags[index - index[:, None] + n_samples - 1].transpose(2, 0, 3, 1).reshape(flat.shape[1], -1)
    covariance += np.diag(0.02 * np.diag(covariance) + 1e-6)
    envelope = np.exp(-0.5 * ((times - 0.32) / 0.25) ** 2)
    smooth = np.exp(-0.5 * ((times - times[:, None]) / 0.03) ** 2) * np.outer(envelope, envelope)
    mean = examples.contrasts.mean(0)
    prior = np.kron(mean @ mean.T / np.trace(smooth), smooth)
    response = prior @ linalg.solve(prior + 1.2 * covariance / len(examples), mean.ravel(), assume_a="pos")
    return linalg.solve(covariance, response, assume_a="pos").reshape(mean.shape)


def fit(examples: Examples, guard: Guard, sfreq: float, seed: int, progress: Progress) -> Fitted:
    times = np.arange(len(guard.resampler)) / sfreq @ guard.resampler
    folds = examples.folds(_FOLDS)
    held_out = np.zeros(examples.present.shape)
    refits = []
    for fold in np.unique(folds):
        refits.append(coefficients(examples[folds != fold], times))
        held_out[folds == fold] = np.tensordot(examples.epochs[folds == fold], refits[-1])
        progress((fold + 1) / (_FOLDS + 1))

    def loss(scale: float) -> float:
        odds = np.where(examples.present, scale * held_out, -np.inf)
        return -special.log_softmax(odds, axis=1)[examples.is_target].mean()

    scale = float(optimize.minimize_scalar(loss, bounds=(1e-3, 3.0), method="bounded").x)
    offset = examples.non_target_level(scale * held_out)
    mean = coefficients(examples, times)
    real = scale * guard.gain[:, None] * mean
    spread = scale * guard.gain[:, None] * np.std(refits, axis=0) * np.sqrt(len(refits) - 1)
    weights = np.linalg.svd(real, full_matrices=False)[0][:, 0]
    effect, error = weights @ real, np.sqrt(weights**2 @ spread**2) + 1e-12
    summary = Summary(
        selection=special.erf(np.linalg.norm(real, axis=1) / (np.linalg.norm(spread, axis=1) + 1e-12) / np.sqrt(2)),
        weights=weights,
        times=times,
        effect=effect,
        effect_low=effect - 1.96 * error,
        effect_high=effect + 1.96 * error,
        nonzero=special.erf(np.abs(effect) / error / np.sqrt(2)),
        effective_sample_size=float(len(refits)),
    )
    return Fitted(LinearReadout(coefficients=scale * mean, offset=offset), summary, scale * held_out - offset)
