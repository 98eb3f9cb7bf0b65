"""Finding the whole chunks of an XDF file, and checking its headers before anything is allocated."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, ParseError, fromstring

from decoder.recordings import xdf_layout as layout
from decoder.recordings.limits import COPY_AGAIN, Unreadable, check_claim
from decoder.recordings.xdf_layout import Tag

_MAX_STREAM_CHANNELS = 1_000_000
_VALUE_BYTES = {"int8": 1, "int16": 2, "int32": 4, "int64": 8, "float32": 4, "double64": 8, "string": 2}


@dataclass
class Stream:
    """`blocks` holds each chunk of samples as its count and its bytes."""

    header: Element
    n_channels: int
    sfreq: float
    value_format: str
    blocks: list[tuple[int, memoryview]] = field(default_factory=list)
    closed: bool = False

    @property
    def name(self) -> str:
        return self.header.findtext("name", "")

    @property
    def n_samples(self) -> int:
        return sum(count for count, _ in self.blocks)

    def channel_fields(self, name: str) -> list[str]:
        return [channel.findtext(name, "") for channel in self.header.iterfind("desc/channels/channel")]


@dataclass
class Contents:
    """`whole` holds the chunks that passed, ready to be joined into a sound file."""

    header: Element = field(default_factory=lambda: Element("info"))
    streams: dict[int, Stream] = field(default_factory=dict)
    whole: list[memoryview] = field(default_factory=list)
    lost_bytes: int = 0


def read_length(data: memoryview, at: int) -> tuple[int, int]:
    """Return a variable-length count and the place after it. Raises ValueError if there is none."""
    if at >= len(data) or data[at] not in (1, 4, 8) or at + data[at] >= len(data):
        raise ValueError("no length here")
    end = at + 1 + data[at]
    return int.from_bytes(data[at + 1 : end], "little"), end


def read_texts(stream: Stream) -> Iterator[tuple[float, bytes]]:
    """Yield the stamp and text of a one-channel stream whose samples are all stamped, up to any damage in a chunk."""
    for count, block in stream.blocks:
        at = 0
        for _ in range(count):
            try:
                (stamp,) = struct.unpack_from("<d", block, at + 1)
                length, start = read_length(block, at + 1 + layout.STAMP_BYTES)
            except (ValueError, struct.error):
                break
            at = min(start + length, len(block))
            yield stamp, bytes(block[start:at])


def scan(data: bytes) -> Contents:
    """Walk the chunks. After damage, carry on from the next boundary chunk."""
    contents, view, at = Contents(), memoryview(data), len(layout.MAGIC)
    while at < len(data):
        try:
            length, start = read_length(view, at)
            if start + length > len(data):
                raise ValueError("the chunk is cut short")
            _take_chunk(contents, view[start : start + length])
        except (ValueError, LookupError, struct.error, ParseError):
            boundary = data.find(layout.BOUNDARY, at)
            resume = len(data) if boundary < 0 else boundary + len(layout.BOUNDARY)
            contents.lost_bytes += resume - at
            at = resume
        else:
            contents.whole.append(view[at : start + length])
            at = start + length
    if not contents.streams:
        raise Unreadable(f"this XDF file is cut short or damaged before its first stream. {COPY_AGAIN}")
    return contents


def _take_chunk(contents: Contents, chunk: memoryview) -> None:
    (tag,) = struct.unpack_from("<H", chunk)
    if tag == Tag.FILE_HEADER:
        contents.header = _parse_xml(chunk[2:])
    if tag not in (Tag.STREAM_HEADER, Tag.SAMPLES, Tag.CLOCK_OFFSET, Tag.STREAM_FOOTER):
        return
    (number,) = struct.unpack_from("<I", chunk, 2)
    body = chunk[6:]
    if tag == Tag.STREAM_HEADER:
        contents.streams[number] = _describe(_parse_xml(body))
        return
    stream = contents.streams[number]
    if tag == Tag.SAMPLES:
        count, start = read_length(body, 0)
        if count * (1 + stream.n_channels * _VALUE_BYTES[stream.value_format]) > len(body) - start:
            raise ValueError("the chunk cannot hold that many samples")
        stream.blocks.append((count, body[start:]))
    elif tag == Tag.CLOCK_OFFSET:
        struct.unpack("<dd", body)
    else:
        stream.closed = True


def _parse_xml(data: memoryview) -> Element:
    text = bytes(data).decode(errors="replace")
    if "<!ENTITY" in text:
        raise ValueError("entities can expand without limit, and XDF has no use for them")
    return fromstring(text)


def _describe(header: Element) -> Stream:
    n_channels, value_format = int(header.findtext("channel_count", "")), header.findtext("channel_format", "")
    check_claim("channels in a stream", n_channels, 0, _MAX_STREAM_CHANNELS)
    if value_format not in _VALUE_BYTES:
        raise ValueError("unknown format")
    return Stream(header, n_channels, float(header.findtext("nominal_srate", "")), value_format)
