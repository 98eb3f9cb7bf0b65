"""Any file that MNE opens, with its flashes in an events table or in OpenViBE's stimulations."""

import bisect
import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.recordings import flashes, gdf_events, gzipped, openvibe
from decoder.recordings.events import Events, find_events, read_events
from decoder.recordings.limits import (
    COPY_AGAIN,
    Unreadable,
    check_channels,
    check_file_size,
    damage_refused,
    not_continuous,
)
from decoder.recordings.names import make_source
from decoder.recordings.recording import Recording
from decoder.source import Source

if TYPE_CHECKING:
    from mne.io import BaseRaw

# MNE chooses a reader by suffix. These are the formats that their first bytes give away.
_SIGNATURES = {
    ".edf": ("EDF", rb"0 {7}"),
    ".bdf": ("BDF", rb"\xffBIOSEMI"),
    ".gdf": ("GDF", rb"GDF \d"),
    ".fif": ("FIF", rb"\x00\x00\x00\x64\x00\x00\x00\x1f"),
    ".vhdr": ("BrainVision", rb"(\xef\xbb\xbf)?Brain ?Vision[^\n]* Header File"),
    ".set": ("EEGLAB", rb"MATLAB"),
}
# Flashes further apart than this were surely timed in samples or milliseconds.
_MAX_STEP_S = 3.0
_FOLDER_FORMATS = (".mff", ".ds", ".mefd")
_UNKNOWN = (
    "this is not a recording in a known format. XDF, BCI2000, bigP3BCI, OpenViBE's GDF and the BNCI and BCI "
    "Competition MATLAB files can be read, and so can any file that MNE opens if it has an events table."
)


def main_file(path: Path) -> Path:
    """Return the one recording of a BIDS folder, or the header that goes with BrainVision's other files."""
    if path.suffix in (".eeg", ".vmrk") and path.with_suffix(".vhdr").is_file():
        return path.with_suffix(".vhdr")
    if not path.is_dir() or path.suffix in _FOLDER_FORMATS:
        return path
    patterns = ("*_eeg.*", "eeg/*_eeg.*", "sub-*/eeg/*_eeg.*", "sub-*/ses-*/eeg/*_eeg.*")
    found = sorted(file for pattern in patterns for file in path.glob(pattern) if file.suffix in _SIGNATURES)
    if len(found) != 1:
        example = f", such as {found[0].relative_to(path)}" if found else ""
        raise Unreadable(f"this is a folder, with {len(found) or 'no'} BIDS recordings. Name one file{example}.")
    return found[0]


def read(path: Path, head: bytes, table: Path | None) -> Recording:
    suffix = next((suffix for suffix, (_, start) in _SIGNATURES.items() if re.match(start, head)), "")
    name = _SIGNATURES[suffix][0] if suffix else path.suffix.lstrip(".").upper()
    table = table or find_events(path)
    if table is None:
        return _read_without_table(path, head, suffix, name)
    source, samples, first_sample, notes = _open(path, head, suffix, name)
    events = read_events(table, source.sfreq)
    if first_sample and events.in_samples:
        notes.append(
            f"MNE numbers this file's samples from {first_sample}, but those in {table.name} are counted from 0. "
            f"If they come from MNE's events, subtract {first_sample}."
        )
    characters = _within(events, len(samples) / source.sfreq, table, notes)
    run = flashes.Run(samples, characters, events.gaps)
    format = f"{name} with an events table"
    return flashes.join_runs(path.name, format, source, [run], events.on_s, [*notes, *events.warnings])


def _read_without_table(path: Path, head: bytes, suffix: str, name: str) -> Recording:
    """Only OpenViBE's GDF says for itself which keys flashed."""
    if head.startswith(b"GDF 1"):
        source, samples, _, notes = _open(path, head, suffix, name)
        with damage_refused(name):
            positions, codes = gdf_events.read_events(path)
        inside = (positions >= 0) & (positions < len(samples))
        if events := openvibe.speller_events(positions[inside] / source.sfreq, codes[inside]):
            run = flashes.Run(samples, events.characters)
            return flashes.join_runs(path.name, openvibe.FORMAT, source, [run], events.on_s, notes + events.warnings)
        if notes:
            raise Unreadable(f"this GDF file is cut short, and its events were at the end. {COPY_AGAIN}")
    _refuse_other_fif(path, head)
    no_table = f"this {name} file does not say which keys flashed. Give an events table with --events."
    raise Unreadable(no_table if suffix else _UNKNOWN)


