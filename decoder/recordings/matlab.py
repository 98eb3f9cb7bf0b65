"""The MATLAB layouts of BNCI Horizon 2020 and of BCI Competitions II and III."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from decoder.arrays import Floats, Ints
from decoder.recordings import flashes, matlab_file
from decoder.recordings.coded_runs import CodedRun, DataSet, decode_runs
from decoder.recordings.limits import COPY_AGAIN, Unreadable, check_sfreq, not_continuous
from decoder.recordings.names import make_source
from decoder.recordings.recording import Recording

Fields = dict[str, Any]

_BNCI_003 = DataSet("BNCI 003-2015", sfreq=256, n_channels=8, step_s=20 / 256)
_BNCI_008 = DataSet("BNCI 008-2014", sfreq=256, n_channels=8, step_s=0.25)
_BNCI_009 = DataSet("BNCI 009-2014", sfreq=256, n_channels=16, step_s=0.25)
_COMPETITION_II = DataSet("BCI Competition II", sfreq=240, n_channels=64, step_s=0.175)
_COMPETITION_III = DataSet("BCI Competition III", sfreq=240, n_channels=64, step_s=0.175)

_GUGER_KEYBOARD = flashes.Keyboard(tuple("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"), 6)
_GUGER_CHANNELS = "Fz Cz P3 Pz P4 PO7 Oz PO8"
_GUGER_ROWS = 11
_WADSWORTH_CHANNELS = """
    FC5 FC3 FC1 FCz FC2 FC4 FC6 C5 C3 C1 Cz C2 C4 C6 CP5 CP3 CP1 CPz CP2 CP4 CP6 Fp1 Fpz Fp2 AF7 AF3 AFz AF4 AF8
    F7 F5 F3 F1 Fz F2 F4 F6 F8 FT7 FT8 T7 T8 T9 T10 TP7 TP8 P7 P5 P3 P1 Pz P2 P4 P6 P8 PO7 PO3 POz PO4 PO8 O1 Oz O2 Iz
"""
_RATE_FIELD = re.compile(r"(?i)fs|fsample|s_?(rate|freq)|sampl(e|ing)_?(rate|freq(uency)?)")
# Chosen: a longer step between two samples' times is a gap, or the times are not in seconds.
_MAX_SAMPLE_STEP_S = 0.1
_NOT_A_SPELLER = (
    "this MATLAB file is of another paradigm or layout: it holds {found}. "
    "The speller layouts of BNCI 003-2015, 008-2014 and 009-2014 and of BCI Competitions II and III can be read."
)


@dataclass(frozen=True)
class _Layout:
    """A file's runs, and what the data set with its field names leads one to expect.

    `timed_rates` are those that the runs' own sample times show, in Hz.
    """

    data_set: DataSet
    runs: list[CodedRun]
    labels: list[str]
    unit: str
    keyboard: flashes.Keyboard = flashes.STANDARD_KEYBOARD
    rows_first: bool = False
    timed_rates: tuple[float, ...] = ()

    @property
    def is_another_labs(self) -> bool:
        """The competitions' field names are BCI2000's, so they prove nothing if the channels and timing both differ."""
        return self.data_set in (_COMPETITION_II, _COMPETITION_III) and len(self.data_set.differences(self.runs)) > 1


def read(path: Path, rate: float | None) -> Recording | None:
    """Return None for an EEGLAB file, which is MNE's to open. `rate` is for a file that does not state its own."""
    variables, cut = matlab_file.read(path)
    structs = list(_structs([variables]))
    if eeglab := next((fields for fields in structs if "nbchan" in fields and "srate" in fields), None):
        if _has_numbers(eeglab, "trials") and eeglab["trials"].flat[0] > 1:
            raise not_continuous("an EEGLAB file of epochs")
        return None
    layout = _find_layout(structs, cut)
    n_channels = layout.runs[0].samples.shape[1]
    if any(run.samples.shape[1] != n_channels for run in layout.runs):
        raise Unreadable("its runs have different numbers of channels. Save each run as a file of its own.")

    warnings = ["The file is cut short. What comes before the cut was read."] if cut else []
    sfreq = _stated_rate(structs, layout) or rate or _published_rate(layout, warnings)
    labels = layout.labels if len(layout.labels) == n_channels else []
    source = make_source(path.stem, sfreq, n_channels, labels, [layout.unit] * n_channels)
    runs, doubts = decode_runs(layout.runs, sfreq, layout.keyboard, rows_first=layout.rows_first)
    on_s = flashes.flash_seconds(layout.runs[0].codes, len(layout.runs[0].onsets), sfreq)
    format = "MATLAB with BCI2000's states" if layout.is_another_labs else layout.data_set.name
    return flashes.join_runs(path.name, format, source, runs, on_s, warnings + doubts)


def _find_layout(structs: list[Fields], cut: bool) -> _Layout:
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
    return layout


