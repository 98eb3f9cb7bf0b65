"""The signal check: is this stream or recording fit to use, and if not, what should the carer do?

Channels are judged against one another and never in absolute terms, so the verdicts are the same in every unit.
"""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from decoder.arrays import Bools, Floats
from decoder.quality.measures import Measures, block_length, measure_channels, measure_rate, share_spoilt
from decoder.quality.roles import WHITE, sort_channels
from decoder.source import Source

State = Literal["good", "flat", "railed", "mains hum", "noisy", "bridged", "not EEG"]
Grade = Literal["green", "amber", "red", "unused"]
Units = Literal["volts", "millivolts", "microvolts", "raw counts"]

# Multiples of the level of an ordinary channel.
_FLAT = 1 / 12
_NOISY = 4.0
_SWAMPED = 8.0
_RESTLESS = 3.0  # At 20-44 Hz, where muscles show.
_HUM = 1.5
_OVERWHELMING_HUM = 300.0
_RAIL = 100.0
# The whiteness at which even the ordinary channels hold more muscle or electrical noise than EEG.
_ALL_NOISE = 0.7

# The power of two channels' difference over their own: to count as bridged, and for two bridged groups to be one.
_BRIDGED = 0.012
_SAME_BRIDGE = 0.04
_BRIDGED_MICROVOLTS = 2.0
_USUAL_MICROVOLTS = 8.0
_LARGE_MICROVOLTS = 100.0
_NOTABLE_LOSS = 0.01
_UNFIT_LOSS = 0.15
_UNFIT_SPOILT = 0.6
_NOTABLE_RATE_ERROR = 0.02

_LEFT_OUT: tuple[State, Grade] = ("not EEG", "unused")
_ADVICE: dict[State, str] = {
    "good": "",
    "flat": "No signal. Check that the lead is plugged in and unbroken.",
    "railed": "At the amplifier's limit. Reseat the electrode and add gel.",
    "mains hum": "Add gel, and move chargers and mains cables away.",
    "noisy": "Part the hair, add gel and keep the lead still.",
    "bridged": "Wipe away gel between the electrodes, and check that each is plugged in.",
    "not EEG": "Left out.",
}


@dataclass(frozen=True)
class ChannelCheck:
    """Green and amber channels are usable. `rms` is in microvolts at 2-15 Hz, and 0 for what is not EEG."""

    label: str
    state: State
    grade: Grade
    advice: str
    rms: float


@dataclass(frozen=True)
class SignalCheck:
    """`microvolts` is the factor from the samples to microvolts. For raw counts it is only an estimate.

    `loss` is the share of samples that are missing, and `spoilt` that of epochs that would touch a gap. `problems` is
    empty for a healthy stream.
    """

    channels: tuple[ChannelCheck, ...]
    units: Units
    microvolts: float
    measured_sfreq: float
    loss: float
    problems: tuple[str, ...]
    spoilt: float = 0.0

    @property
    def usable(self) -> tuple[str, ...]:
        """The labels of the channels that are fit to calibrate on."""
        return tuple(channel.label for channel in self.channels if channel.grade in ("green", "amber"))

    @property
    def fit_to_calibrate(self) -> bool:
        return bool(self.usable) and self.loss < _UNFIT_LOSS and self.spoilt < _UNFIT_SPOILT


def assess(source: Source, samples: Floats, stamps: Floats) -> SignalCheck:
    """Judge two seconds of live signal or a whole recording.

    `samples` is [n_samples, n_channels], unfiltered and in any unit. `stamps` is [n_samples] in seconds, unsmoothed.
    """
    if not source.channels or source.sfreq <= 0 or len(samples) < block_length(source.sfreq):
        problem = "Too little signal to judge. Check that the amplifier is switched on and streaming at a regular rate."
        silent = tuple(ChannelCheck(label, "flat", "red", _ADVICE["flat"], 0.0) for label in source.channels)
        return SignalCheck(silent, "microvolts", 1.0, 0.0, 1.0, (problem,))
    measures = measure_channels(samples, source.sfreq)
    other, ordinary = sort_channels(source, measures)
    usual = _usual(measures, ordinary)
    whole_numbers = bool(measures.whole_numbers[ordinary].all())
    units, microvolts = _judge_units(usual.level, whole_numbers)

    channels = []
    for index, label in enumerate(source.channels):
        state, grade = _LEFT_OUT if other[index] else _judge(measures, index, usual)
        rms = 0.0 if other[index] else float(measures.level[index] * microvolts)
        channels.append(ChannelCheck(label, state, grade, _ADVICE[state], rms))
    _mark_bridges(channels, measures.unlikeness)

    measured_sfreq, loss = measure_rate(stamps, source.sfreq)
    loss += (1 - loss) * _share_without_numbers(samples, ordinary)
    problems = _rate_problems(source.sfreq, measured_sfreq, loss) + _channel_problems(channels)
    if usual.level * microvolts > _LARGE_MICROVOLTS or (units == "raw counts" and not whole_numbers):
        problems.append("Every channel is far larger than EEG. Check the reference and ground electrodes.")
    if (spoilt := share_spoilt(stamps, source.sfreq)) >= _UNFIT_SPOILT and loss < _UNFIT_LOSS:
        problems.insert(0, f"Gaps come so often that {spoilt:.0%} of flashes would be lost. Move the receiver closer.")
    return SignalCheck(tuple(channels), units, microvolts, measured_sfreq, loss, tuple(problems), spoilt)


