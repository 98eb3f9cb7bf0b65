"""Finding LSL streams, refusing to guess between them, and staying connected."""

import contextlib
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pylsl
from pylsl import StreamInfo
from pylsl.util import InternalError, LostError
from pylsl.util import TimeoutError as LslTimeoutError

from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.lsl.notices import is_notice, read_notice

# Streams on this machine answer in liblsl's second wave of queries, half a second in.
SEARCH_S = 1.0
_OPEN_S = 5.0
_BUFFER_S = 30
_LEAST_SFREQ = 32
_LSL_ERRORS = (InternalError, LostError, LslTimeoutError)

Chooser = Callable[[list[StreamInfo]], StreamInfo]


class AmbiguousStreams(SpellerError):
    """More than one stream fits, and guessing could mean reading somebody else's EEG."""


class AmplifierAway(SpellerError):
    """The amplifier's driver has said why it has no stream."""


def list_streams() -> list[StreamInfo]:
    return sorted(pylsl.resolve_streams(SEARCH_S), key=lambda info: (info.name(), info.source_id()))


def is_signal(info: StreamInfo) -> bool:
    return bool(info.nominal_srate() > 0 and info.channel_format() != pylsl.cf_string)


def describe(streams: Sequence[StreamInfo]) -> str:
    return "; ".join(
        f"{info.name()} (type {info.type()}, id {info.source_id()}, on {info.hostname()})" for info in streams
    )


def choose_eeg(streams: list[StreamInfo], wanted: str) -> StreamInfo:
    """The one stream with this name or source id, or with no name given, the one of type EEG."""
    if wanted:
        matches = [
            info for info in streams if wanted.casefold() in (info.name().casefold(), info.source_id().casefold())
        ]
    else:
        matches = [info for info in streams if info.type().casefold() == "eeg"]
    signals = [info for info in matches if is_signal(info)]
    if len(signals) > 1:
        raise AmbiguousStreams(
            f"{len(signals)} streams could be the amplifier: {describe(signals)}.\n"
            "Close the others, or give one's name or id with --stream."
        )
    if signals and signals[0].nominal_srate() < _LEAST_SFREQ:
        raise SpellerError(
            f"{signals[0].name()} has {signals[0].nominal_srate():g} samples a second, and EEG needs "
            f"{_LEAST_SFREQ} or more. Choose another stream."
        )
    if signals:
        return signals[0]
    for notice in filter(is_notice, matches):
        with contextlib.suppress(*_LSL_ERRORS):
            raise AmplifierAway(read_notice(notice))
    if matches := [info for info in matches if not is_notice(info)]:
        raise SpellerError(
            f"{matches[0].name()} has no regular numeric samples, so it is not EEG. Choose another stream."
        )
    absent = f"No stream is called {wanted}." if wanted else "No EEG stream was found."
    if others := [info for info in streams if is_signal(info)]:
        raise SpellerError(f"{absent} Found: {describe(others)}.\nChoose one with --stream NAME.")
    raise SpellerError(
        f"{absent} Switch the amplifier on and start its LSL program.\n"
        'If that runs on another computer, set [network] discovery = "network".'
    )


@dataclass(frozen=True)
class Connection:
    inlet: pylsl.StreamInlet
    # With the description, which resolved streams lack.
    info: StreamInfo


class Subscription:
    """One stream, found and opened in the background so that the caller never waits for it.

    liblsl's own recovery is off: it retries in silence and matches on neither rate nor labels.
    """

    def __init__(self, choose: Chooser) -> None:
        self.connection: Connection | None = None
        self.problem: str | None = None
        self.correction = 0.0
        # True until the first search has ended, and whenever a stream that was found is being opened.
        self.opening = True
        # Whether `problem` says more than that the stream is absent.
        self.cause_known = False
        self._choose = choose
        # Outlets that were left because they had gone silent.
        self._stale: set[str] = set()
        self._found: Connection | None = None
        self._search: threading.Thread | None = None

    def refresh(self, *, doubtful: bool = False) -> bool:
        """Return whether a new connection was taken up. While `doubtful`, look for a successor to the present one."""
        if self._search is not None and not self._search.is_alive():
            found, self._found, self._search = self._found, None, None
            if found is not None and (doubtful or self.connection is None):
                if self.connection is not None:
                    self._stale.add(self.connection.info.uid())
                self.connection, self.problem, self.opening = found, None, False
                return True
        if self._search is None and (doubtful or self.connection is None):
            present = self.connection.info.uid() if self.connection else None
            self._search = threading.Thread(target=self._find, args=(present,), daemon=True)
            self._search.start()
        return False

    def pull(self, timeout: float, most: int) -> tuple[np.ndarray, Floats] | None:
        """Samples and their raw stamps, as soon as there is one. Add `correction` to reach the local clock."""
        if self.connection is None:
            return None
        inlet = self.connection.inlet
        try:
            samples, stamps = inlet.pull_chunk(timeout, most, min_samples=1, as_numpy=True)
        except _LSL_ERRORS:
            self.connection = None
            return None
        if not len(stamps):
            return None
        # Without a new estimate the last one still holds.
        with contextlib.suppress(*_LSL_ERRORS):
            self.correction = inlet.time_correction(0.0)
        return samples, stamps

    def close(self) -> None:
        if self._search is not None:
            self._search.join()
        self.connection = self._found = self._search = None

    def _choose_fresh(self, streams: list[StreamInfo]) -> StreamInfo:
        with contextlib.suppress(SpellerError):
            return self._choose([info for info in streams if info.uid() not in self._stale])
        return self._choose(streams)

    def _find(self, present: str | None) -> None:
        try:
            chosen = self._choose_fresh([info for info in list_streams() if info.uid() != present])
            self.opening, self.cause_known = True, False
            inlet = pylsl.StreamInlet(chosen, max_buflen=_BUFFER_S, recover=False)
            info = inlet.info(_OPEN_S)
            inlet.time_correction(_OPEN_S)
            inlet.open_stream(_OPEN_S)
            self._found = Connection(inlet, info)
        except SpellerError as error:
            self.problem, self.opening = str(error), False
            self.cause_known = isinstance(error, AmbiguousStreams | AmplifierAway)
        except _LSL_ERRORS:
            self.problem = "A stream was found but does not answer. Restart its program, and check the firewall."
            self.opening = False
