"""Publishing a run's markers over LSL."""

import itertools
import secrets
from typing import Any

import pylsl

from decoder.markers import Marker, encode_marker


class MarkerOutlet:
    """Numbers the markers and the trials of one run."""

    def __init__(self, name: str) -> None:
        self.run = secrets.token_hex(6)
        self.newest = -1
        self.trial_ids = itertools.count()
        # Irregular, or loaders would smooth the stamps.
        info = pylsl.StreamInfo(name, "Markers", 1, pylsl.IRREGULAR_RATE, pylsl.cf_string, self.run)
        self._outlet = pylsl.StreamOutlet(info, max_buffered=60)

    def send(self, kind: type[Marker], time: float, **fields: Any) -> None:
        self.newest += 1
        self._outlet.push_sample([encode_marker(kind(run=self.run, n=self.newest, **fields))], lsl_stamp(time))

    def close(self) -> None:
        """Take the stream away now. Left to the garbage collector, it would pass for a second keyboard."""
        del self._outlet


def lsl_stamp(time: float) -> float:
    """liblsl takes a stamp of exactly 0 to mean now."""
    return time or 1e-12
