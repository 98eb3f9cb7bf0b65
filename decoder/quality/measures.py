"""The numbers behind the signal check. None of them depends on an offset, and all scale with the unit."""

from dataclasses import dataclass

import numpy as np

from decoder.arrays import Bools, Floats

# Chosen: the shortest block that resolves 2 Hz. A blink or a pop then spoils only one or two.
BLOCK_S = 0.5
# Chosen: a minute of signal settles every median, however long the recording.
_MOST_BLOCKS = 120
# The band that is decoded, the band of muscles up to just under the mains, and the part of that which hum cannot reach.
_SLOW_HZ = (2, 15)
_FAST_HZ = (20, 44)
_BETA_HZ = (20, 36)
_MAINS_HZ = (50, 60)
# Derived: a Hann window spreads a tone over one bin to either side, and bins are 1 / BLOCK_S apart.
_MAINS_SPREAD_HZ = 2
# Beyond float32's range a value is corrupt, and its square would overflow.
_CORRUPT = 1e38

# The shares below were chosen to part EEG from the triggers, counters and clocks in tests/decoder/quality.
# Clipped: the share of samples that repeat a block's highest or lowest value.
_CLIPPED_SHARE = 0.15
# Held: even in its liveliest blocks, the value changes with under this share of the samples, and this seldom.
_LIVELIEST = 0.95
_HELD_SHARE = 0.6
_HELD_CHANGES_PER_S = 40
# A counter: the share of steps that are the usual step. The rest may be its returns to zero.
_EVEN_SHARE = 0.7
# A clock: the share of steps that do not go back, and its slowest blocks' pace over its fastest.
_RISING_SHARE = 0.97
_STEADY_PACE = 0.7


@dataclass(frozen=True)
class Measures:
    """[n_channels] each, in the samples' unit: the median of half-second blocks, so a transient is ignored."""

    # Root mean square at 2-15 Hz, at 20-44 Hz, and at the stronger mains frequency.
    level: Floats
    fast: Floats
    hum: Floats
    # Power density of the fast band over that of the slow: near 1 for white noise, far below for EEG.
    whiteness: Floats
    # The same for 20-36 Hz, into which even a very large hum does not leak.
    low_whiteness: Floats
    # [n_channels, n_channels]: the power of two channels' difference over the power of the weaker one.
    unlikeness: Floats
    lowest: Floats
    highest: Floats
    # Mostly NaN.
    absent: Bools
    whole_numbers: Bools
    clipped: Bools
    # Stays on one value for many samples at a time, as a trigger does, or for ever.
    held: Bools
    # Climbs steadily, as a counter or a clock does.
    counting: Bools


def measure_channels(samples: Floats, sfreq: float) -> Measures:
    """Measure [n_samples, n_channels] taken at `sfreq` Hz. Long signals are sampled evenly."""
    blocks, valid = _cut_blocks(samples, min(block_length(sfreq), len(samples)))
    frequencies = np.fft.rfftfreq(blocks.shape[2], 1 / sfreq)
    spectra = _spectra(blocks)
    power = np.abs(spectra) ** 2

    def between(low: float, high: float) -> Bools:
        return (frequencies >= low - 0.5) & (frequencies <= high + 0.5)

    def rms(band: Bools) -> Floats:
        return np.sqrt(_typical(power[..., band].sum(axis=2), valid))

    def density(band: Bools) -> Floats:
        return rms(band) ** 2 / max(band.sum(), 1)

    slow_band, fast_band = between(*_SLOW_HZ), between(*_FAST_HZ)
    hums = [rms(between(mains - _MAINS_SPREAD_HZ, mains + _MAINS_SPREAD_HZ)) for mains in _MAINS_HZ]
    # Weighted towards fast waves, in which even close neighbours differ; blinks and alpha are shared.
    both_bands = slow_band | fast_band
    weighted_spectra = spectra[..., both_bands] * np.sqrt(frequencies[both_bands])
    steps = np.diff(blocks, axis=2)
    return Measures(
        level=rms(slow_band),
        fast=rms(fast_band),
        hum=np.max(hums, axis=0),
        whiteness=_ratio(density(fast_band), density(slow_band)),
        low_whiteness=_ratio(density(between(*_BETA_HZ)), density(slow_band)),
        unlikeness=_unlikeness(weighted_spectra, valid),
        lowest=np.where(valid, blocks.min(axis=2), np.inf).min(axis=0),
        highest=np.where(valid, blocks.max(axis=2), -np.inf).max(axis=0),
        absent=valid.mean(axis=0) < 0.5,
        whole_numbers=_typical((blocks == np.round(blocks)).mean(axis=2), valid) >= 0.5,
        clipped=_is_clipped(blocks, steps, valid),
        held=_is_held(steps, sfreq),
        counting=_is_counter(steps) | _is_clock(blocks, steps),
    )


