"""A recording's markers, character by character."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from decoder.markers import End, Flash, FlashTiming, Hello, Stamped, Trial


@dataclass
class Character:
    """One trial: its opening marker, its flashes, and how it ended. A run that was cut short leaves neither way."""

    time: float
    trial: Trial
    flashes: list[Stamped] = field(default_factory=list)
    completed: bool = False
    cancelled: bool = False


def split_characters(markers: Iterable[Stamped], sequences: int | None = None) -> list[Character]:
    """One item for each trial marker, cut to its first `sequences`. A sequence lights every key twice."""
    characters: list[Character] = []
    lit = 0
    for stamped in markers:
        marker = stamped.marker
        if isinstance(marker, Trial):
            characters.append(Character(stamped.time, marker))
            lit = 0
        elif isinstance(marker, Flash | End) and characters and belongs_to(marker, characters[-1].trial):
            current = characters[-1]
            if isinstance(marker, End):
                current.completed, current.cancelled = not marker.cancelled, marker.cancelled
            elif sequences is None or lit < 2 * sequences * len(current.trial.keys):
                current.flashes.append(stamped)
                lit += len(marker.keys)
    return characters


def belongs_to(marker: Flash | End, trial: Trial) -> bool:
    """Whether a marker is of this trial. Trial numbers are unique only within a run."""
    return (marker.run, marker.trial) == (trial.run, trial.trial)


def shown_timing(markers: Sequence[Stamped]) -> FlashTiming | None:
    """The flash timing that the keyboard declared, or None if it declared none."""
    return next((marker.timing for _, marker in markers if isinstance(marker, Hello) and marker.timing), None)