def _stated_rate(structs: list[Fields], layout: _Layout) -> float | None:
    """Return the rate in Hz that the file's sample times show, or else that a field such as `fs` gives."""
    rates = set(layout.timed_rates) or {
        float(fields[name].flat[0])
        for fields in structs
        for name in filter(_RATE_FIELD.fullmatch, fields)
        if _has_numbers(fields, name) and fields[name].size == 1
    }
    for rate in rates:
        check_sfreq(rate)
    if len(rates) > 1:
        raise Unreadable(f"it has rates of {min(rates):g} and {max(rates):g} Hz. Save each run as a file of its own.")
    return rates.pop() if rates else None


def _published_rate(layout: _Layout, warnings: list[str]) -> float:
    data_set = layout.data_set
    differences = data_set.differences(layout.runs)
    unlike = f"does not state its sampling rate, and is unlike {data_set.name}: it has {', and '.join(differences)}"
    if layout.is_another_labs:
        raise Unreadable(f"it {unlike}. Give the rate with --rate HZ.")
    if differences:
        warnings.append(f"The file {unlike}. {data_set.sfreq:g} Hz was assumed; give any other rate with --rate HZ.")
    return data_set.sfreq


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
    runs = [CodedRun(_signal(table[1:9].T), _whole_numbers(table[9]), table[10] > 0) for table in tables]
    rates = tuple(rate for table in tables if (rate := _timed_rate(table[0])))
    return _Layout(_BNCI_003, runs, _GUGER_CHANNELS.split(), "uV", _GUGER_KEYBOARD, timed_rates=rates)


def _timed_rate(times: np.ndarray) -> float | None:
    """Return the rate that sample times in seconds show, to a tenth of a hertz, since they may have been rounded."""
    with np.errstate(all="ignore"):
        steps = np.diff(times.astype(float))
        steps = steps[(steps >= 0) & (steps < _MAX_SAMPLE_STEP_S)]
        return round(float(1 / steps.mean()), 1) if len(steps) > len(times) / 2 and steps.any() else None


def _santa_lucia(structs: list[Fields]) -> _Layout | None:
    """BNCI 008-2014 (one struct) and 009-2014 (a struct a run): `X`, `y_stim`, `y` and `trial`."""
    found = [fields for fields in structs if _has_numbers(fields, "X", "y_stim") and fields["X"].ndim == 2]
    if not found:
        return None
    runs = []
    for fields in found:
        codes, classes = (_per_sample(fields, name, (len(fields["X"]),)) for name in ("y_stim", "y"))
        # MATLAB counts samples from 1.
        starts = _whole_numbers(fields["trial"]).ravel() - 1 if _has_numbers(fields, "trial") else None
        runs.append(CodedRun(_signal(fields["X"]), codes, classes == 2, starts))

    # The files name their codes Row1 to Col6, and outrank their description, whose figure has columns first.
    names = [name.lower() for name in _texts(found[0].get("classes_stim"))]
    n_rows, n_columns = (sum(line in name for name in names) for line in ("row", "col"))
    is_other_grid = n_rows and n_columns and (n_rows, n_columns) != (6, 6)
    keyboard = flashes.unnamed_keyboard(n_rows, n_columns) if is_other_grid else flashes.STANDARD_KEYBOARD
    rows_first = bool(names) and "row" in names[0]
    data_set = _BNCI_008 if len(found) == 1 else _BNCI_009
    return _Layout(data_set, runs, _texts(found[0].get("channels")), "uV", keyboard, rows_first)


def _competition(structs: list[Fields]) -> _Layout | None:
    """Competition II has one continuous `signal`; III has `Signal` [characters, samples, channels]."""
    for fields in structs:
        if _has_numbers(fields, "signal", "StimulusCode") and fields["signal"].ndim == 2:
            data_set, signals = _COMPETITION_II, fields["signal"][None]
        elif _has_numbers(fields, "Signal", "StimulusCode") and fields["Signal"].ndim <= 3:
            data_set, signals = _COMPETITION_III, np.atleast_3d(fields["Signal"])
        else:
            continue
        codes, types, flashing = (
            _per_sample(fields, state, signals.shape[:2]) for state in ("StimulusCode", "StimulusType", "Flashing")
        )
        codes = codes * (flashing > 0) if flashing.any() else codes
        targets = _target_names(fields, len(signals))
        runs = [CodedRun(_signal(signals[n]), codes[n], types[n] > 0, target=targets[n]) for n in range(len(signals))]
        return _Layout(data_set, runs, _WADSWORTH_CHANNELS.split(), "")
    return None


def _target_names(fields: Fields, n_runs: int) -> list[str]:
    """`TargetChar` is a string with a letter for each run, or a cell with a name for each."""
    texts = _texts(fields.get("TargetChar"))
    letters = list("".join(texts))
    if len(letters) == n_runs:
        return letters
    return [text.strip() for text in texts] if len(texts) == n_runs > 1 else [""] * n_runs
