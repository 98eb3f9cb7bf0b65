"""Finding LSL streams, and refusing to guess between them."""

import contextlib
from collections.abc import Sequence

import pylsl
from pylsl import StreamInfo
from pylsl.util import InternalError, LostError
from pylsl.util import TimeoutError as LslTimeoutError

from decoder.errors import SpellerError
from decoder.lsl.notices import is_notice, read_notice
from decoder.signal.rate import LEAST_SFREQ

# Streams on this machine answer in liblsl's second wave of queries, half a second in.
SEARCH_S = 1.0
LSL_ERRORS = (InternalError, LostError, LslTimeoutError)


class AmbiguousStreams(SpellerError):
    """More than one stream fits, and guessing could mean reading somebody else's EEG."""


class AmplifierAway(SpellerError):
    """The amplifier's driver has said why it has no stream."""


def list_streams() -> list[StreamInfo]:
    return sorted(pylsl.resolve_streams(SEARCH_S), key=lambda info: (info.name(), info.source_id()))


def is_signal(info: StreamInfo) -> bool:
    """Whether the stream could be an amplifier's: numbers at a regular rate, or numbers that it calls EEG."""
    return _is_numeric(info) and (info.nominal_srate() > 0 or _is_called_eeg(info))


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
        matches = [info for info in streams if _is_called_eeg(info)]
    numeric = [info for info in matches if _is_numeric(info)]
    # A stream that declares no rate may still come evenly, which only listening to it shows.
    signals = [info for info in numeric if info.nominal_srate() > 0] or numeric
    if len(signals) > 1:
        raise AmbiguousStreams(
            f"{len(signals)} streams could be the amplifier: {describe(signals)}.\n"
            "Close the others, or give one's name or id with --stream."
        )
    if signals and 0 < signals[0].nominal_srate() < LEAST_SFREQ:
        raise SpellerError(
            f"{signals[0].name()} has {signals[0].nominal_srate():g} samples a second, and EEG needs "
            f"{LEAST_SFREQ} or more. Choose another stream."
        )
    if signals:
        return signals[0]
    for notice in filter(is_notice, matches):
        with contextlib.suppress(*LSL_ERRORS):
            raise AmplifierAway(read_notice(notice))
    if matches := [info for info in matches if not is_notice(info)]:
        raise SpellerError(f"{matches[0].name()} sends text, so it is not EEG. Choose another stream.")
    absent = f"No stream is called {wanted}." if wanted else "No EEG stream was found."
    if others := [info for info in streams if is_signal(info)]:
        raise SpellerError(f"{absent} Found: {describe(others)}.\nChoose one with --stream NAME.")
    raise SpellerError(
        f"{absent} Switch the amplifier on and start its LSL program.\n"
        'If that runs on another computer, set [network] discovery = "network".'
    )


def _is_numeric(info: StreamInfo) -> bool:
    return bool(info.channel_format() != pylsl.cf_string)


def _is_called_eeg(info: StreamInfo) -> bool:
    return bool(info.type().casefold() == "eeg")
