"""XDF files. Our decoder's own are read here, exactly as written; other recorders' go on to `labrecorder`."""

from pathlib import Path

import msgspec
import numpy as np

from decoder.markers import Stamped, decode_marker
from decoder.messages import Selection, decode_message
from decoder.recordings import gzipped, labrecorder
from decoder.recordings import xdf_layout as layout
from decoder.recordings.limits import COPY_AGAIN, Unreadable, check_channels, check_sfreq
from decoder.recordings.recording import LearningStart, Recording
from decoder.recordings.xdf_chunks import Contents, read_texts, scan
from decoder.source import Source

FORMAT = "speller XDF"


def recognises(head: bytes) -> bool:
    return gzipped.unpacked_head(head).startswith(layout.MAGIC)


def read(path: Path, stream: str, rate: float | None = None) -> Recording:
    contents = scan(gzipped.unpacked_bytes(path))
    version = contents.header.findtext(layout.VERSION_ELEMENT)
    if version is None:
        return labrecorder.read(path.name, contents, stream, rate, _warnings(contents))
    if version not in map(str, range(1, layout.VERSION + 1)):
        raise Unreadable(
            f"it is a version {version[:20]} recording, and this is version {layout.VERSION}. Update speller."
        )
    return _read_ours(path, contents)


def _warnings(contents: Contents) -> list[str]:
    if contents.lost_bytes:
        return [f"The file is cut short or damaged. {contents.lost_bytes:,} bytes were skipped and the rest was read."]
    if not any(stream.closed for stream in contents.streams.values()):
        return ["The file is cut short: its recorder did not close it. All that it holds was read."]
    return []


def _read_ours(path: Path, contents: Contents) -> Recording:
    eeg = contents.streams.get(layout.EEG_STREAM)
    if eeg is None:
        raise Unreadable(f"the header of its EEG stream is damaged. {COPY_AGAIN}")
    check_channels(eeg.n_channels)
    check_sfreq(eeg.sfreq)
    labels, units, types = (tuple(eeg.channel_fields(name)) for name in ("label", "unit", "type"))
    if len(labels) != eeg.n_channels:
        raise Unreadable(f"it claims {eeg.n_channels} channels but describes {len(labels)}. {COPY_AGAIN}")
    sample = layout.stamped_sample(eeg.n_channels, double=eeg.value_format == "double64")
    blocks = [block for count, block in eeg.blocks if len(block) == count * sample.itemsize]
    contents.lost_bytes += sum(len(block) for _, block in eeg.blocks) - sum(map(len, blocks))
    table = np.frombuffer(b"".join(blocks), sample)

    def texts(number: int) -> list[tuple[float, bytes]]:
        return list(read_texts(contents.streams[number])) if number in contents.streams else []

    markers = [Stamped(time, marker) for time, text in texts(layout.MARKER_STREAM) if (marker := decode_marker(text))]
    messages = [decode_message(text) for _, text in texts(layout.SELECTION_STREAM)]
    return Recording(
        name=path.name,
        format=FORMAT,
        source=Source(eeg.name, eeg.sfreq, labels, units, types),
        samples=table["values"].copy(),
        stamps=table["stamp"].copy(),
        markers=tuple(markers),
        native=True,
        selections=tuple(message for message in messages if isinstance(message, Selection)),
        warnings=tuple(_warnings(contents)),
        learning=_learning_start(contents),
    )


def _learning_start(contents: Contents) -> LearningStart | None:
    text = contents.header.findtext(layout.LEARNING_ELEMENT)
    try:
        return None if text is None else msgspec.json.decode(text, type=LearningStart)
    except msgspec.DecodeError:
        raise Unreadable(f"its note of where learning began is damaged. {COPY_AGAIN}") from None
