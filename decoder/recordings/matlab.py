"""The MATLAB layouts of BNCI Horizon 2020 and of BCI Competitions II and III."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from decoder.arrays import Bools, Floats, Ints
from decoder.recordings import flashes, matlab_file
from decoder.recordings.limits import COPY_AGAIN, Unreadable, check_sfreq
from decoder.recordings.names import STANDARD_KEYS, key_name, make_source
from decoder.recordings.recording import Recording

Fields = dict[str, Any]

_COLUMNS_FIRST = flashes.STANDARD_KEYBOARD.rows_and_columns(rows_first=False)
_GUGER_KEYBOARD = flashes.Keyboard(tuple("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"), 6)
_GUGER_CHANNELS = "Fz Cz P3 Pz P4 PO7 Oz PO8"
_GUGER_ROWS = 11
_WADSWORTH_CHANNELS = """
    FC5 FC3 FC1 FCz FC2 FC4 FC6 C5 C3 C1 Cz C2 C4 C6 CP5 CP3 CP1 CPz CP2 CP4 CP6 Fp1 Fpz Fp2 AF7 AF3 AFz AF4 AF8
    F7 F5 F3 F1 Fz F2 F4 F6 F8 FT7 FT8 T7 T8 T9 T10 TP7 TP8 P7 P5 P3 P1 Pz P2 P4 P6 P8 PO7 PO3 POz PO4 PO8 O1 Oz O2 Iz
"""
_BNCI_SFREQ, _COMPETITION_SFREQ = 256.0, 240.0
_NOT_A_SPELLER = (
    "this MATLAB file is of another paradigm or layout: it holds {found}. "
    "The speller layouts of BNCI 003-2015, 008-2014 and 009-2014 and of BCI Competitions II and III can be read."
)


@dataclass(frozen=True)
class _Layout:
    """What one layout yields. `codes` is the first run's stimulus code at every sample."""

    format: str
    sfreq: float
    labels: list[str]
    unit: str
    runs: list[flashes.Run]
    codes: Ints


def read(path: Path) -> Recording | None:
    """Return None for an EEGLAB file, which is MNE's to open."""
    variables, cut = matlab_file.load(path.read_bytes())
    structs = list(_structs([variables]))
    if any("nbchan" in fields and "srate" in fields for fields in structs):
        return None
    try:
        layout = _guger(structs) or _santa_lucia(structs) or _competition(structs)
    except Unreadable:
        if not cut:
            raise
        layout = None
    if layout is None and cut:
        raise Unreadable(f"this MATLAB file is cut short before any whole run with its flashes. {COPY_AGAIN}")
    if layout is None:
        names = dict.fromkeys(name for fields in structs for name in fields if name.isidentifier())
        raise Unreadable(_NOT_A_SPELLER.format(found=", ".join(list(names)[:10]) or "no variables"))
    n_channels = layout.runs[0].samples.shape[1]
    if any(run.samples.shape[1] != n_channels for run in layout.runs):
        raise Unreadable("its runs have different numbers of channels. Save each run as a file of its own.")
    labels = layout.labels if len(layout.labels) == n_channels else []
    source = make_source(path.stem, layout.sfreq, n_channels, labels, [layout.unit] * n_channels)
    on_s = flashes.flash_seconds(layout.codes, len(flashes.find_onsets(layout.codes)), layout.sfreq)
    warnings = ["The file is cut short. What comes before the cut was read."] if cut else []
    return flashes.join_runs(path.name, layout.format, source, layout.runs, on_s, warnings)


def _structs(value: Any) -> Iterator[Fields]:
    """Every struct at any depth, in file order, so that neither variable names nor cell wrappers matter."""
    if isinstance(value, dict):
        yield value
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from _structs(item)


def _texts(value: Any) -> list[str]:
    if isinstance(value, list):
        return [text for item in value for text in _texts(item)]
    return [value] if isinstance(value, str) else []


def _has_numbers(fields: Fields, *names: str) -> bool:
    return all(isinstance(fields.get(name), np.ndarray) and fields[name].size for name in names)


def _whole_numbers(values: np.ndarray) -> Ints:
    return np.nan_to_num(values.astype(float)).clip(-(2**31), 2**31).astype(int)


def _signal(values: np.ndarray) -> Floats:
    return np.ascontiguousarray(values, dtype=np.float32 if values.dtype.itemsize <= 4 else np.float64)


def _per_sample(fields: Fields, name: str, shape: tuple[int, ...]) -> Ints:
    """A state with a value for each sample. One that the file lacks is zero throughout."""
    if not _has_numbers(fields, name):
        return np.zeros(shape, dtype=int)
    if fields[name].squeeze().shape != np.empty(shape, dtype=bool).squeeze().shape:
        raise Unreadable(f"its {name} does not have one value for each sample of EEG. {COPY_AGAIN}")
    return _whole_numbers(fields[name]).reshape(shape)