def block_length(sfreq: float) -> int:
    """The samples in one block, which is the least that can be measured."""
    return max(8, round(BLOCK_S * sfreq))


def _cut_blocks(samples: Floats, length: int) -> tuple[Floats, Bools]:
    """Return [n_blocks, n_channels, length] with NaNs bridged, and which [n_blocks, n_channels] held numbers."""
    n_blocks = min(len(samples) // length, _MOST_BLOCKS)
    starts = np.linspace(0, len(samples) - length, n_blocks).astype(int)
    blocks = np.array([samples[start : start + length].T for start in starts], dtype=np.float64)
    finite = np.abs(blocks) < _CORRUPT
    valid = finite.mean(axis=2) >= 0.5
    blocks[~valid] = 0
    for block, channel in np.argwhere(valid & ~finite.all(axis=2)):
        known = np.flatnonzero(finite[block, channel])
        blocks[block, channel] = np.interp(np.arange(length), known, blocks[block, channel, known])
    # Where every channel is missing at once, the fault is the stream's and not an electrode's.
    any_valid = valid.any(axis=1)
    return (blocks[any_valid], valid[any_valid]) if any_valid.any() else (blocks, valid)


def _spectra(blocks: Floats) -> np.ndarray:
    """[n_blocks, n_channels, n_frequencies]: Hann-windowed, with no offset or slope. Squares add up to the variance."""
    length = blocks.shape[2]
    window = np.hanning(length + 2)[1:-1]
    slope_and_offset = np.vander(np.linspace(-1, 1, length), 2)
    trends, _ = np.linalg.qr(slope_and_offset * window[:, None])
    # The first value goes first, or a large offset would swamp the signal's digits.
    tapered = (blocks - blocks[..., :1]) * window
    tapered -= tapered @ trends @ trends.T
    to_variance = 2 / (length * (window**2).sum())
    return np.fft.rfft(tapered, axis=2) * np.sqrt(to_variance)


def _typical(values: Floats, valid: Bools) -> Floats:
    """The lower median of [n_blocks, ...] over the valid blocks, or 0 where there is none."""
    ordered = np.sort(np.where(valid, values, np.inf), axis=0)
    middle = np.maximum(valid.sum(axis=0) - 1, 0) // 2
    medians = np.take_along_axis(ordered, middle[None], axis=0)[0]
    return np.where(valid.any(axis=0), medians, 0.0)


def _ratio(above: Floats, below: Floats) -> Floats:
    """1 where `below` is 0."""
    return np.divide(above, below, out=np.ones_like(above), where=below > 0)


def _unlikeness(spectra: np.ndarray, valid: Bools) -> Floats:
    """[n_channels, n_channels] from [n_blocks, n_channels, n_frequencies]. See `Measures`."""
    cross_power = (spectra @ spectra.conj().transpose(0, 2, 1)).real
    power = np.diagonal(cross_power, axis1=1, axis2=2)
    one, other = power[:, :, None], power[:, None, :]
    difference_power = np.maximum(one + other - 2 * cross_power, 0)
    ratios = _ratio(difference_power, np.minimum(one, other))
    both_valid = valid[:, :, None] & valid[:, None, :]
    # The upper median: an artefact common to all channels must not make them look alike.
    upper_median = -_typical(-ratios, both_valid)
    return np.where(both_valid.any(axis=0), upper_median, 1.0)


def _is_clipped(blocks: Floats, steps: Floats, valid: Bools) -> Bools:
    at_limit = (blocks == blocks.max(axis=2, keepdims=True)) | (blocks == blocks.min(axis=2, keepdims=True))
    stuck_at_limit = at_limit[..., 1:] & (steps == 0)
    return _typical(stuck_at_limit.mean(axis=2), valid) > _CLIPPED_SHARE


def _is_held(steps: Floats, sfreq: float) -> Bools:
    changing = np.quantile((steps != 0).mean(axis=2), _LIVELIEST, axis=0)
    return (changing < _HELD_SHARE) & (changing * sfreq < _HELD_CHANGES_PER_S)


def _is_counter(steps: Floats) -> Bools:
    usual_step = np.median(steps, axis=2, keepdims=True)
    even = np.abs(steps - usual_step) < 1e-3 * np.abs(usual_step)
    return even.mean(axis=(0, 2)) > _EVEN_SHARE


def _is_clock(blocks: Floats, steps: Floats) -> Bools:
    """A clock may jitter or come in bursts. Unlike an amplifier that is settling, it keeps its pace."""
    rising = (steps >= 0).mean(axis=(0, 2)) > _RISING_SHARE
    climbs = blocks[..., -1] - blocks[..., 0]
    slowest, fastest = np.quantile(climbs, [0.1, 0.9], axis=0)
    return rising & (slowest > 0) & (slowest > _STEADY_PACE * fastest)