def _open(path: Path, head: bytes, suffix: str, name: str) -> tuple[Source, Floats, int, list[str]]:
    """Return the source, the samples in microvolts, MNE's number for the first sample, and warnings."""
    try:
        with damage_refused(name) if suffix else _as_unknown(), _named_for_mne(path, suffix) as readable:
            return _load(readable, path.stem)
    except Unreadable:
        _refuse_other_fif(path, head)
        raise


def _refuse_other_fif(path: Path, head: bytes) -> None:
    """MNE saves epochs, averages and much else as FIF. They are sound files, but not recordings."""
    if not re.match(_SIGNATURES[".fif"][1], gzipped.unpacked_head(head)):
        return
    import mne

    with warnings.catch_warnings(action="ignore"), mne.utils.catch_logging(verbose="error"):
        kind = mne.what(path)
    if kind in ("epochs", "evoked", "ica", "cov", "forward", "inverse"):
        raise not_continuous(f"an MNE {kind} file") from None


@contextmanager
def _as_unknown() -> Iterator[None]:
    try:
        yield
    except (Unreadable, MemoryError):
        raise
    except Exception:
        raise Unreadable(_UNKNOWN) from None


@contextmanager
def _named_for_mne(path: Path, suffix: str) -> Iterator[Path]:
    if not suffix or path.suffix.lower() == suffix:
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        yield Path(shutil.copyfile(path, Path(folder) / f"recording{suffix}"))


def _load(path: Path, name: str) -> tuple[Source, Floats, int, list[str]]:
    # Loading MNE takes a second, which a refusal need not wait for.
    import mne

    with warnings.catch_warnings(record=True) as caught, mne.utils.catch_logging(verbose="warning"):
        warnings.simplefilter("always")
        raw = mne.io.read_raw(path)
        check_channels(len(raw.ch_names))
        check_file_size(4 * len(raw.ch_names) * int(raw.n_times))
        types = raw.get_channel_types()
        picks = [index for index, kind in enumerate(types) if kind != "stim"]
        samples = _whole_samples(raw, picks)
    in_volts = np.array([raw.info["chs"][index]["unit"] == mne.io.constants.FIFF.FIFF_UNIT_V for index in picks])
    labels, units = [raw.ch_names[index] for index in picks], ["uV" if volts else "" for volts in in_volts]
    source = make_source(name, raw.info["sfreq"], len(picks), labels, units, [types[index].upper() for index in picks])
    cut = len(samples) < raw.n_times or any(
        re.search("does not match the file size|Invalid tag|truncated", str(each.message)) for each in caught
    )
    notes = [f"The file is cut short. Its first {len(samples) / source.sfreq:.1f} s were read."] if cut else []
    return source, samples * np.where(in_volts, 1e6, 1.0), int(raw.first_samp), notes


def _whole_samples(raw: "BaseRaw", picks: list[int]) -> Floats:
    """Return [n_samples, n_channels], up to the first sample that MNE cannot read."""

    def fails(stop: int) -> bool:
        try:
            raw.get_data(picks, stop - 1, stop)
        except (ValueError, RuntimeError, OSError):
            return True
        return False

    n_whole = bisect.bisect_left(range(1, raw.n_times + 1), True, key=fails)
    return raw.get_data(picks, 0, max(n_whole, 1)).T


def _within(events: Events, duration: float, table: Path, notes: list[str]) -> list[flashes.Character]:
    """Leave out the flashes for which there is no EEG."""
    onsets = np.concatenate([np.empty(0), *(character.onsets for character in events.characters)])
    n_outside = np.count_nonzero((onsets < 0) | (onsets >= duration))
    if n_outside and (n_outside == len(onsets) or np.median(np.diff(onsets)) > _MAX_STEP_S):
        raise SpellerError(
            f"{table}: its flashes run from {onsets[0]:g} to {onsets[-1]:g} s, but the EEG lasts {duration:g} s. "
            "Give onset in seconds from the first sample, or call the column `sample` or `onset_ms`."
        )
    if n_outside:
        notes.append(
            f"{n_outside} flashes of {table.name} fall outside the EEG, which may be cut short, and are left out."
        )
    insides = ((each, (each.onsets >= 0) & (each.onsets < duration)) for each in events.characters)
    return [replace(each, onsets=each.onsets[inside], lit=each.lit[inside]) for each, inside in insides if inside.any()]
