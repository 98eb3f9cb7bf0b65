"""What the two presets have in common. Each has a module `preset` with the same two functions.

fit_guard(examples, sfreq) -> Guard
fit(guarded examples, guard, sfreq, seed, progress) -> Fitted
"""

from collections.abc import Callable
from typing import NamedTuple

from decoder.arrays import Floats
from decoder.model.scoring import Readout
from decoder.model.summary import Summary

# Called with the share of the work that is done, from 0 to 1.
Progress = Callable[[float], object]


class Fitted(NamedTuple):
    """`held_out` is [n, flashes]: the evidence for each flash from a fit that left its character out."""

    readout: Readout
    summary: Summary
    held_out: Floats
