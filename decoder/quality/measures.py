"""The numbers behind the signal check. None of them depends on an offset, and all scale with the unit."""

from dataclasses import dataclass

import numpy as np

from decoder.arrays import Bools, Floats
from decoder.signal.timeline import GAP_S, smooth_stamps

BLOCK_S = 0.5
_MOST_BLOCKS = 120
_BAND_HZ = (2, 15)
_FAST_HZ = (20, 44)
_MAINS_HZ = (50, 60)
# A longer silence is a pause between runs, not loss.
# An epoch, and the filter's start after the gap.
_VOID_AROUND_GAP_S = 0.9
_PAUSE_S = 5.0
_END_S = 0.25
_RATE_TOLERANCE = 0.005


@dataclass(frozen=True)
class Measures:
    """One value a channel, each typical of half-second blocks, so that a blink, a pop or a transient is ignored."""

    # Root mean square at 2-15 Hz, at 20-44 Hz, and at the stronger mains frequency.
    level: Floats
    fast: Floats
    hum: Floats
    # Power density of the fast band over that of the slow: near 1 for white noise, far below for EEG.
    whiteness: Floats
    # [n_channels, n_channels]: the power of two channels' difference over the power of the weaker one.
    unlikeness: Floats
    lowest: Floats
    highest: Floats
    absent: Bools
    whole_numbers: Bools
    clipped: Bools
    # Stays on one value for many samples at a time, as a trigger does, or for ever.
    held: Bools
    # Climbs steadily, as a counter or a clock does.
    counting: Bools


def measure_channels(samples: Floats, sfreq: float) -> Measures:
    """Measure [n_samples, n_channels], at least one block long. Long signals are sampled evenly."""
    blocks, valid = _cut_blocks(samples, block_length(sfreq))
    frequencies = np.fft.rfftfreq(blocks.shape[2], 1 / sfreq)
    spectra = _spectra(blocks)
    power = np.abs(spectra) ** 2

    def between(low: float, high: float) -> Bools:
        return (frequencies >= low - 0.5) & (frequencies <= high + 0.5)

    def rms(band: Bools) -> Floats:
        return np.sqrt(_typical(power[..., band].sum(axis=2), valid))

    slow_band, fast_band = between(*_BAND_HZ), between(*_FAST_HZ)
    level, fast = rms(slow_band), rms(fast_band)
    both = slow_band | fast_band
    steps = np.diff(blocks, axis=2)
    repeats = steps == 0
    at_limit = (blocks == blocks.max(axis=2, keepdims=True)) | (blocks == blocks.min(axis=2, keepdims=True))
    changing = np.quantile(1 - repeats.mean(axis=2), 0.95, axis=0)
    return Measures(
        level=level,
        fast=fast,
        hum=np.max([rms(between(mains - 2, mains + 2)) for mains in _MAINS_HZ], axis=0),
        whiteness=_ratio(fast**2 / max(fast_band.sum(), 1), level**2 / max(slow_band.sum(), 1)),
        # Weighted towards fast waves, in which even close neighbours differ; blinks and alpha are shared.
        unlikeness=_unlikeness(spectra[..., both] * np.sqrt(frequencies[both]), valid),
        lowest=np.where(valid, blocks.min(axis=2), np.inf).min(axis=0),
        highest=np.where(valid, blocks.max(axis=2), -np.inf).max(axis=0),
        absent=valid.mean(axis=0) < 0.5,
        whole_numbers=_typical((blocks == np.round(blocks)).mean(axis=2), valid) >= 0.5,
        clipped=_typical((at_limit[..., 1:] & repeats).mean(axis=2), valid) > 0.15,
        held=(changing < 0.6) & (changing * sfreq < 40),
        counting=_is_counting(blocks, steps),
    )


def measure_rate(stamps: Floats, sfreq: float) -> tuple[float, float]:
    """Return the samples a second that really came, and the share of the declared rate that is missing."""
    times = smooth_stamps(stamps, sfreq)
    steps = np.diff(times)
    end = max(1, round(_END_S * sfreq))
    count, seconds, in_gaps = 0, 0.0, 0.0
    for run in np.split(times, np.flatnonzero((steps < 0) | (steps > _PAUSE_S)) + 1):
        if len(run) < 2 * end:
            continue
        # From the promptest sample at one end to the promptest at the other, since either end may be mid-burst.
        lateness = run - np.arange(len(run)) / sfreq
        first, last = int(lateness[:end].argmin()), len(run) - 1 - int(lateness[: -end - 1 : -1].argmin())
        excess = np.diff(lateness[first : last + 1])
        count += last - first
        seconds += float(run[last] - run[first])
        in_gaps += float(excess[excess > GAP_S].sum())
    if seconds <= 0:
        return 0.0, 1.0
    shortfall = 1 - count / seconds / sfreq
    return count / seconds, shortfall if shortfall > _RATE_TOLERANCE else in_gaps / seconds


