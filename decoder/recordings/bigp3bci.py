"""bigP3BCI's EDF+: one state channel a key, named KEY_row_column, so any grid and flash pattern reads alike."""

import re
import warnings
from dataclasses import replace
from pathlib import Path

import edfio
import numpy as np

from decoder.arrays import Bools, Ints
from decoder.recordings import flashes
from decoder.recordings.limits import (
    COPY_AGAIN,
    MAX_FILE_BYTES,
    Unreadable,
    check_channels,
    check_claim,
    check_keys,
    damage_refused,
)
from decoder.recordings.names import BLANK, command_key, key_names, make_source
from decoder.recordings.recording import Recording

FORMAT = "bigP3BCI EDF+"

_KEY = re.compile(r"(?!EEG_)(.*)_([1-9]\d*)_([1-9]\d*)")
_STATES = re.compile(
    r"Stimulus.*|Selected.*|ET(Left|Right).*|PhaseInSequence|CurrentTarget|FakeFeedback|DisplayResults"
)
_FLASHING_PHASE = 2
_MAX_RECORD_SAMPLES = 50_000_000
_PUNCTUATION = {"prd": ".", "period": ".", "comma": ","}


def recognises(head: bytes) -> bool:
    labels = [head[start : start + 16].decode("latin-1").strip() for start in range(256, len(head), 16)]
    return head.startswith(b"0       ") and any(map(_STATES.fullmatch, labels)) and any(map(_KEY.fullmatch, labels))


def read(path: Path) -> Recording:
    with damage_refused("EDF"):
        signals, notes = _whole_signals(path.read_bytes())
        keys = [signal for signal in signals if _KEY.fullmatch(signal.label)]
        others = [signal for signal in signals if not _KEY.fullmatch(signal.label)]
        sfreq = keys[0].sampling_frequency
        others = [signal for signal in others if signal.sampling_frequency == sfreq]
        channels = [signal for signal in others if not _STATES.fullmatch(signal.label)]
        labels, units = [each.label for each in channels], [each.physical_dimension for each in channels]
        source = make_source(path.stem, sfreq, len(channels), labels, units)
        samples = np.column_stack([signal.data for signal in channels])
        states = {each.label: np.rint(each.data).astype(int) for each in others if _STATES.fullmatch(each.label)}
        keyboard, lit = _keyboard(keys)

    # The pattern of lit keys stands in for the stimulus code, which means something else in each study.
    changes = np.r_[True, (lit[1:] != lit[:-1]).any(axis=1)]
    patterns = np.cumsum(changes) * lit.any(axis=1)
    begun = states.get("StimulusBegin", patterns) != 0
    onsets = flashes.find_onsets(patterns * begun if (patterns * begun).any() else patterns)
    characters = _characters(keyboard, onsets, lit, states, sfreq)
    on_s = flashes.flash_seconds(patterns, len(onsets), sfreq)
    return flashes.join_runs(path.name, FORMAT, source, [flashes.Run(samples, characters)], on_s, notes)


def _whole_signals(data: bytes) -> tuple[list[edfio.EdfSignal], list[str]]:
    n_signals = int(data[252:256])
    check_channels(n_signals)
    header, start = 256 * (n_signals + 1), 256 + 216 * n_signals
    if len(data) <= header:
        raise Unreadable(f"it is cut short before its first sample. {COPY_AGAIN}")
    counts = [int(data[at : at + 8]) for at in range(start, start + 8 * n_signals, 8)]
    for count in counts:
        check_claim("samples in a data record", count, 1, _MAX_RECORD_SAMPLES)
    record = 2 * sum(counts)
    n_claimed = int(data[236:244])
    check_claim("data records", n_claimed, -1, MAX_FILE_BYTES // record)
    n_whole, remainder = divmod(len(data) - header, record)
    notes, lost = [], set()
    if n_whole == 0:
        # The published files are one long record, channel after channel, so a cut takes whole channels.
        labels = [data[at : at + 16].decode("latin-1").strip() for at in range(256, 256 + 16 * n_signals, 16)]
        lost = {label for label, end in zip(labels, 2 * np.cumsum(counts), strict=True) if end > remainder}
        if any(_KEY.fullmatch(label) or label.startswith("EEG") for label in lost):
            raise Unreadable(
                f"it is cut short, at {len(data):,} of {header + record:,} bytes, and the channels that say which "
                f"keys flashed are in the missing part. {COPY_AGAIN}"
            )
        notes.append(f"The file is cut short and has lost {', '.join(sorted(lost))}. The EEG and flashes are whole.")
        data = data.ljust(header + record, b"\0")
    elif remainder or n_whole < n_claimed:
        notes.append(f"The file is cut short. Its first {n_whole} data records are whole and were read.")
    with warnings.catch_warnings(action="ignore"):
        edf = edfio.read_edf(data, header_encoding="latin-1")
    return [signal for signal in edf.signals if signal.label not in lost], notes


def _keyboard(signals: list[edfio.EdfSignal]) -> tuple[flashes.Keyboard, Bools]:
    """Return the keyboard, and [n_samples, n_keys] saying when each key is lit."""
    places = [match.groups() for signal in signals if (match := _KEY.fullmatch(signal.label))]
    n_rows, n_columns = (max(int(place[axis]) for place in places) for axis in (1, 2))
    check_keys(n_rows * n_columns)
    labels = [BLANK] * (n_rows * n_columns)
    lit = np.zeros((len(signals[0].digital), len(labels)), dtype=bool)
    for signal, (label, row, column) in zip(signals, places, strict=True):
        index = (int(row) - 1) * n_columns + int(column) - 1
        labels[index] = label if len(label) <= 1 else _PUNCTUATION.get(label.lower()) or command_key(label.strip("<>"))
        lit[:, index] = signal.data > 0.5
    return flashes.Keyboard(key_names(labels), n_columns), lit


def _characters(
    keyboard: flashes.Keyboard, onsets: Ints, lit: Bools, states: dict[str, Ints], sfreq: float
) -> list[flashes.Character]:
    absent = np.zeros(len(lit), dtype=int)
    flashing = states.get("PhaseInSequence", absent) == _FLASHING_PHASE
    labels = np.cumsum(~flashing)[onsets] if flashing[onsets].all() else None
    flagged = states.get("StimulusType", absent)[onsets] > 0
    characters = flashes.make_characters(keyboard, onsets / sfreq, lit[onsets], flagged, labels)
    for index, character in enumerate(characters):
        declared = int(states.get("CurrentTarget", absent)[round(character.onsets[0] * sfreq)]) - 1
        if character.target is None and 0 <= declared < len(keyboard.keys):
            characters[index] = replace(character, target=declared)
    return characters
