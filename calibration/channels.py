"""Which channels of some recordings to fit, and how to bring the recordings to one unit."""

from collections.abc import Sequence

import numpy as np

from decoder.errors import SpellerError
from decoder.quality.check import SignalCheck
from decoder.recordings.recording import Recording
from decoder.signal.channels import find_channels

# A ratio of two recordings' RMS. Chosen, not derived: a doubled gain passes it, and smaller changes are left alone.
_ANOTHER_GAIN = 1.6


def choose_channels(
    recordings: list[Recording], checks: list[SignalCheck], wanted: Sequence[str] | None
) -> tuple[tuple[str, ...], list[str]]:
    """The wanted channels, or else those that are usable in every recording; and notes on the rest."""
    if wanted is not None:
        for recording in recordings:
            available = recording.source.channels
            places = find_channels(wanted, available)
            if absent := [label for label, place in zip(wanted, places, strict=True) if place is None]:
                raise SpellerError(f"{recording.name} has no {', '.join(absent)}. Choose from {', '.join(available)}.")
        return tuple(available[place] for place in places if place is not None), []
    labels = recordings[-1].source.channels
    reasons: dict[str, str] = {}
    for recording, check in zip(recordings, checks, strict=True):
        for label, place in zip(labels, find_channels(labels, recording.source.channels), strict=True):
            if place is None:
                reasons.setdefault(label, f"not in {recording.name}")
            elif check.channels[place].label not in check.usable:
                reasons.setdefault(label, str(check.channels[place].state))
    notes = [f"Left out {label}: {reason}." for label, reason in reasons.items()]
    if len(reasons) == len(labels):
        raise SpellerError(f"No channel is usable EEG in every recording. {' '.join(notes[:4])} Run `speller check`.")
    return tuple(label for label in labels if label not in reasons), notes


def microvolt_factors(checks: list[SignalCheck], labels: Sequence[str]) -> list[float]:
    """Each recording's factor to microvolts, from its signal check.

    One whose channels `labels` are far larger or smaller than the last recording's had another amplifier gain, and is
    brought to the last one's size.
    """

    def level(check: SignalCheck) -> float:
        places = find_channels(labels, [channel.label for channel in check.channels])
        rms = [check.channels[place].rms for place in places if place is not None]
        # A flat recording gets NaN, which never counts as another gain.
        return float(np.median(rms)) or np.nan

    ratios = [level(checks[-1]) / level(check) for check in checks]
    return [
        check.microvolts * (ratio if max(ratio, 1 / ratio) > _ANOTHER_GAIN else 1.0)
        for check, ratio in zip(checks, ratios, strict=True)
    ]
