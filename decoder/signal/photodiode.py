"""How long after its marker a flash becomes light, measured with a photodiode on the screen's patch."""

from dataclasses import dataclass

import numpy as np

from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.signal.timeline import smooth_stamps

# The constants here are chosen, not derived.
# The delays searched. An amplifier that stamps its samples early makes the light seem to come before its marker.
_EARLIEST_S = -0.05
_LATEST_S = 0.25
_SEARCH_STEP_S = 0.002
# How far an edge may lie from the common delay: a frame and a half at 60 Hz.
_TOLERANCE_S = 0.025
_FEWEST_FLASHES = 5
# A pulse's least height, in median deviations of the dark.
_LEAST_HEIGHT = 5
# Shares of the height below which the patch is surely dark, and above which it is surely lit.
_DARK, _LIT = 0.35, 0.65
_NO_PULSES = (
    "No light pulses follow the flashes on this channel. "
    "Tape the photodiode over the patch in the screen's corner, and check which channel it is plugged into."
)


@dataclass(frozen=True)
class DisplayDelay:
    """The median delay from marker to light and its standard deviation, over `matched` of the `flashes`."""

    delay_ms: float
    jitter_ms: float
    matched: int
    flashes: int


def measure_delay(signal: Floats, stamps: Floats, sfreq: float, flash_times: Floats) -> DisplayDelay:
    """Time each pulse's leading edge at half its height, between samples.

    `signal` and its unsmoothed `stamps` are [n_samples]; light may drive it either way. Flashes must be lit for less
    than half of the time. Delays from -50 to 250 ms are found.
    """
    flashes = np.sort(np.asarray(flash_times, dtype=float))
    if len(flashes) < _FEWEST_FLASHES:
        raise SpellerError(f"Only {len(flashes)} flashes were shown. Measure again with at least {_FEWEST_FLASHES}.")
    times = smooth_stamps(stamps, sfreq)
    wanted = np.isfinite(signal) & (times > flashes[0] + 2 * _EARLIEST_S) & (times < flashes[-1] + 2 * _LATEST_S)
    if wanted.sum() < 2 * len(flashes):
        raise SpellerError("Too few samples arrived during the flashes. Check that the amplifier is streaming.")
    spacing = float(np.median(np.diff(flashes)))
    edges = _leading_edges(np.asarray(signal[wanted], dtype=float), times[wanted], sfreq, spacing)
    delays = _delays(edges, flashes, spacing, sfreq)
    # Noise and hum cross any threshold too, but far more often than the flashes come.
    if len(delays) < len(flashes) / 2 or len(edges) > 1.5 * len(flashes) + 5:
        raise SpellerError(_NO_PULSES)
    return DisplayDelay(1e3 * float(np.median(delays)), 1e3 * float(delays.std(ddof=1)), len(delays), len(flashes))


def _leading_edges(signal: Floats, times: Floats, sfreq: float, spacing: float) -> Floats:
    """The times at which pulses rise through half their height. `spacing` is the seconds between flashes."""
    # SciPy is slow to import, and only this command needs its image filters.
    from scipy.ndimage import median_filter

    # A running median over four flashes follows the dark level.
    window = 2 * round(2 * spacing * sfreq) + 1
    pulses = signal - median_filter(signal, size=window, mode="reflect")
    cycle = max(2, round(spacing * sfreq))
    cycles = np.resize(pulses, (max(1, len(pulses) // cycle), cycle))
    # Light may drive the signal either way, so take the typical peak of a cycle in both directions.
    up = np.quantile(cycles.max(axis=1), 0.75)
    down = np.quantile(-cycles.min(axis=1), 0.75)
    height = max(up, down)
    # The median deviation is that of the dark, which fills most of the time.
    if height <= _LEAST_HEIGHT * np.median(np.abs(pulses)):
        raise SpellerError(_NO_PULSES)
    pulses = pulses / (height if up >= down else -height)
    # Hysteresis: a pulse counts once it is well up, and only after the last one has died away.
    decided = np.flatnonzero((pulses > _LIT) | (pulses < _DARK))
    lit = pulses[decided] > 0.5
    risen = decided[1:][lit[1:] & ~lit[:-1]]
    crossings = np.flatnonzero((pulses[:-1] < 0.5) & (pulses[1:] >= 0.5))
    before = crossings[np.searchsorted(crossings, risen) - 1]
    step = times[before + 1] - times[before]
    edges = times[before] + step * (0.5 - pulses[before]) / (pulses[before + 1] - pulses[before])
    # An edge across a gap in the samples cannot be timed.
    edges = np.sort(edges[(step >= 0) & (step < 3 / sfreq)])
    # A dimmed backlight chops each pulse into several.
    return edges[np.diff(edges, prepend=-np.inf) > spacing / 3]


def _delays(edges: Floats, flashes: Floats, spacing: float, sfreq: float) -> Floats:
    """The delay of each flash that has an edge near the delay on which most flashes agree."""
    if not len(edges):
        return edges
    tolerance = min(spacing / 4, max(_TOLERANCE_S, 1.5 / sfreq))

    def matches(lag: float) -> Floats:
        following = np.minimum(np.searchsorted(edges, flashes + lag - tolerance), len(edges) - 1)
        delays = edges[following] - flashes
        return delays[np.abs(delays - lag) <= tolerance]

    # Evenly spaced flashes also match their neighbours' pulses, but then those at the ends find none.
    lags = np.arange(_EARLIEST_S, _LATEST_S, _SEARCH_STEP_S)
    best = max((matches(lag) for lag in lags), key=len)
    return matches(float(np.median(best))) if len(best) else best
