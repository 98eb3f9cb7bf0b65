"""Which of a stream's channels carry EEG, going by label, declared type and behaviour."""

from itertools import groupby

import numpy as np

from decoder.arrays import Bools
from decoder.quality.measures import Measures
from decoder.signal.channels import is_non_eeg_label, is_scalp_label
from decoder.source import Source

# EEG's power falls with frequency. Above this whiteness a channel is mostly noise.
WHITE = 0.5
_AXES = 3


def sort_channels(source: Source, measures: Measures) -> tuple[Bools, Bools]:
    """Return which channels are not EEG, and which are ordinary EEG by which the rest can be judged."""
    named = np.array([is_scalp_label(label) for label in source.channels])
    other = np.array([is_non_eeg_label(label) for label in source.channels])
    declared = np.array([is_non_eeg_label(kind) for kind in source.types] or False) & ~named
    # A type that leaves no EEG at all is a careless default, not a description.
    other |= declared & ~(other | declared).all()
    constant = measures.lowest >= measures.highest
    between_rails = (measures.lowest < 0) & np.isclose(measures.lowest, -measures.highest, rtol=0.01, atol=0)
    other |= measures.counting | (measures.held & ~constant & ~between_rails & ~named)
    alive = ~(other | measures.held | measures.absent | measures.clipped) & (measures.level > 0)
    ordinary = _largest_family(measures, alive, named)
    if ordinary.any():
        other |= _sensors(measures, other, ordinary, named | measures.absent | (measures.clipped & ~constant), alive)
    return other, ordinary & ~other


def _largest_family(measures: Measures, alive: Bools, named: Bools) -> Bools:
    """The channels of like size that together look most like EEG. They need not be the majority."""
    if not alive.any():
        return alive
    decades = np.log10(np.where(alive, measures.level, 1.0))
    # 2 to 40 microvolts, whether written in volts, millivolts or microvolts.
    plausible = (decades % 3 > 0.3) & (decades % 3 < 1.6) & (decades < 3)
    weights = alive * 3.0 ** np.sum([named, plausible, measures.whiteness < WHITE], axis=0)
    alike = np.abs(decades[:, None] - decades) < 0.4
    return alike[np.argmax(alive * (alike @ weights))] & alive


def _sensors(measures: Measures, other: Bools, ordinary: Bools, electrodes: Bools, alive: Bools) -> Bools:
    """Find unlabelled motion, battery and validation channels.

    Taken alone, each could be a faulty electrode. Their company gives them away: they come after the EEG,
    side by side, in threes or next to a channel that is certainly not EEG.
    """
    size = measures.level / np.median(measures.level[ordinary])
    whiteness = float(np.median(measures.whiteness[ordinary]))
    other_spectrum = (measures.whiteness < whiteness / 30) | (measures.whiteness > max(WHITE, 5 * whiteness))
    after_eeg = np.cumsum(ordinary) > 0
    odd = ~electrodes & after_eeg & ((size < 1 / 4) | (size > 8) | other_spectrum)
    found = other.copy()
    for run in _runs(odd | other):
        quiet_axes = (alive & (size < 1 / 4))[run].sum() >= _AXES
        if other[run].any() or quiet_axes:
            found[run] = True
    # A moving head can give a gyroscope the size and spectrum of EEG.
    for run in _runs(~found):
        enclosed = run[0] > 0 and run[-1] < len(found) - 1
        if enclosed and len(run) <= 2 * _AXES and not electrodes[run].any() and ordinary[: run[0]].sum() > len(run):
            found[run] = True
    return found


def _runs(flags: Bools) -> list[list[int]]:
    return [list(run) for flag, run in groupby(range(len(flags)), key=flags.__getitem__) if flag]
