"""Telling a wrong sampling rate from lost samples.

Either way fewer samples come than were declared. A radio loses them at random, so the stamps wander from any straight
line through them. An amplifier that runs at another rate keeps to a line, and nothing is missing from its signal.
"""

import numpy as np

from decoder.arrays import Floats
from decoder.signal.timeline import GAP_S, ON_TIME_S

# In Hz. Twice the top of the band that is decoded, with a little to spare.
LEAST_SFREQ = 32
# A rate counts as wrong beyond this share. Chosen below the 2.3% between 250 and 256 Hz, the commonest mix-up.
NOTABLE_RATE_ERROR = 0.02
# Chosen: the signal check's window. Longer stamps are judged in up to `_MOST_WINDOWS` windows of this length.
_WINDOW_S = 4.0
_MOST_WINDOWS = 15
# The line goes through the promptest sample of each of this many blocks. Any two points would lie on a line.
_BLOCKS = 8
_FEWEST_BLOCKS = 3
# Each fit picks better points for the next. Chosen: a fourth moves none of them in the tests.
_FITS = 3
# Chosen: a program that polls its amplifier sends chunks that differ by a sample or two, and no more.
_CHUNK_VARIATION = 0.25
# In periods. Stamps that were computed from the declared rate are this exact, and measured ones are not.
_ON_GRID = 0.01


def even_rate(stamps: Floats, declared: float) -> float | None:
    """The rate in Hz at which raw `stamps` ([n_samples], seconds) come evenly, in bursts or not; else None.

    `declared` is the rate that the source claims, or 0. A few dropouts in a long recording do not count against it.
    """
    stamps = stamps[np.isfinite(stamps)]
    if len(stamps) < LEAST_SFREQ:
        return None
    n_windows = int(np.clip(np.ptp(stamps) / _WINDOW_S, 1, len(stamps) // LEAST_SFREQ))
    windows = np.array_split(stamps, n_windows)
    stride = -(-n_windows // _MOST_WINDOWS)
    rates = [_window_rate(window, declared) for window in windows[::stride]]
    even = [rate for rate in rates if rate is not None]
    return float(np.median(even)) if len(even) > len(rates) / 2 else None


def is_another_rate(rate: float, declared: float) -> bool:
    """Whether a measured rate is further from the declared one than an amplifier's crystal could be."""
    return abs(rate - declared) > NOTABLE_RATE_ERROR * declared


def is_half(rate: float, declared: float) -> bool:
    """Whether an even rate is what losing every second sample leaves. That counts as loss, since it may well be."""
    return not is_another_rate(2 * rate, declared)


def _window_rate(stamps: Floats, declared: float) -> float | None:
    steps, seconds = np.diff(stamps), stamps[-1] - stamps[0]
    if seconds <= 0 or (declared and _skips_samples(steps, declared)):
        return None
    # Every block must hold the end of a burst.
    n_blocks = min(_BLOCKS, int(seconds / steps.max()) - 1)
    if n_blocks < _FEWEST_BLOCKS:
        return None
    numbers, elapsed = np.arange(len(stamps)), stamps - stamps[0]
    period = seconds / len(steps)
    for _ in range(_FITS):
        lateness = elapsed - numbers * period
        promptest = [block[lateness[block].argmin()] for block in np.array_split(numbers, n_blocks)]
        period = np.polyfit(promptest, elapsed[promptest], 1)[0]
    wander = np.ptp(elapsed[promptest] - numbers[promptest] * period)
    # With no rate declared there is no loss to rule out, so anything short of a gap will do.
    allowed = ON_TIME_S + period if declared else GAP_S + period
    return float(1 / period) if wander <= allowed and 0 < period <= 1.01 / LEAST_SFREQ else None


def _skips_samples(steps: Floats, declared: float) -> bool:
    """Whether the stamps mostly keep the declared pace, and jump ahead as they would over lost samples.

    LSL stamps a chunk backwards from its last sample at the declared rate, so a slower amplifier's stamps jump too:
    but once in every chunk, and not by a whole number of samples.
    """
    in_periods = steps * declared
    on_pace = np.abs(in_periods - 1) < _ON_GRID
    jumps = np.flatnonzero(~on_pace)
    if on_pace.mean() < 1 / 3 or len(jumps) < _FEWEST_BLOCKS:
        return False
    shorter, usual, longer = np.quantile(np.diff(jumps), [0.25, 0.5, 0.75])
    irregular = longer - shorter > _CHUNK_VARIATION * usual
    off_grid = np.abs(in_periods[jumps] - np.round(in_periods[jumps]))
    return bool(irregular or np.median(off_grid) < _ON_GRID)
