"""Which of a stream's channels carry EEG, going by label, declared type and behaviour.

Every mask here is [n_channels]. The thresholds were chosen, on the made-up streams in tests/decoder/quality.
"""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from decoder.arrays import Bools
from decoder.quality.measures import Measures
from decoder.signal.channels import find_channels, is_non_eeg_label, is_scalp_label
from decoder.source import Source

# EEG's power falls with frequency. Above this whiteness a channel is mostly noise.
WHITE = 0.5
# EEG's level is 2 to 40 microvolts. These are its logarithms, which repeat every three decades from unit to unit.
_EEG_DECADES = (0.3, 1.6)
_DECADES_PER_UNIT = 3
# Channels are of one family if their levels are within this many decades: a factor of 2.5.
_ALIKE_DECADES = 0.4
# Each sign of being EEG makes a channel count this many times as much.
_WEIGHT_PER_SIGN = 3.0
# A sensor is unlike the ordinary channels: by its level, or by its whiteness, as multiples of theirs.
_QUIET, _LOUD = 1 / 4, 8.0
_SMOOTH, _ROUGH = 1 / 30, 5.0
_AXES = 3


def sort_channels(source: Source, measures: Measures, electrodes: Sequence[str] = ()) -> tuple[Bools, Bools]:
    """Return which channels are not EEG, and which are ordinary EEG by which the rest can be judged.

    A label in `electrodes` is the user's word that a channel is EEG, and no label or type overrules it.
    """
    listed = np.zeros(len(source.channels), bool)
    listed[[place for place in find_channels(electrodes, source.channels) if place is not None]] = True
    named = listed | [is_scalp_label(label) for label in source.channels]
    not_eeg = _declared_otherwise(source, named)

    constant = measures.lowest >= measures.highest
    between_rails = (measures.lowest < 0) & np.isclose(measures.lowest, -measures.highest, rtol=0.01, atol=0)
    # An electrode can be stuck too, but on one value or on the amplifier's two limits.
    trigger = measures.held & ~constant & ~between_rails & ~named
    not_eeg |= measures.counting | trigger

    alive = ~(not_eeg | measures.held | measures.absent | measures.clipped) & (measures.level > 0)
    ordinary = _largest_family(measures, alive, named)
    if ordinary.any():
        surely_electrodes = named | measures.absent | (measures.clipped & ~constant)
        not_eeg |= _sensors(measures, not_eeg, ordinary, surely_electrodes, alive)
    return not_eeg, ordinary & ~not_eeg


def _declared_otherwise(source: Source, named: Bools) -> Bools:
    """The channels whose label or type says that they are not EEG."""
    by_label = ~named & [is_non_eeg_label(label) for label in source.channels]
    by_type = ~named & ([is_non_eeg_label(kind) for kind in source.types] or False)
    # A type that leaves no EEG at all is a careless default, not a description.
    return by_label if (by_label | by_type).all() else by_label | by_type


def _largest_family(measures: Measures, alive: Bools, named: Bools) -> Bools:
    """The channels of like size that together look most like EEG. They need not be the majority."""
    if not alive.any():
        return alive
    decades = np.log10(np.where(alive, measures.level, 1.0))
    within_unit = decades % _DECADES_PER_UNIT
    sized_like_eeg = (within_unit > _EEG_DECADES[0]) & (within_unit < _EEG_DECADES[1]) & (decades < _DECADES_PER_UNIT)
    n_signs = np.sum([named, sized_like_eeg, measures.whiteness < WHITE], axis=0)
    weights = alive * _WEIGHT_PER_SIGN**n_signs
    alike = np.abs(decades[:, None] - decades) < _ALIKE_DECADES
    family_weights = alive * (alike @ weights)
    return alike[family_weights.argmax()] & alive


def _sensors(measures: Measures, not_eeg: Bools, ordinary: Bools, electrodes: Bools, alive: Bools) -> Bools:
    """Find unlabelled motion, battery and validation channels.

    Taken alone, each could be a faulty electrode. Their company gives them away: they come after the EEG,
    side by side, in threes or next to a channel that is certainly not EEG.
    """
    size = measures.level / np.median(measures.level[ordinary])
    usual_whiteness = float(np.median(measures.whiteness[ordinary]))
    smooth = measures.whiteness < _SMOOTH * usual_whiteness
    rough = measures.whiteness > max(WHITE, _ROUGH * usual_whiteness)
    quiet = size < _QUIET
    after_eeg = np.cumsum(ordinary) > 0
    odd = ~electrodes & after_eeg & (quiet | (size > _LOUD) | smooth | rough)
    found = not_eeg.copy()
    for run in _runs(odd | not_eeg):
        has_quiet_axes = (alive & quiet)[run].sum() >= _AXES
        if not_eeg[run].any() or has_quiet_axes:
            found[run] = True
    # A moving head can give a gyroscope the size and spectrum of EEG.
    for run in _runs(~found):
        between_sensors = run[0] > 0 and run[-1] < len(found) - 1
        outnumbered = ordinary[: run[0]].sum() > len(run)
        if between_sensors and outnumbered and len(run) <= 2 * _AXES and not electrodes[run].any():
            found[run] = True
    return found


def _runs(flags: Bools) -> list[list[int]]:
    """The places of each unbroken run of true flags."""
    return [list(run) for flag, run in groupby(range(len(flags)), key=flags.__getitem__) if flag]
