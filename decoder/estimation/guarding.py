"""Learning what ordinary EEG looks like for this person, so that the model's guard can tell what is not."""

from dataclasses import replace

import numpy as np

from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.estimation.examples import Examples
from decoder.estimation.noise import matrix_power
from decoder.model.scoring import Guard

_RATE = 32.0
_LONGEST_S = 1.0
# The guard's few parameters are well known from this many half-sequences.
_ENOUGH = 400
_SPATIAL_RIDGE = 1e-3
_TEMPORAL_RIDGE = 0.1
_ROBUST_ROUNDS = 3
# A channel that varies by less than this share of its own level holds only rounding error.
_ROUNDING = 1e-6


def channel_rms(examples: Examples) -> Floats:
    """The median RMS of an epoch on each channel."""
    some = _some(examples)
    power = np.einsum("nfct,nfct->nfc", some.epochs, some.epochs, dtype=float)
    return np.sqrt(np.median(power[some.present], axis=0) / some.epochs.shape[-1])


def plain_guard(examples: Examples) -> Guard:
    """A guard that only fills in bad channels, and leaves the rate and the units as they are."""
    return _fit_guard(examples, np.eye(examples.epochs.shape[-1]), adaptive=False)


def adaptive_guard(examples: Examples, sfreq: float) -> Guard:
    """A guard that keeps an epoch's first second at 32 Hz or less, levels the channels and quietens artefacts."""
    n_samples = examples.epochs.shape[-1]
    if sfreq <= _RATE:
        resampler = np.eye(n_samples)[:, : round(_LONGEST_S * sfreq)]
    else:
        kept = np.arange(0, min((n_samples - 0.5) / sfreq, _LONGEST_S), 1 / _RATE)
        lag = (np.arange(n_samples)[:, None] / sfreq - kept) * _RATE
        kernel = np.sinc(lag) * np.exp(-0.5 * (lag / 2) ** 2)
        resampler = kernel / kernel.sum(0)
    return _fit_guard(examples, resampler, adaptive=True)


def guard_times(guard: Guard, sfreq: float) -> Floats:
    """Seconds from the flash to each sample that an adaptive guard passes on."""
    return np.arange(guard.resampler.shape[1]) / min(sfreq, _RATE)


def _some(examples: Examples) -> Examples:
    # An odd stride meets rows and columns alike.
    return examples[:: len(examples) // _ENOUGH | 1]


def _fit_guard(examples: Examples, resampler: Floats, *, adaptive: bool) -> Guard:
    some = _some(examples)
    epochs, present = some.epochs, some.present
    n_channels, n_samples = epochs.shape[2], resampler.shape[1]
    ones = np.ones(n_channels)
    guard = Guard(
        resampler=resampler.astype(np.float32),
        centre=np.zeros((n_channels, n_samples)),
        spread=ones,
        gain=ones,
        whitener=np.eye(n_samples),
        covariance=np.eye(n_channels),
        adaptive=adaptive,
    )
    shown = epochs[present]
    resampled = guard.resample(shown)
    centre = np.median(resampled, axis=0).astype(float)
    power = ((resampled - centre) ** 2).mean(-1)
    # A response far above the background, as from a simulator or a test signal, must not be taken for an artefact.
    spread = np.sqrt(np.maximum(np.median(power, axis=0), np.median(power[some.is_target[present]], axis=0) / 16))
    alive = np.minimum(spread, np.median(np.ptp(shown, axis=-1), axis=0)) > _ROUNDING * np.abs(centre).max(-1)
    if not alive.any():
        raise SpellerError("Every channel is flat. Check that the amplifier is on and the electrodes are connected.")
    gain = alive / np.where(alive & adaptive, spread, 1.0)
    guard = replace(guard, centre=centre, spread=spread * alive, gain=gain)
    filled, usable = guard.repair(epochs, present)
    if adaptive:
        guard = replace(guard, whitener=_temporal_whitener(filled[usable]))
    return _with_covariance(guard, guard.scatter(filled, usable)[usable.any(1)])


def _temporal_whitener(epochs: Floats) -> Floats:
    """Whitening lets the fast part of an artefact be seen beside the much larger slow EEG."""
    courses = epochs.reshape(-1, epochs.shape[-1])
    courses = courses / np.sqrt((courses**2).mean(-1, keepdims=True).clip(1))
    covariance = courses.T @ courses
    covariance /= covariance.diagonal().mean()
    return matrix_power(covariance + _TEMPORAL_RIDGE * np.eye(len(covariance)), -0.5)


def _with_covariance(guard: Guard, scatters: Floats) -> Guard:
    """Find the covariance of a usual half-sequence, in which artefacts count as little as they will when typing."""

    def levelled(covariance: Floats) -> Guard:
        variance = covariance.diagonal()
        ridge = np.diag(np.where(variance > 0, _SPATIAL_RIDGE * variance, 1.0))
        draft = replace(guard, covariance=(covariance + covariance.T) / 2 + ridge)
        return replace(draft, covariance=draft.covariance * np.median(draft.size(scatters)))

    guard = levelled(np.diag(np.median(scatters.diagonal(0, 1, 2), axis=0)))
    for _ in range(_ROBUST_ROUNDS):
        weights = 1 / np.einsum("cd,ncd->n", np.linalg.inv(guard.covariance), scatters)
        guard = levelled(np.average(scatters, axis=0, weights=np.minimum(weights, np.median(weights))))
    return guard
