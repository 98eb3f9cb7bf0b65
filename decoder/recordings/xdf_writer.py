"""Recording EEG, markers and selections as XDF, in whole chunks, so that a file cut anywhere still opens."""

import re
import struct
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import msgspec
import numpy as np

from decoder.arrays import Floats
from decoder.files.private import open_append
from decoder.messages import Selection, encode_message
from decoder.recordings import xdf_layout as layout
from decoder.recordings.recording import LearningStart
from decoder.recordings.xdf_layout import Tag
from decoder.source import Source

_FLUSHES_PER_BOUNDARY = 40
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass
class _Totals:
    count: int = 0
    first: float = 0.0
    last: float = 0.0


class XdfWriter:
    """The `write_` methods only buffer; `flush` appends to the file. Stamps must already be on the local clock.

    Opening, `flush` and `close` raise OSError when the disk is full. Call `close` even then, to release the file.
    """

    def __init__(self, path: Path, source: Source, *, double: bool, learning: LearningStart | None = None) -> None:
        self.path = path
        self._sample = layout.stamped_sample(len(source.channels), double=double)
        self._value_type = self._sample["values"].base
        self._values, self._stamps = bytearray(), bytearray()
        self._texts: dict[int, list[tuple[float, bytes]]] = {layout.MARKER_STREAM: [], layout.SELECTION_STREAM: []}
        self._totals = {stream: _Totals() for stream in (layout.EEG_STREAM, *self._texts)}
        self._n_flushes = 0
        self._unwritten = bytearray(_headers(source, double, learning))
        self._file = open_append(path, new=True)
        try:
            self._drain()
        except OSError:
            self._file.close()
            raise

    def write_eeg(self, samples: Floats, stamps: Floats) -> None:
        """Buffer [n_samples, n_channels] and their [n_samples] stamps. The caller may reuse both arrays."""
        self._values += np.asarray(samples, self._value_type).tobytes()
        self._stamps += np.asarray(stamps, "<f8").tobytes()

    def write_marker(self, time: float, text: str) -> None:
        self._texts[layout.MARKER_STREAM].append((time, text.encode(errors="replace")))

    def write_selection(self, time: float, selection: Selection) -> None:
        self._texts[layout.SELECTION_STREAM].append((time, encode_message(selection)))

    def flush(self) -> None:
        if self._stamps:
            block = np.empty(len(self._stamps) // layout.STAMP_BYTES, self._sample)
            block["stamp_bytes"] = layout.STAMP_BYTES
            block["stamp"] = np.frombuffer(self._stamps, "<f8")
            block["values"] = np.frombuffer(self._values, self._value_type).reshape(len(block), -1)
            self._values, self._stamps = bytearray(), bytearray()
            self._queue(layout.EEG_STREAM, block["stamp"], block.tobytes())
        for stream, texts in self._texts.items():
            if texts:
                content = b"".join(
                    struct.pack("<Bd", layout.STAMP_BYTES, time) + _length(len(text)) + text for time, text in texts
                )
                self._queue(stream, np.array([time for time, _ in texts]), content)
                texts.clear()
        self._n_flushes += 1
        if self._n_flushes % _FLUSHES_PER_BOUNDARY == 0:
            self._unwritten += _chunk(Tag.BOUNDARY, layout.BOUNDARY)
        self._drain()

    def close(self) -> None:
        if self._file.closed:
            return
        with self._file:
            self.flush()
            for stream, totals in self._totals.items():
                footer = _elements(first_timestamp=totals.first, last_timestamp=totals.last, sample_count=totals.count)
                self._unwritten += _chunk(Tag.STREAM_FOOTER, _document(footer), stream)
            self._drain()

    def _queue(self, stream: int, stamps: Floats, content: bytes) -> None:
        totals = self._totals[stream]
        if not totals.count:
            totals.first = float(stamps[0])
            # Loaders expect a clock offset, and ours is zero.
            self._unwritten += _chunk(Tag.CLOCK_OFFSET, struct.pack("<dd", totals.first, 0.0), stream)
        totals.count += len(stamps)
        totals.last = float(stamps[-1])
        self._unwritten += _chunk(Tag.SAMPLES, _length(len(stamps)) + content, stream)

    def _drain(self) -> None:
        """Keep what a short or failed write left over, so that a later flush carries on from the same byte."""
        while self._unwritten:
            del self._unwritten[: self._file.write(bytes(self._unwritten))]


def _length(count: int) -> bytes:
    return struct.pack("<BB", 1, count) if count < 256 else struct.pack("<BI", 4, count)


def _chunk(tag: Tag, content: bytes, stream: int | None = None) -> bytes:
    opening = struct.pack("<H", tag) if stream is None else struct.pack("<HI", tag, stream)
    return _length(len(opening) + len(content)) + opening + content


def _elements(**fields: object) -> str:
    def escaped(value: object) -> str:
        return _NOT_IN_XML.sub(" ", str(value)).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")

    return "".join(f"<{name}>{escaped(value)}</{name}>" for name, value in fields.items())


def _document(body: str) -> bytes:
    return f'<?xml version="1.0"?><info>{body}</info>'.encode()


def _headers(source: Source, double: bool, learning: LearningStart | None) -> bytes:
    started = datetime.now().astimezone().isoformat(timespec="seconds")
    file = _elements(version="1.0", datetime=started, **{layout.VERSION_ELEMENT: layout.VERSION})
    if learning:
        file += _elements(**{layout.LEARNING_ELEMENT: msgspec.json.encode(learning).decode()})
    channels = "".join(
        f"<channel>{_elements(label=label, unit=unit, type=kind)}</channel>"
        for label, unit, kind in zip(source.channels, source.units, source.types, strict=True)
    )
    eeg = _elements(
        name=source.name,
        type="EEG",
        channel_count=len(source.channels),
        nominal_srate=float(source.sfreq),
        channel_format="double64" if double else "float32",
    )
    text = _elements(channel_count=1, nominal_srate=0, channel_format="string")
    streams = {
        layout.EEG_STREAM: f"{eeg}<desc><channels>{channels}</channels></desc>",
        layout.MARKER_STREAM: _elements(name="SpellerMarkers", type="Markers") + text,
        layout.SELECTION_STREAM: _elements(name="SpellerSelections", type="Selections") + text,
    }
    headers = b"".join(_chunk(Tag.STREAM_HEADER, _document(body), stream) for stream, body in streams.items())
    return layout.MAGIC + _chunk(Tag.FILE_HEADER, _document(file)) + headers
