"""What a keyboard tells the decoder over LSL: versioned, numbered JSON. See docs/protocol.md."""

from typing import Annotated, NamedTuple

import msgspec
from msgspec import Meta, Struct
from msgspec.structs import replace

from decoder.stopping import StopRule

VERSION = 1
MAX_BYTES = 65_536
MAX_KEYS = 1024

Count = Annotated[int, Meta(ge=0, le=2**53)]
Weight = Annotated[float, Meta(ge=0, le=1e12)]


class FlashTiming(Struct, frozen=True, kw_only=True):
    """Timing as it was shown, in milliseconds. The display delay is already part of every flash's stamp."""

    on_ms: float
    off_ms: float
    pause_ms: float
    display_delay_ms: float = 0.0


class _Marker(Struct, frozen=True, kw_only=True, tag_field="type"):
    v: int = VERSION
    run: Annotated[str, Meta(min_length=1, max_length=64)]
    n: Count


class Hello(_Marker, frozen=True, kw_only=True, tag="hello"):
    """Repeated until a decoder's status names this run, because LSL can lose a stream's first samples."""

    timing: FlashTiming | None = None


class Trial(_Marker, frozen=True, kw_only=True, tag="trial"):
    """Opens the choice of one key. Keys are listed row by row; `target` and flashes index into them."""

    trial: Count
    keys: Annotated[tuple[str, ...], Meta(min_length=2, max_length=MAX_KEYS)]
    columns: Annotated[int, Meta(ge=1, le=MAX_KEYS)] = 6
    prior: tuple[Weight, ...] | None = None
    target: Count | None = None
    text: str = ""
    stop: StopRule | None = None
    # Earlier trials whose selection the typist has just taken back, so that they are not learnt as right.
    retracted: Annotated[tuple[Count, ...], Meta(max_length=MAX_KEYS)] = ()
    # What selecting each key wrongly would cost; see `StopRule.judge`. With them, attention lasts from trial to trial.
    costs: tuple[Weight, ...] | None = None

    def __post_init__(self) -> None:
        if self.prior is not None and (len(self.prior) != len(self.keys) or not any(self.prior)):
            raise ValueError("the prior needs one weight a key, not all zero")
        if self.costs is not None and len(self.costs) != len(self.keys):
            raise ValueError("the costs need one number a key")
        if self.target is not None and self.target >= len(self.keys):
            raise ValueError("the target is not one of the keys")


class Flash(_Marker, frozen=True, kw_only=True, tag="flash"):
    """Stamped when the keys lit up. `late` marks a flash that missed its frame."""

    trial: Count
    keys: Annotated[tuple[Count, ...], Meta(min_length=1, max_length=MAX_KEYS)]
    late: bool = False


class End(_Marker, frozen=True, kw_only=True, tag="end"):
    """Closes a trial and acknowledges its selection. One with no outcome yet gets its best guess unless cancelled."""

    trial: Count
    cancelled: bool = False
    # Take the best guess only if the trial passes the test for attention.
    if_attended: bool = False


Marker = Hello | Trial | Flash | End


class Stamped(NamedTuple):
    """A marker and its time in seconds, on the same clock as the EEG."""

    time: float
    marker: Marker


class _AsSent(Struct):
    """Shows which fields a trial's rule really had."""

    stop: dict[str, object]


_decoder = msgspec.json.Decoder(Marker)
_as_sent_decoder = msgspec.json.Decoder(_AsSent)


def encode_marker(marker: Marker) -> str:
    return msgspec.json.encode(marker).decode()


def decode_marker(text: str | bytes) -> Marker | None:
    """Return the marker, or None for anything malformed, oversized or of another version."""
    if len(text) > MAX_BYTES:
        return None
    try:
        marker: Marker = _decoder.decode(text)
        if isinstance(marker, Trial) and marker.stop and "least_confidence" not in _as_sent_decoder.decode(text).stop:
            # Release 1 had no such limit, and its recordings must replay to the selections that were made.
            marker = replace(marker, stop=replace(marker.stop, least_confidence=0.0))
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        return None
    return marker if marker.v == VERSION else None
