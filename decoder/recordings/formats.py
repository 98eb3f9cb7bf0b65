"""Choosing a reader by what a file holds. Readers load on demand, which keeps the decoder process small."""

from pathlib import Path

from decoder.errors import SpellerError
from decoder.recordings.limits import Unreadable, check_file_size
from decoder.recordings.recording import Recording
from decoder.textfiles import read_bytes

_HEAD_BYTES = 65_536


def read_recording(path: Path, *, events: Path | None = None, stream: str = "") -> Recording:
    """Read a speller run in any supported format.

    `events` is a table of flashes for a file that MNE opens. `stream` names the EEG in an XDF file that has several.
    """
    try:
        return _read(path, events, stream)
    except Unreadable as error:
        raise SpellerError(f"{path}: {error}") from None
    except MemoryError:
        raise SpellerError(f"{path}: it does not fit in this computer's memory. Split it into runs.") from None


def _read(path: Path, events: Path | None, stream: str) -> Recording:
    from decoder.recordings import bci2000, bigp3bci, matlab, xdf

    head = read_bytes(path, _HEAD_BYTES)
    if not head:
        raise Unreadable("the file is empty. Copy or record it again.")
    check_file_size(path.stat().st_size)
    if xdf.recognises(head):
        return xdf.read(path, stream)
    for reader in (bci2000, bigp3bci, matlab):
        if reader.recognises(head):
            return reader.read(path)
    raise Unreadable("this is not a recording in a known format.")
