"""Learning what ordinary EEG looks like for this person, so that the model's guard can tell what is not."""

from dataclasses import replace

import numpy as np

from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.estimation.examples import Examples
from decoder.estimation.noise import matrix_power
from decoder.model.guard import Guard

# In Hz. Derived: the default preset's band ends at 15 Hz, which is just under half of this.
_RATE = 32.0
# Chosen: the latest wave of the prior in `evoked` has died away by then.
_LONGEST_S = 1.0
# The standard deviation, in output samples, of the Gaussian window on the resampler's sinc. Chosen with the preset.
_WINDOW_WIDTH = 2
# Chosen for speed: the guard's few parameters are well known from this many half-sequences.
_ENOUGH = 400
# Shares of the variance that are added to a covariance's diagonal, and rounds of reweighting. Chosen with the preset.
_SPATIAL_RIDGE = 1e-3
_TEMPORAL_RIDGE = 0.1
_ROBUST_ROUNDS = 3
# A channel's spread is at least its targets' RMS over this. Chosen well inside the 12 spreads that the guard allows.
_MOST_TARGET_SPREADS = 4
# A channel that varies by less than this share of its level holds only rounding error. Chosen above float32's 1e-7.
_ROUNDING = 1e-6


def channel_rms(examples: Examples) -> Floats:
    """The median RMS of an epoch on each channel, [channels], in the epochs' units."""
    some = _some(examples)
    power = np.einsum("nfct,nfct->nfc", some.epochs, some.epochs, dtype=float)
    return np.sqrt(np.median(power[some.present], axis=0) / some.epochs.shape[-1])


def plain_guard(examples: Examples) -> Guard:
    """A guard that only fills in bad channels, and leaves the rate and the units as they are."""
    return _fit_guard(examples, np.eye(examples.epochs.shape[-1]), adaptive=False)


def adaptive_guard(examples: Examples, sfreq: float) -> Guard:
    """A guard that keeps an epoch's first second at 32 Hz or less, standardises channels and attenuates artefacts.

    `sfreq` is the rate of the epochs in Hz. Raises `SpellerError` if every channel is flat.
    """
    return _fit_guard(examples, _resampler(examples.epochs.shape[-1], sfreq), adaptive=True)


def guard_times(guard: Guard, sfreq: float) -> Floats:
    """Seconds from the flash to each sample that an adaptive guard passes on, for input at `sfreq` Hz."""
    return np.arange(guard.resampler.shape[1]) / min(sfreq, _RATE)


def _resampler(n_samples: int, sfreq: float) -> Floats:
    """[input samples, samples]: a windowed-sinc low-pass with unit gain, or only a crop if the input is slow enough."""
    if sfreq <= _RATE:
        return np.eye(n_samples)[:, : round(_LONGEST_S * sfreq)]
    input_times = np.arange(n_samples) / sfreq
    duration = min((n_samples - 0.5) / sfreq, _LONGEST_S)
    output_times = np.arange(0, duration, 1 / _RATE)
    lag = (input_times[:, None] - output_times) * _RATE
    kernel = np.sinc(lag) * np.exp(-0.5 * (lag / _WINDOW_WIDTH) ** 2)
    return kernel / kernel.sum(0)


def _some(examples: Examples) -> Examples:
    """An evenly spaced subsample."""
    return examples[:: examples.stride_for(_ENOUGH)]


def _fit_guard(examples: Examples, resampler: Floats, *, adaptive: bool) -> Guard:
    """Start from a guard that changes nothing, and estimate each part from what the earlier parts pass on."""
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
    usual_power = np.median(power, axis=0)
    target_power = np.median(power[some.is_target[present]], axis=0)
    # A response far above the background, as from a simulator or a test signal, must not be taken for an artefact.
    spread = np.sqrt(np.maximum(usual_power, target_power / _MOST_TARGET_SPREADS**2))
    peak_to_peak = np.median(np.ptp(shown, axis=-1), axis=0)
    alive = np.minimum(spread, peak_to_peak) > _ROUNDING * np.abs(centre).max(-1)
    if not alive.any():
        raise SpellerError("Every channel is flat. Check that the amplifier is on and the electrodes are connected.")
    gain = alive / np.where(alive & adaptive, spread, 1.0)
    guard = replace(guard, centre=centre, spread=spread * alive, gain=gain)
    filled, usable = guard.repair(epochs, present)
    if adaptive:
        guard = replace(guard, whitener=_temporal_whitener(filled[usable]))
    scatters = guard.scatter(filled, usable)
    return _with_covariance(guard, scatters[usable.any(1)])


def _temporal_whitener(epochs: Floats) -> Floats:
    """[samples, samples]. Whitening lets an artefact's fast part be seen beside the much larger slow EEG."""
    courses = epochs.reshape(-1, epochs.shape[-1])
    # Large epochs are scaled down to unit RMS, so that artefacts do not shape the estimate.
    courses = courses / np.sqrt((courses**2).mean(-1, keepdims=True).clip(1))
    covariance = courses.T @ courses
    covariance /= covariance.diagonal().mean()
    return matrix_power(covariance + _TEMPORAL_RIDGE * np.eye(len(covariance)), -0.5)


def _with_covariance(guard: Guard, scatters: Floats) -> Guard:
    """Give `guard` the covariance of a usual half-sequence, from each one's own, [n, channels, channels].

    It is an M-estimate like Tyler's, with capped weights, so that artefacts count as little as they will when typing.
    """

    def normalised(covariance: Floats) -> Guard:
        """Add the ridge, and scale so that the median half-sequence has a size of one."""
        variance = covariance.diagonal()
        ridge = np.diag(np.where(variance > 0, _SPATIAL_RIDGE * variance, 1.0))
        draft = replace(guard, covariance=(covariance + covariance.T) / 2 + ridge)
        return replace(draft, covariance=draft.covariance * np.median(draft.size(scatters)))

    median_variances = np.median(scatters.diagonal(axis1=1, axis2=2), axis=0)
    guard = normalised(np.diag(median_variances))
    for _ in range(_ROBUST_ROUNDS):
        whitened_power = np.einsum("cd,ncd->n", np.linalg.inv(guard.covariance), scatters)
        weights = 1 / whitened_power
        capped = np.minimum(weights, np.median(weights))
        guard = normalised(np.average(scatters, axis=0, weights=capped))
    return guard
