"""Stamps for a headset's samples, from when they arrived and from its packet counter."""

from typing import NamedTuple

import numpy as np

from decoder.arrays import Floats


class Counter(NamedTuple):
    """A packet counter that rises by `step` with each sample, and returns to 0 at `modulus`."""

    step: int
    modulus: int


# The boards that count every sample. A Daisy's sample takes two packets.
COUNTERS = {"cyton": Counter(1, 256), "cyton-daisy": Counter(2, 256), "synthetic": Counter(1, 256)}


def date_back(arrivals: Floats, counts: Floats, counter: Counter, sfreq: float) -> Floats:
    """The latest time at which each sample can have been taken. All arrays are [n_samples], and times are seconds.

    USB hands samples over in bursts, so their times of arrival do not show where packets were lost. A sample was taken
    at least as many periods before a later one's arrival as the counter rose between them. That spreads a burst out,
    and leaves a gap exactly where the counter skips. The stamps can still be late but never early, as
    `decoder.signal.timeline` expects. It also finds a loss of whole turns of the counter.
    """
    rises = np.diff(counts, prepend=counts[0]) % counter.modulus
    since_first = np.cumsum(rises / counter.step) / sfreq
    first_taken_by = arrivals - since_first
    tightest_from_here_on = np.minimum.accumulate(first_taken_by[::-1])[::-1]
    return tightest_from_here_on + since_first
