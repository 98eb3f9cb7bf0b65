"""What the two presets have in common: what they are given and what they hand back."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from decoder.arrays import Floats
from decoder.model.scoring import Readout
from decoder.model.summary import Summary

Progress = Callable[[float], object]


class Fitted(NamedTuple):
    """`held_out` is [n, flashes]: the evidence for each flash from a fit that left its character out."""

    readout: Readout
    summary: Summary
    held_out: Floats


def summarise(
    spatial: Floats, temporal: Floats, times: Floats, selection: Floats, nonzero: Floats, effective_sample_size: float
) -> Summary:
    """Posterior medians and intervals from equally weighted draws, [draws, channels] and [draws, samples]."""
    weights = np.median(spatial, axis=0)
    if not weights.any():
        weights = np.mean(spatial, axis=0) + 1e-12
    # The sign is shared between the two factors; by convention the largest weight is positive.
    sign = np.sign(weights[np.abs(weights).argmax()])
    low, effect, high = np.quantile(sign * temporal, [0.025, 0.5, 0.975], axis=0)
    return Summary(
        selection=selection,
        weights=sign * weights / np.linalg.norm(weights),
        times=times,
        effect=effect,
        effect_low=low,
        effect_high=high,
        nonzero=nonzero,
        effective_sample_size=float(effective_sample_size),
    )
