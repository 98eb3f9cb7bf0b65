"""What the two presets have in common: what they are given and what they hand back."""

from collections.abc import Callable
from typing import NamedTuple

from decoder.arrays import Floats
from decoder.model.scoring import Readout
from decoder.model.summary import Summary

Progress = Callable[[float], object]


class Fitted(NamedTuple):
    """`held_out` is [n, flashes]: the evidence for each flash from a fit that left its character out."""

    readout: Readout
    summary: Summary
    held_out: Floats
