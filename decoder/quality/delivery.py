"""How well the samples arrive: their rate, how many are lost, and how many flashes the gaps would spoil."""

from typing import NamedTuple

import numpy as np

from decoder.arrays import Floats
from decoder.signal.rate import even_rate, is_half
from decoder.signal.timeline import GAP_S, smooth_stamps

# Derived: an epoch of 0.8 s, and the 0.1 s in which the filter settles after a gap.
_VOID_AROUND_GAP_S = 0.9
# Chosen: a longer silence is a pause between runs, not loss.
_PAUSE_S = 5.0
# Chosen: longer than a usual burst, so that either end of a run holds a prompt sample.
_END_S = 0.25
# Chosen: a shortfall under this share is an amplifier's clock running slow.
_RATE_TOLERANCE = 0.005


class Delivery(NamedTuple):
    """Rates are in Hz. `measured_sfreq` is what came. `true_sfreq` is what the amplifier samples at: the declared
    rate, unless the samples come evenly at another. `loss` is a share of that, and `spoilt` a share of the flashes.
    """

    measured_sfreq: float
    true_sfreq: float
    loss: float
    spoilt: float
    every_second_lost: bool


def measure_delivery(stamps: Floats, declared: float) -> Delivery:
    """Judge raw `stamps` ([n_samples], seconds) from a source that declares this rate."""
    even = even_rate(stamps, declared) or declared
    halved = is_half(even, declared)
    true_sfreq = declared if halved or abs(even / declared - 1) <= _RATE_TOLERANCE else even
    measured_sfreq, loss = measure_rate(stamps, true_sfreq)
    # The decoder goes by the declared rate, so that is the one at which gaps count.
    return Delivery(measured_sfreq, true_sfreq, loss, share_spoilt(stamps, declared), halved)


def measure_rate(stamps: Floats, sfreq: float) -> tuple[float, float]:
    """Return the samples a second that really came, and the share of `sfreq` that is missing."""
    times = smooth_stamps(stamps, sfreq)
    steps = np.diff(times)
    run_starts = np.flatnonzero((steps < 0) | (steps > _PAUSE_S)) + 1
    n_end = max(1, round(_END_S * sfreq))
    count, seconds, seconds_in_gaps = 0, 0.0, 0.0
    for run in np.split(times, run_starts):
        if len(run) < 2 * n_end:
            continue
        # From the promptest sample at one end to the promptest at the other, since either end may be mid-burst.
        lateness = run - np.arange(len(run)) / sfreq
        first = int(lateness[:n_end].argmin())
        from_the_end = int(lateness[::-1][:n_end].argmin())
        last = len(run) - 1 - from_the_end
        excess = np.diff(lateness[first : last + 1])
        count += last - first
        seconds += float(run[last] - run[first])
        seconds_in_gaps += float(excess[excess > GAP_S].sum())
    if seconds <= 0:
        return 0.0, 1.0
    rate = count / seconds
    shortfall = 1 - rate / sfreq
    return rate, shortfall if shortfall > _RATE_TOLERANCE else seconds_in_gaps / seconds


def share_spoilt(stamps: Floats, sfreq: float) -> float:
    """The share of the time at which a flash's epoch would touch a gap."""
    times = smooth_stamps(stamps, sfreq)
    steps = np.diff(times)
    gaps = np.flatnonzero((steps > GAP_S + 1 / sfreq) & (steps <= _PAUSE_S))
    # Time that the gap before has already spoilt does not count twice.
    since_previous_gap = np.abs(np.diff(times[gaps], prepend=-np.inf))
    spoilt_s = np.minimum(steps[gaps] + _VOID_AROUND_GAP_S, since_previous_gap).sum()
    total_s = len(stamps) / sfreq + steps[gaps].sum()
    return min(float(spoilt_s / total_s), 1.0)
