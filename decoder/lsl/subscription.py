"""Staying connected to one LSL stream, through restarts and through peers that vanish without a word."""

import contextlib
import threading
from collections.abc import Callable
from dataclasses import dataclass

import pylsl
from pylsl import StreamInfo

from decoder.errors import SpellerError
from decoder.lsl.streams import LSL_ERRORS, AmbiguousStreams, AmplifierAway, list_streams
from decoder.lsl.true_rate import Chunk, find_true_rate

_OPEN_S = 5.0
_BUFFER_S = 30
# A stream has vanished once this many searches in a row miss it. One answer can be lost on a busy network.
_MISSES = 2

Chooser = Callable[[list[StreamInfo]], StreamInfo]


@dataclass
class Connection:
    """`info` has the description, which resolved streams lack. `backlog` was pulled in finding `sfreq` (Hz)."""

    inlet: pylsl.StreamInlet
    info: StreamInfo
    sfreq: float
    backlog: Chunk | None = None


class Subscription:
    """One stream, found and opened in the background so that the caller never waits for it.

    With `measure_rate`, the declared rate is checked as the stream is opened. With `may_be_quiet`, silence alone is
    no reason to leave it: it must also have stopped answering searches.

    liblsl's own recovery is off: it retries in silence and matches on neither rate nor labels.
    """

    def __init__(self, choose: Chooser, *, measure_rate: bool = False, may_be_quiet: bool = False) -> None:
        self.connection: Connection | None = None
        self.problem: str | None = None
        # Whether `problem` says more than that the stream is absent.
        self.cause_known = False
        self.correction = 0.0
        # True until the first search has ended, and whenever a stream that was found is being opened.
        self.opening = True
        self._choose = choose
        self._measure_rate = measure_rate
        self._may_be_quiet = may_be_quiet
        # Outlets that were left because they had gone silent.
        self._stale: set[str] = set()
        self._misses = 0
        self._found: Connection | None = None
        self._search: threading.Thread | None = None

    def refresh(self, *, doubtful: bool = False) -> bool:
        """Return whether a new connection was taken up. While `doubtful`, look for a successor to the present one."""
        wanted = doubtful or self.connection is None
        if self._search is not None and not self._search.is_alive():
            found, self._found, self._search = self._found, None, None
            if found is not None and wanted:
                self._take_up(found)
                return True
        if not wanted:
            self._misses = 0
        elif self._search is None:
            present = self.connection.info.uid() if self.connection else None
            self._search = threading.Thread(target=self._find, args=(present,), daemon=True)
            self._search.start()
        return False

    def pull(self, timeout: float, most: int) -> Chunk | None:
        """Samples and their raw stamps, as soon as there is one. Add `correction` to reach the local clock."""
        if (connection := self.connection) is None:
            return None
        chunk, connection.backlog = connection.backlog, None
        try:
            chunk = chunk or connection.inlet.pull_chunk(timeout, most, min_samples=1, as_numpy=True)
        except LSL_ERRORS:
            self.connection = None
            return None
        if not len(chunk[1]):
            return None
        # Without a new estimate the last one still holds.
        with contextlib.suppress(*LSL_ERRORS):
            self.correction = connection.inlet.time_correction(0.0)
        return chunk

    def close(self) -> None:
        if self._search is not None:
            self._search.join()
        self.connection = self._found = self._search = None

    def _take_up(self, found: Connection) -> None:
        if self.connection is not None:
            self._stale.add(self.connection.info.uid())
        self._stale.discard(found.info.uid())
        self.connection, self.problem, self.opening, self._misses = found, None, False, 0

    def _find(self, present: str | None) -> None:
        try:
            chosen = self._choose_fresh(self._successors(list_streams(), present))
            self.opening, self.cause_known = True, False
            self._found = self._open(chosen)
        except SpellerError as error:
            self.problem, self.opening = str(error), False
            self.cause_known = isinstance(error, AmbiguousStreams | AmplifierAway)
        except LSL_ERRORS:
            self.problem = "A stream was found but does not answer. Restart its program, and check the firewall."
            self.opening = False

    def _successors(self, streams: list[StreamInfo], present: str | None) -> list[StreamInfo]:
        """The streams that may take the place of the one whose uid is `present`."""
        if present is None:
            return streams
        others = [info for info in streams if info.uid() != present]
        answered = len(others) < len(streams)
        if self._misses >= _MISSES:
            # If it is back and still silent, its end of the connection was dropped meanwhile. Open it afresh.
            return streams
        self._misses = 0 if answered else self._misses + 1
        return [] if self._may_be_quiet and self._misses < _MISSES else others

    def _choose_fresh(self, streams: list[StreamInfo]) -> StreamInfo:
        with contextlib.suppress(SpellerError):
            return self._choose([info for info in streams if info.uid() not in self._stale])
        return self._choose(streams)

    def _open(self, chosen: StreamInfo) -> Connection:
        # The buffer's size is in seconds, or in hundreds of samples where no rate is declared.
        buffer = _BUFFER_S if chosen.nominal_srate() else 10 * _BUFFER_S
        inlet = pylsl.StreamInlet(chosen, max_buflen=buffer, recover=False)
        info = inlet.info(_OPEN_S)
        if self._measure_rate:
            # The first clock correction takes 0.6 s, and the samples that come meanwhile show the rate.
            inlet.open_stream(_OPEN_S)
            inlet.time_correction(_OPEN_S)
            return Connection(inlet, info, *find_true_rate(inlet, info))
        inlet.time_correction(_OPEN_S)
        inlet.open_stream(_OPEN_S)
        return Connection(inlet, info, info.nominal_srate())
