"""A state and a grade for each electrode, from its measures beside those of an ordinary channel."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from decoder.arrays import Bools, Floats
from decoder.quality.measures import Measures
from decoder.quality.roles import WHITE

State = Literal["good", "flat", "railed", "mains hum", "noisy", "bridged", "not EEG"]
Grade = Literal["green", "amber", "red", "unused"]

# The thresholds here were chosen, not derived. tests/decoder/quality checks them against made-up faults, and against
# real recordings whose good channels must all be kept.

# A typical level of scalp EEG, in microvolts.
USUAL_MICROVOLTS = 8.0
# Multiples of an ordinary channel's level. Good electrodes on one head differ by a factor of two or three.
_FLAT = 1 / 12
_NOISY = 4.0
_SWAMPED = 8.0
# The filter removes hum, so a little of it only warns of a poor contact.
_HUM = 1.5
_OVERWHELMING_HUM = 300.0
_RAIL = 100.0
# A multiple of an ordinary channel's RMS at 20-44 Hz, where muscles show.
_RESTLESS = 3.0
# Hum is a peak: this many times the RMS of the band just below it.
_HUM_PEAK = 2.0
# A stuck channel is at a rail if it lies this far beyond every value of the ordinary ones.
_BEYOND_REACH = 1.05
# The whiteness at which even the ordinary channels hold more muscle or electrical noise than EEG.
_ALL_NOISE = 0.7
# An input with no head on it shows hum, this many times its own level, over the converter's white noise.
_BARE_HUM = 5.0
# Two seconds give a rough whiteness, so once the ordinary channels hold no EEG, another must be clearly under this.
_SURELY_EEG = 0.2

# Unlikeness (see `Measures`) under which two channels are bridged, and under which two bridged groups are one.
_BRIDGED = 0.012
_SAME_BRIDGE = 0.04
# Interference through the reference also makes channels alike, but leaves more than this of EEG in their difference.
_BRIDGED_MICROVOLTS = 2.0

ADVICE: dict[State, str] = {
    "good": "",
    "flat": "No signal. Check that the lead is plugged in and unbroken.",
    "railed": "At the amplifier's limit. Reseat the electrode and add gel.",
    "mains hum": "Add gel, and move chargers and mains cables away.",
    "noisy": "Part the hair, add gel and keep the lead still.",
    "bridged": "Wipe away gel between the electrodes, and check that each is plugged in.",
    "not EEG": "Left out.",
}
_ONLY_HUM = "Only hum and noise, with no EEG. Check that the electrode is on the head and plugged in."


@dataclass(frozen=True)
class ChannelCheck:
    """Green and amber channels are usable. `rms` is in microvolts at 2-15 Hz, and 0 for what is not EEG."""

    label: str
    state: State
    grade: Grade
    advice: str
    rms: float

    @property
    def usable(self) -> bool:
        return self.grade in ("green", "amber")


class Usual(NamedTuple):
    """What an ordinary channel measures, in the samples' unit. A channel stuck beyond `rail` is railed, not flat."""

    level: float
    fast: float
    hum: float
    whiteness: float
    low_whiteness: float
    rail: float

    @property
    def only_hum(self) -> bool:
        """Whether even the ordinary channels hold nothing but mains hum and the converter's noise."""
        return self.hum > _BARE_HUM * self.level and self.low_whiteness > WHITE


def usual_channel(measures: Measures, ordinary: Bools) -> Usual:
    """The medians over the `ordinary` channels ([n_channels])."""
    if not ordinary.any():
        return Usual(USUAL_MICROVOLTS, fast=0.0, hum=0.0, whiteness=0.0, low_whiteness=0.0, rail=np.inf)

    def median(values: Floats) -> float:
        return float(np.median(values[ordinary]))

    level = median(measures.level)
    reach = np.abs([measures.lowest[ordinary], measures.highest[ordinary]]).max()
    return Usual(
        level=level,
        fast=median(measures.fast),
        hum=median(measures.hum),
        whiteness=median(measures.whiteness),
        low_whiteness=median(measures.low_whiteness),
        rail=max(_BEYOND_REACH * reach, _RAIL * level),
    )


