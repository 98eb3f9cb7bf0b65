"""Choosing a reader by what a file holds. Readers load on demand, which keeps the decoder process small."""

from dataclasses import replace
from pathlib import Path

from decoder.errors import SpellerError
from decoder.files.text import read_bytes
from decoder.recordings.limits import MAX_SFREQ, MIN_SFREQ, Unreadable, check_file_size
from decoder.recordings.recording import Recording

_HEAD_BYTES = 65_536


def read_recording(path: Path, *, events: Path | None = None, stream: str = "", rate: float | None = None) -> Recording:
    """Read a speller run in any supported format.

    `events` is a table of flashes for a file that MNE opens. `stream` names the EEG in an XDF file that has several.
    `rate` is the sampling rate in Hz of a file that does not state its own.
    """
    if rate is not None and not MIN_SFREQ <= rate <= MAX_SFREQ:
        raise SpellerError(f"A sampling rate cannot be {rate:g} Hz. Give one from {MIN_SFREQ:g} to {MAX_SFREQ:g}.")
    try:
        recording = _read(path, events, stream, rate)
    except Unreadable as error:
        raise SpellerError(f"{path}: {error}") from None
    except OSError as error:
        raise SpellerError(f"{path} cannot be read: {error.strerror}. Check the disk and its permissions.") from None
    except MemoryError:
        raise SpellerError(f"{path}: it does not fit in this computer's memory. Split it into runs.") from None
    if rate is not None and rate != recording.source.sfreq:
        return _warned(recording, f"--rate was not used: the file's own rate is {recording.source.sfreq:g} Hz.")
    return recording


def _warned(recording: Recording, warning: str) -> Recording:
    return replace(recording, warnings=(*recording.warnings, warning))


def _read(path: Path, events: Path | None, stream: str, rate: float | None) -> Recording:
    from decoder.recordings import mne_files

    path = mne_files.main_file(path)
    if path.is_dir():
        return mne_files.read(path, b"", events)
    head = read_bytes(path, _HEAD_BYTES)
    if not head:
        raise Unreadable("the file is empty. Copy or record it again.")
    check_file_size(path.stat().st_size)
    recording = _read_with_own_flashes(path, head, stream, rate)
    if recording is None:
        return mne_files.read(path, head, events)
    if events is not None:
        unused = f"{events.name} was not used: {recording.format} files are read with their own flashes."
        return _warned(recording, unused)
    return recording


def _read_with_own_flashes(path: Path, head: bytes, stream: str, rate: float | None) -> Recording | None:
    from decoder.recordings import bci2000, bigp3bci, matlab, matlab_file, xdf

    if xdf.recognises(head):
        return xdf.read(path, stream, rate)
    if bci2000.recognises(head):
        return bci2000.read(path, rate)
    if bigp3bci.recognises(head):
        return bigp3bci.read(path)
    return matlab.read(path, rate) if matlab_file.recognises(head) else None