def _guger(structs: list[Fields]) -> _Layout | None:
    """BNCI 003-2015: `train` and `test`, whose rows are time, eight channels, code and target flag."""
    tables = [
        fields[name]
        for fields in structs
        for name in ("train", "test")
        if _has_numbers(fields, name) and fields[name].shape[:-1] == (_GUGER_ROWS,)
    ]
    if not tables:
        return None
    runs = []
    for table in tables:
        codes = _whole_numbers(table[9])
        onsets = flashes.find_onsets(codes)
        # Two of the ten people saw single keys flash, numbered 1 to 36.
        meanings = np.eye(36, dtype=bool) if codes.max() > len(_COLUMNS_FIRST) else _COLUMNS_FIRST
        lit = flashes.lit_by_codes(codes[onsets], meanings)
        characters = flashes.make_characters(_GUGER_KEYBOARD, onsets / _BNCI_SFREQ, lit, table[10, onsets] > 0)
        runs.append(flashes.Run(_signal(table[1:9].T), characters))
    return _Layout("BNCI 003-2015", _BNCI_SFREQ, _GUGER_CHANNELS.split(), "uV", runs, _whole_numbers(tables[0][9]))


def _santa_lucia(structs: list[Fields]) -> _Layout | None:
    """BNCI 008-2014 (one struct) and 009-2014 (a struct a run): `X`, `y_stim`, `y` and `trial`."""
    found = [fields for fields in structs if _has_numbers(fields, "X", "y_stim") and fields["X"].ndim == 2]
    if not found:
        return None
    sfreq = float(found[0]["fs"].flat[0]) if _has_numbers(found[0], "fs") else _BNCI_SFREQ
    check_sfreq(sfreq)
    runs = []
    for fields in found:
        codes, classes = (_per_sample(fields, name, (len(fields["X"]),)) for name in ("y_stim", "y"))
        onsets = flashes.find_onsets(codes)
        lit = flashes.lit_by_codes(codes[onsets], _named_codes(_texts(fields.get("classes_stim"))))
        trials = _trial_numbers(fields, onsets)
        characters = flashes.make_characters(
            flashes.STANDARD_KEYBOARD, onsets / sfreq, lit, classes[onsets] == 2, trials
        )
        runs.append(flashes.Run(_signal(fields["X"]), characters))
    name = "BNCI 008-2014" if len(found) == 1 else "BNCI 009-2014"
    return _Layout(
        name, sfreq, _texts(found[0].get("channels")), "uV", runs, _whole_numbers(found[0]["y_stim"]).ravel()
    )


def _named_codes(names: list[str]) -> Bools:
    """The files name their codes Row1 to Col6, and outrank their description, whose figure has columns first."""
    return flashes.STANDARD_KEYBOARD.rows_and_columns(rows_first=bool(names and re.search("(?i)row", names[0])))


def _trial_numbers(fields: Fields, onsets: Ints) -> Ints | None:
    if not _has_numbers(fields, "trial"):
        return None
    # MATLAB counts samples from 1.
    numbers = np.searchsorted(np.sort(_whole_numbers(fields["trial"]).ravel()) - 1, onsets, side="right")
    # A `trial` that lists single flashes or sequences says nothing about where characters start.
    return numbers if len(onsets) > len(_COLUMNS_FIRST) * len(np.unique(numbers)) else None


def _competition(structs: list[Fields]) -> _Layout | None:
    """Competition II has one continuous `signal`; III has `Signal` [characters, samples, channels]."""
    for fields in structs:
        if _has_numbers(fields, "signal", "StimulusCode") and fields["signal"].ndim == 2:
            name, signals = "BCI Competition II", fields["signal"][None]
        elif _has_numbers(fields, "Signal", "StimulusCode") and fields["Signal"].ndim <= 3:
            name, signals = "BCI Competition III", np.atleast_3d(fields["Signal"])
        else:
            continue
        codes, types, flashing = (
            _per_sample(fields, state, signals.shape[:2]) for state in ("StimulusCode", "StimulusType", "Flashing")
        )
        codes = codes * (flashing > 0) if flashing.any() else codes
        runs = [_competition_run(*parts) for parts in zip(signals, codes, types, strict=True)]
        text = "".join(_texts(fields.get("TargetChar")))
        if len(text) == len(runs) and not types.any():
            runs = [_labelled(run, letter) for run, letter in zip(runs, text, strict=True)]
        return _Layout(name, _COMPETITION_SFREQ, _WADSWORTH_CHANNELS.split(), "", runs, codes[0])
    return None


def _competition_run(signal: np.ndarray, codes: Ints, types: Ints) -> flashes.Run:
    onsets = flashes.find_onsets(codes)
    lit = flashes.lit_by_codes(codes[onsets], _COLUMNS_FIRST)
    characters = flashes.make_characters(flashes.STANDARD_KEYBOARD, onsets / _COMPETITION_SFREQ, lit, types[onsets] > 0)
    return flashes.Run(_signal(signal), characters)


def _labelled(run: flashes.Run, letter: str) -> flashes.Run:
    target = STANDARD_KEYS.index(key_name(letter)) if key_name(letter) in STANDARD_KEYS else None
    return replace(run, characters=[replace(character, target=target) for character in run.characters])
