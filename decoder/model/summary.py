"""What a fitted model says about itself: where and when the response is, and how well it should type."""

from dataclasses import dataclass
from typing import Literal

from decoder.arrays import Floats

Readiness = Literal["ready", "record more", "no usable response"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Summary:
    """The posterior of the leading latent channel, on the real electrodes and in real time.

    `selection` [channels] is each electrode's probability of being used and `weights` [channels] its unit-norm
    weight. `effect` [samples] is the posterior median of the log odds per input unit at `times` (seconds),
    `effect_low` and `effect_high` are its 95% interval, and `nonzero` is its probability of not being zero.
    """

    selection: Floats
    weights: Floats
    times: Floats
    effect: Floats
    effect_low: Floats
    effect_high: Floats
    nonzero: Floats
    effective_sample_size: float


@dataclass(frozen=True, kw_only=True)
class Validation:
    """Performance on a 6x6 keyboard with no language prior, from characters that were left out of the fit.

    `hit_rate` is the share of half-sequences whose target ranks first, and `separation` is how many standard
    deviations a target's evidence lies above a non-target's. The two tuples start at one sequence. `accuracy`,
    `chars_per_min` (correct ones, after paying for corrections) and `bits_per_min` assume early stopping.
    """

    hit_rate: float
    separation: float
    accuracy_by_sequences: tuple[float, ...]
    utility_by_sequences: tuple[float, ...]
    accuracy: float
    chars_per_min: float
    bits_per_min: float
    verdict: Readiness
