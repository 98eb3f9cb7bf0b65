"""What is known about an EEG source, live or recorded."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Source:
    """`units` and `types` hold what the source declares for each channel, or "" where it says nothing."""

    name: str
    sfreq: float
    channels: tuple[str, ...]
    units: tuple[str, ...]
    types: tuple[str, ...]