def judge_channels(
    labels: tuple[str, ...], measures: Measures, not_eeg: Bools, usual: Usual, microvolts: float
) -> list[ChannelCheck]:
    """One verdict for each label. `microvolts` is the factor from the samples' unit."""
    channels = []
    for index, label in enumerate(labels):
        if not_eeg[index]:
            channels.append(ChannelCheck(label, "not EEG", "unused", ADVICE["not EEG"], 0.0))
            continue
        state, grade = _judge(measures, index, usual)
        advice = ADVICE[state]
        if grade != "red" and _only_hum(measures, index, usual):
            state, grade, advice = "mains hum", "red", _ONLY_HUM
        channels.append(ChannelCheck(label, state, grade, advice, float(measures.level[index] * microvolts)))
    _mark_bridges(channels, measures.unlikeness)
    return channels


def _judge(measures: Measures, index: int, usual: Usual) -> tuple[State, Grade]:
    """The gravest fault comes first."""
    size = measures.level[index] / usual.level
    if measures.absent[index]:
        return "flat", "red"
    if measures.held[index] or size < _FLAT:
        extreme = max(abs(measures.lowest[index]), abs(measures.highest[index]))
        at_rail = measures.clipped[index] and extreme > usual.rail
        return ("railed" if at_rail else "flat"), "red"
    if measures.clipped[index]:
        return "railed", "red"
    has_peak = measures.hum[index] > _HUM_PEAK * measures.fast[index]
    hum = measures.hum[index] / usual.level if has_peak else 0.0
    if hum > _OVERWHELMING_HUM:
        return "mains hum", "red"
    if size > _SWAMPED or (size > _NOISY and measures.whiteness[index] > WHITE):
        return "noisy", "red"
    if hum > _HUM:
        return "mains hum", "amber"
    restless = measures.fast[index] > max(_RESTLESS * usual.fast, usual.level)
    if size > _NOISY or restless or usual.whiteness > _ALL_NOISE:
        return "noisy", "amber"
    return "good", "green"


def _only_hum(measures: Measures, index: int, usual: Usual) -> bool:
    """Under hum of any size, EEG still has more power in slow waves than in fast ones. A converter's noise has not."""
    if usual.only_hum:
        return bool(measures.low_whiteness[index] > _SURELY_EEG or measures.level[index] < 2 * usual.level)
    return bool(measures.low_whiteness[index] > _ALL_NOISE and measures.hum[index] > _BARE_HUM * measures.level[index])


def _mark_bridges(channels: list[ChannelCheck], unlikeness: Floats) -> None:
    """Of each group of channels that carry one signal, keep the first. `unlikeness` is [n_channels, n_channels]."""
    usable = np.array([channel.usable for channel in channels])
    rms = np.array([channel.rms for channel in channels])
    difference_microvolts = np.sqrt(unlikeness) * np.minimum.outer(rms, rms)
    close = (difference_microvolts < _BRIDGED_MICROVOLTS) & np.outer(usable, usable)
    # Every channel is also close to itself.
    bridged = (close & (unlikeness < _BRIDGED)).sum(axis=1) > 1
    linked = close & (unlikeness < _SAME_BRIDGE) & np.outer(bridged, bridged)
    n_groups, group_of = connected_components(linked, directed=False)
    for group in range(n_groups):
        members = np.flatnonzero(group_of == group)
        if len(members) < 2:
            continue
        for index in members:
            is_first = index == members[0]
            twin = channels[members[1] if is_first else members[0]].label
            advice = f"Same signal as {twin}. {ADVICE['bridged']}"
            grade: Grade = "amber" if is_first else "red"
            channels[index] = replace(channels[index], state="bridged", grade=grade, advice=advice)
