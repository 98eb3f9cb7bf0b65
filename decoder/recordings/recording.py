"""A speller run in memory, whichever program recorded it."""

from dataclasses import dataclass

from msgspec import Struct

from decoder.arrays import Floats
from decoder.markers import Stamped, Trial
from decoder.messages import Selection
from decoder.source import Source


class LearningStart(Struct, frozen=True):
    """Where a learning decoder began: the name of its model's file, or None for nothing, and its channels."""

    model: str | None
    channels: tuple[str, ...]


@dataclass(frozen=True)
class Recording:
    """Unfiltered EEG with our markers.

    `samples` is [n_samples, n_channels] in the source's units. `stamps` is [n_samples] in seconds and unsmoothed;
    separate runs in one file are joined with a gap in the stamps. Markers are in the order they were sent.
    `native` is true where they came from our keyboard, and so carry their own priors and stopping rules.
    `selections` are those that our decoder made at the time, and `learning` says that it was learning.
    """

    name: str
    format: str
    source: Source
    samples: Floats
    stamps: Floats
    markers: tuple[Stamped, ...]
    native: bool = False
    selections: tuple[Selection, ...] = ()
    warnings: tuple[str, ...] = ()
    learning: LearningStart | None = None

    @property
    def trials(self) -> list[Trial]:
        return [marker for _, marker in self.markers if isinstance(marker, Trial)]
