"""The signal check: is this stream or recording fit to use, and if not, what should the carer do?

Channels are judged against one another and never in absolute terms, so the verdicts are the same in every unit.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from decoder.arrays import Bools, Floats
from decoder.quality.delivery import Delivery, measure_delivery
from decoder.quality.electrodes import ADVICE, USUAL_MICROVOLTS, ChannelCheck, Usual, judge_channels, usual_channel
from decoder.quality.measures import block_length, measure_channels
from decoder.quality.roles import sort_channels
from decoder.signal.rate import is_another_rate
from decoder.source import Source

__all__ = ["ChannelCheck", "SignalCheck", "assess"]

Units = Literal["volts", "millivolts", "microvolts", "raw counts"]

# EEG's level is a few to a few tens of microvolts, and units are 1000 apart. These bounds fall between the ranges.
_LEAST_MICROVOLTS = 0.3
_MOST_MICROVOLTS = 300.0
# Chosen: whole numbers with a higher level than this are more likely counts than rounded microvolts.
_MOST_WHOLE_MICROVOLTS = 40.0
_LARGE_MICROVOLTS = 100.0
# Chosen: a converter's own noise is about this many times smaller than EEG.
_EEG_OVER_NOISE = 30.0
# Shares of the samples: worth a word, and too many to calibrate without. Then the same for flashes. All chosen.
_NOTABLE_LOSS = 0.01
_UNFIT_LOSS = 0.15
_UNFIT_SPOILT = 0.6
# Stamps in milliseconds give a rate 1000 times too low, and no loss comes near that.
_STAMPS_NOT_SECONDS = 100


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
        return tuple(channel.label for channel in self.channels if channel.usable)

    @property
    def fit_to_calibrate(self) -> bool:
        return bool(self.usable) and self.loss < _UNFIT_LOSS and self.spoilt < _UNFIT_SPOILT


def assess(source: Source, samples: Floats, stamps: Floats, electrodes: Sequence[str] = ()) -> SignalCheck:
    """Judge two seconds of live signal or a whole recording.

    `samples` is [n_samples, n_channels], unfiltered and in any unit. `stamps` is [n_samples] in seconds, unsmoothed.
    `electrodes` are labels that the user lists as EEG: they are judged as such, even if one is called AUX.
    """
    if not source.channels or source.sfreq <= 0 or len(samples) < block_length(source.sfreq):
        problem = "Too little signal to judge. Check that the amplifier is switched on and streaming at a regular rate."
        silent = tuple(ChannelCheck(label, "flat", "red", ADVICE["flat"], 0.0) for label in source.channels)
        return SignalCheck(silent, "microvolts", 1.0, 0.0, 1.0, (problem,))
    delivery = measure_delivery(stamps, source.sfreq)
    measures = measure_channels(samples, delivery.true_sfreq)
    not_eeg, ordinary = sort_channels(source, measures, electrodes)
    usual = usual_channel(measures, ordinary)
    whole_numbers = bool(measures.whole_numbers[ordinary].all())
    units, microvolts = _judge_units(usual, whole_numbers)
    channels = judge_channels(source.channels, measures, not_eeg, usual, microvolts)
    loss = delivery.loss + (1 - delivery.loss) * _share_without_numbers(samples, ordinary)

    # The first problem is the one that is given as the reason not to calibrate.
    problems = []
    if delivery.spoilt >= _UNFIT_SPOILT and loss < _UNFIT_LOSS:
        problems.append(
            f"Gaps come so often that {delivery.spoilt:.0%} of flashes would be lost. Move the receiver closer."
        )
    problems += _loss_problems(source.sfreq, delivery, loss)
    problems += _channel_problems(channels, usual)
    if loss <= _NOTABLE_LOSS and is_another_rate(delivery.measured_sfreq, source.sfreq):
        rates = _rates(source.sfreq, delivery)
        problems.append(f"The sampling rate is off: {rates}. Check the rate set in the amplifier's program.")
    too_large = usual.level * microvolts > _LARGE_MICROVOLTS or (units == "raw counts" and not whole_numbers)
    if too_large and not usual.only_hum:
        problems.append("Every channel is far larger than EEG. Check the reference and ground electrodes.")
    return SignalCheck(
        tuple(channels), units, microvolts, delivery.measured_sfreq, loss, tuple(problems), delivery.spoilt
    )


def _judge_units(usual: Usual, whole_numbers: bool) -> tuple[Units, float]:
    """The unit in which the usual level would be that of EEG, and the factor from it to microvolts."""
    level = usual.level * _EEG_OVER_NOISE if usual.only_hum else usual.level
    if level >= _MOST_MICROVOLTS or (whole_numbers and level > _MOST_WHOLE_MICROVOLTS):
        return "raw counts", USUAL_MICROVOLTS / level
    if level >= _LEAST_MICROVOLTS:
        return "microvolts", 1.0
    if level * 1e3 >= _LEAST_MICROVOLTS:
        return "millivolts", 1e3
    return "volts", 1e6


def _share_without_numbers(samples: Floats, ordinary: Bools) -> float:
    """The share of samples that are NaN on every ordinary channel, which is how some programs mark a loss."""
    if not ordinary.any():
        return 0.0
    has_a_number = np.isfinite(samples)[:, ordinary].any(axis=1)
    return 1 - float(has_a_number.mean())


def _rates(declared: float, delivery: Delivery) -> str:
    return f"{delivery.measured_sfreq:.1f} samples a second arrive, and {declared:g} are declared"


def _loss_problems(declared: float, delivery: Delivery, loss: float) -> list[str]:
    if delivery.measured_sfreq < declared / _STAMPS_NOT_SECONDS:
        return ["The time stamps do not advance in seconds. Restart the amplifier's program."]
    if loss <= _NOTABLE_LOSS:
        return []
    remedy = "Move the receiver closer, charge the battery, and check the rate set in the amplifier's program."
    if delivery.every_second_lost:
        remedy = "Exactly every second one comes, so check the rate set in the amplifier's program."
    return [f"{loss:.0%} of the samples are missing ({_rates(declared, delivery)}). {remedy}"]


def _channel_problems(channels: list[ChannelCheck], usual: Usual) -> list[str]:
    """A sentence for each kind of fault, naming the channels that have it."""
    problems = []
    if not any(channel.usable for channel in channels):
        cause = ": there is only mains hum and the amplifier's own noise" if usual.only_hum else ""
        remedy = "Check the cap, and the reference and ground electrodes."
        problems.append(f"No channel carries usable EEG{cause}. {remedy}")
    for state, advice in ADVICE.items():
        labels = [channel.label for channel in channels if channel.state == state]
        if labels and state != "good":
            problems.append(f"{state[0].upper()}{state[1:]}: {', '.join(labels)}. {advice}")
    return problems