class _Usual(NamedTuple):
    """What an ordinary channel measures. A channel stuck beyond `rail` is railed rather than flat."""

    level: float
    fast: float
    whiteness: float
    rail: float


def _usual(measures: Measures, ordinary: Bools) -> _Usual:
    if not ordinary.any():
        return _Usual(_USUAL_MICROVOLTS, 0.0, 0.0, np.inf)
    level, fast, whiteness = np.median(
        np.array([measures.level, measures.fast, measures.whiteness])[:, ordinary], axis=1
    )
    reach = np.abs([measures.lowest[ordinary], measures.highest[ordinary]]).max()
    return _Usual(float(level), float(fast), float(whiteness), max(1.05 * reach, _RAIL * level))


def _judge_units(level: float, whole_numbers: bool) -> tuple[Units, float]:
    if level >= 300 or (whole_numbers and level > 40):
        return "raw counts", _USUAL_MICROVOLTS / level
    if level >= 0.3:
        return "microvolts", 1.0
    return ("millivolts", 1e3) if level >= 0.3e-3 else ("volts", 1e6)


def _judge(measures: Measures, index: int, usual: _Usual) -> tuple[State, Grade]:
    size = measures.level[index] / usual.level
    if measures.absent[index]:
        return "flat", "red"
    if measures.held[index] or size < _FLAT:
        at_rail = max(abs(measures.lowest[index]), abs(measures.highest[index])) > usual.rail
        return "railed" if at_rail and measures.clipped[index] else "flat", "red"
    if measures.clipped[index]:
        return "railed", "red"
    hum = measures.hum[index] / usual.level if measures.hum[index] > 2 * measures.fast[index] else 0.0
    if hum > _OVERWHELMING_HUM:
        return "mains hum", "red"
    if size > _SWAMPED or (size > _NOISY and measures.whiteness[index] > WHITE):
        return "noisy", "red"
    if hum > _HUM:
        return "mains hum", "amber"
    if size > _NOISY or measures.fast[index] > max(_RESTLESS * usual.fast, usual.level) or usual.whiteness > _ALL_NOISE:
        return "noisy", "amber"
    return "good", "green"


def _mark_bridges(channels: list[ChannelCheck], unlikeness: Floats) -> None:
    """Of each group of channels that carry one signal, keep the first."""
    working = np.array([channel.grade in ("green", "amber") for channel in channels])
    rms = np.array([channel.rms for channel in channels])
    # Interference through the reference also makes channels alike, but leaves real EEG in their difference.
    close = (np.sqrt(unlikeness) * np.minimum(rms, rms[:, None]) < _BRIDGED_MICROVOLTS) & working & working[:, None]
    bridged = (close & (unlikeness < _BRIDGED)).sum(axis=1) > 1
    same = close & (unlikeness < _SAME_BRIDGE) & bridged & bridged[:, None]
    while not np.array_equal(same, joined := same @ same):
        same = joined
    for index in np.flatnonzero(same.sum(axis=1) > 1):
        first, second = np.flatnonzero(same[index])[:2]
        twin = channels[second if index == first else first].label
        advice = f"Same signal as {twin}. {_ADVICE['bridged']}"
        grade: Grade = "amber" if index == first else "red"
        channels[index] = replace(channels[index], state="bridged", grade=grade, advice=advice)


def _share_without_numbers(samples: Floats, ordinary: Bools) -> float:
    if not ordinary.any():
        return 0.0
    return 1 - float(np.isfinite(samples)[:, ordinary].any(axis=1).mean())


def _rate_problems(declared: float, measured: float, loss: float) -> list[str]:
    if measured < declared / 100:
        return ["The time stamps do not advance in seconds. Restart the amplifier's program."]
    rates = f"{measured:.1f} samples a second arrive, and {declared:g} are declared"
    if loss > _NOTABLE_LOSS:
        remedy = "Move the receiver closer, charge the battery, and check the rate set in the amplifier's program."
        return [f"{loss:.0%} of the samples are missing ({rates}). {remedy}"]
    if measured > declared * (1 + _NOTABLE_RATE_ERROR):
        return [f"The sampling rate is off: {rates}. Check the rate set in the amplifier's program."]
    return []


def _channel_problems(channels: list[ChannelCheck]) -> list[str]:
    problems = []
    for state, advice in _ADVICE.items():
        labels = [channel.label for channel in channels if channel.state == state]
        if labels and state != "good":
            problems.append(f"{state[0].upper()}{state[1:]}: {', '.join(labels)}. {advice}")
    if not any(channel.grade in ("green", "amber") for channel in channels):
        problems.insert(0, "No channel carries usable EEG. Check the cap, and the reference and ground electrodes.")
    return problems
