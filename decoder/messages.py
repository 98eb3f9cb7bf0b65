"""What the decoder publishes over ZeroMQ: one versioned JSON object a message. See docs/protocol.md."""

from typing import Literal

import msgspec
from msgspec import Struct

VERSION = 1
MAX_BYTES = 262_144

Acquaintance = Literal["new", "no response", "known"]


class _Message(Struct, frozen=True, kw_only=True, tag_field="type"):
    v: int = VERSION


class Belief(_Message, frozen=True, kw_only=True, tag="belief"):
    """The probability of each key after a half-sequence."""

    run: str
    trial: int
    probabilities: tuple[float, ...]
    flashes: int


class Revision(Struct, frozen=True, kw_only=True):
    """Later evidence says that an earlier trial of this run meant this key."""

    trial: int
    key: str
    index: int


class Selection(_Message, frozen=True, kw_only=True, tag="selection"):
    """A trial's outcome. `key` and `index` are None if it selected nothing. Repeated until the trial's end marker."""

    run: str
    trial: int
    key: str | None
    index: int | None
    confidence: float
    flashes: int
    probabilities: tuple[float, ...] = ()
    revisions: tuple[Revision, ...] = ()
    # With no key: whether somebody did attend, but no one key became likely enough.
    undecided: bool = False
    # With no key: the trials just before whose selections turn out to have come as the typist looked away.
    withdrawn: tuple[int, ...] = ()


class Status(_Message, frozen=True, kw_only=True, tag="status"):
    """The decoder's heartbeat."""

    # Changes when the decoder has forgotten the open trial, as after a restart.
    decoder: str
    # The run whose hello marker was heard.
    run: str | None = None
    # Why flashing should wait; None while all is well.
    problem: str | None = None
    warnings: tuple[str, ...] = ()
    recording: str | None = None
    # The stamp of the newest EEG sample, and the number of the newest marker.
    eeg_time: float | None = None
    marker_n: int | None = None
    dropped_markers: int = 0
    lost_markers: int = 0
    voided_flashes: int = 0
    # How well a learning decoder knows the typist; None if it does not learn.
    learning: Acquaintance | None = None
    # The newest file in which it has saved what it learnt.
    model: str | None = None
    # In calibration, the progress from 0 to 1, at which more would not pay.
    progress: float | None = None


Message = Belief | Selection | Status

_decoder = msgspec.json.Decoder(Message)


def encode_message(message: Message) -> bytes:
    return msgspec.json.encode(message)


def decode_message(data: str | bytes) -> Message | None:
    """Return the message, or None for anything malformed, oversized or of another version."""
    if len(data) > MAX_BYTES:
        return None
    try:
        message: Message = _decoder.decode(data)
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        return None
    return message if message.v == VERSION else None