def share_spoilt(stamps: Floats, sfreq: float) -> float:
    """The share of the time at which a flash's epoch would touch a gap."""
    steps = np.diff(times := smooth_stamps(stamps, sfreq))
    gaps = np.flatnonzero((steps > GAP_S + 1 / sfreq) & (steps <= _PAUSE_S))
    whole_before = np.diff(times[gaps], prepend=-np.inf)
    spoilt = np.minimum(steps[gaps] + _VOID_AROUND_GAP_S, np.abs(whole_before)).sum()
    return min(float(spoilt / (len(stamps) / sfreq + steps[gaps].sum())), 1.0)


def block_length(sfreq: float) -> int:
    return max(8, round(BLOCK_S * sfreq))


def _cut_blocks(samples: Floats, length: int) -> tuple[Floats, Bools]:
    """Return [n_blocks, n_channels, length] with NaNs bridged, and which were mostly numbers to begin with."""
    starts = np.linspace(0, len(samples) - length, min(len(samples) // length, _MOST_BLOCKS)).astype(int)
    blocks = np.array([samples[start : start + length].T for start in starts], dtype=np.float64)
    # Beyond float32's range a value is corrupt, and its square would overflow.
    finite = np.abs(blocks) < 1e38
    valid = finite.mean(axis=2) >= 0.5
    blocks[~valid] = 0
    for block, channel in np.argwhere(valid & ~finite.all(axis=2)):
        known = np.flatnonzero(finite[block, channel])
        blocks[block, channel] = np.interp(np.arange(length), known, blocks[block, channel, known])
    # Where every channel is missing at once, the fault is the stream's and not an electrode's.
    any_valid = valid.any(axis=1)
    return (blocks[any_valid], valid[any_valid]) if any_valid.any() else (blocks, valid)


def _spectra(blocks: Floats) -> np.ndarray:
    """Hann-windowed spectra without offset or slope, scaled so that squared magnitudes add up to the variance."""
    length = blocks.shape[2]
    window = np.hanning(length + 2)[1:-1]
    trends, _ = np.linalg.qr(np.vander(np.linspace(-1, 1, length), 2) * window[:, None])
    tapered = (blocks - blocks[..., :1]) * window
    tapered -= tapered @ trends @ trends.T
    return np.fft.rfft(tapered, axis=2) * np.sqrt(2 / (length * (window**2).sum()))


def _typical(values: Floats, valid: Bools) -> Floats:
    """The lower median over valid blocks, or 0 where there is none."""
    ordered = np.sort(np.where(valid, values, np.inf), axis=0)
    middle = np.maximum(valid.sum(axis=0) - 1, 0) // 2
    return np.where(valid.any(axis=0), np.take_along_axis(ordered, middle[None], axis=0)[0], 0.0)


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.ones_like(above), where=below > 0)


def _unlikeness(spectra: np.ndarray, valid: Bools) -> Floats:
    products = (spectra @ spectra.conj().transpose(0, 2, 1)).real
    power = np.diagonal(products, axis1=1, axis2=2)
    one, other = power[:, :, None], power[:, None, :]
    ratios = _ratio(np.maximum(one + other - 2 * products, 0), np.minimum(one, other))
    shared = valid[:, :, None] & valid[:, None, :]
    # Negated for the upper median: an artefact common to all channels must not make them look alike.
    return np.where(shared.any(axis=0), -_typical(-ratios, shared), 1.0)


def _is_counting(blocks: Floats, steps: Floats) -> Bools:
    step = np.median(steps, axis=2, keepdims=True)
    even_steps = (np.abs(steps - step) < 1e-3 * np.abs(step)).mean(axis=(0, 2)) > 0.7
    # A clock may jitter or come in bursts. Unlike an amplifier that is settling, it keeps its pace.
    climbs = blocks[..., -1] - blocks[..., 0]
    slowest, fastest = np.quantile(climbs, [0.1, 0.9], axis=0)
    return even_steps | (((steps >= 0).mean(axis=(0, 2)) > 0.97) & (slowest > 0.7 * fastest) & (slowest > 0))
