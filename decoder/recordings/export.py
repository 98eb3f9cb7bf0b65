"""Writing a recording for MNE and BIDS users: evenly sampled EEG in known units, and an events table."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.files.private import refuse_existing, write_atomic
from decoder.markers import Flash
from decoder.quality.check import assess
from decoder.recordings import bids, events
from decoder.recordings.flashes import Keyboard
from decoder.recordings.key_cells import format_key, format_keyboard
from decoder.recordings.names import to_microvolts
from decoder.recordings.recording import Recording
from decoder.signal import timeline
from decoder.trials import shown_timing, split_characters

# All chosen. A gap is filled for at most this long, so that a long pause cannot swell the file.
_LONGEST_GAP_S = 30.0
_BACKWARD_JUMP_GAP_S = 1.0
_RATE_TOLERANCE = 0.01
_PHYSIOLOGICAL = ("EEG", "EOG", "ECG", "EMG")

Row = dict[str, str | float]


@dataclass(frozen=True)
class _EvenSignal:
    """Samples on an even grid. `times` on the recording's clock fall at `places`, in seconds from the grid's start."""

    samples: Floats
    sfreq: float
    times: Floats
    places: Floats
    gaps: list[tuple[float, float]]


def export_recording(recording: Recording, output: Path) -> list[Path]:
    """Write NAME.fif and NAME_events.tsv or, if `output` is a folder or has no suffix, a BIDS data set.

    Returns the files written, the EEG first. Nothing is written if any of them exists.
    """
    as_bids = output.is_dir() or not output.suffix
    if not as_bids and output.suffix != ".fif":
        raise SpellerError(f"Cannot export to {output.name}. Name a .fif file for MNE, or a folder for BIDS.")
    if not len(recording.samples):
        raise SpellerError(f"{recording.name} holds no EEG, so there is nothing to export.")
    signal = _make_even(recording)
    rows = _rows(recording, signal)
    types, factors = _types_and_microvolts(recording)
    samples, labels = signal.samples * factors.astype(signal.samples.dtype), recording.source.channels
    if as_bids:
        named = bids.data_set(samples, signal.sfreq, labels, types, _table(rows))
        files = {output / name: data for name, data in named.items()}
    else:
        files = {output.with_name(name): data for name, data in _fif(output, samples, signal, labels, types, rows)}
        files[output.with_name(f"{events.bare_stem(output)}_events.tsv")] = _table(rows).encode()
    for path in files:
        refuse_existing(path)
    try:
        for path, data in files.items():
            write_atomic(path, data)
    except OSError as error:
        raise SpellerError(f"Cannot write {output}: {error.strerror}. Choose another place.") from None
    return list(files)


def _make_even(recording: Recording) -> _EvenSignal:
    """Keep every sample as it is, and hold the last value wherever some were lost, so that time runs true."""
    sfreq = recording.source.sfreq
    times = timeline.smooth_stamps(recording.stamps, sfreq)
    steps = np.diff(times)
    usual = float(np.median(steps)) if len(steps) else 0.0
    if usual > 0 and abs(usual * sfreq - 1) > _RATE_TOLERANCE:
        sfreq = round(1 / usual, 3)

    # A flash before the first sample or after the last lies in a gap at that end.
    onsets = [time for time, marker in recording.markers if isinstance(marker, Flash) and np.isfinite(time)]
    before, after = times[0] - min(onsets, default=times[0]), max(onsets, default=times[-1]) - times[-1]
    lost = np.where(steps < 0, _BACKWARD_JUMP_GAP_S, steps - 1 / sfreq)
    lost = np.r_[before, np.where(lost > timeline.ON_TIME_S, lost, 0), after].clip(0, _LONGEST_GAP_S)
    n_filled = np.rint(lost * sfreq).astype(int)
    n_filled[[0, -1]] = np.ceil(lost[[0, -1]] * sfreq)
    positions = np.cumsum(n_filled[:-1]) + np.arange(len(times))
    repeats = 1 + n_filled[1:]
    repeats[0] += n_filled[0]

    gap_starts = np.r_[0, positions + 1]
    gaps = [(gap_starts[at] / sfreq, n_filled[at] / sfreq) for at in np.flatnonzero(lost > timeline.GAP_S)]
    # After a backward jump, a time belongs to the first sample that had it.
    rising = np.r_[True, times[1:] > np.maximum.accumulate(times)[:-1]]
    known, places = times[rising], positions[rising] / sfreq
    if before > 0:
        known, places = np.r_[known[0] - before, known], np.r_[places[0] - lost[0], places]
    if after > 0 and times[-1] == known[-1]:
        known, places = np.r_[known, known[-1] + after], np.r_[places, places[-1] + lost[-1]]
    return _EvenSignal(np.repeat(recording.samples, repeats, axis=0), sfreq, known, places, gaps)


def _rows(recording: Recording, signal: _EvenSignal) -> list[Row]:
    timing = shown_timing(recording.markers)
    rows: list[Row] = [{"onset": start, "duration": length, "trial_type": events.GAP} for start, length in signal.gaps]
    last_keyboard = None
    for number, character in enumerate(split_characters(recording.markers)):
        trial = character.trial
        keyboard = Keyboard(trial.keys, min(trial.columns, len(trial.keys)))
        for time, flash in character.flashes:
            if not isinstance(flash, Flash) or not np.isfinite(time) or max(flash.keys) >= len(trial.keys):
                continue
            row: Row = {
                "onset": float(np.interp(time, signal.times, signal.places)),
                "duration": timing.on_ms / 1000 if timing else 0.0,
                "trial_type": "flash",
                "trial": number,
                "key_indices": " ".join(map(str, flash.keys)),
                "keys": " ".join(format_key(trial.keys[key]) for key in flash.keys),
                "cancelled": int(not character.completed),
            }
            if trial.target is not None:
                kind = "target" if trial.target in flash.keys else "nontarget"
                row.update(trial_type=kind, target_index=trial.target, target_key=format_key(trial.keys[trial.target]))
            if keyboard != last_keyboard:
                row["keyboard"], last_keyboard = format_keyboard(keyboard), keyboard
            rows.append(row)
    for row in rows:
        row.update(sample=round(float(row["onset"]) * signal.sfreq), format_version=events.VERSION)
    return sorted(rows, key=lambda row: float(row["onset"]))


def _table(rows: list[Row]) -> str:
    def cell(value: str | float) -> str:
        return np.format_float_positional(value, precision=8, trim="-") if isinstance(value, float) else str(value)

    lines = [list(bids.EVENT_COLUMNS), *([cell(row.get(name, "n/a")) for name in bids.EVENT_COLUMNS] for row in rows)]
    return "".join("\t".join(line) + "\n" for line in lines)


def _types_and_microvolts(recording: Recording) -> tuple[list[str], Floats]:
    """Return each channel's type and the factor to microvolts. Where no unit is declared, the signal's size decides."""
    source = recording.source
    check = assess(source, recording.samples, recording.stamps)
    guess = 1.0 if check.units == "raw counts" else check.microvolts
    types = [
        "MISC" if channel.state == "not EEG" and kind.upper() not in _PHYSIOLOGICAL[1:] else kind.upper()
        for channel, kind in zip(check.channels, source.types, strict=True)
    ]
    types = [kind if kind in (*_PHYSIOLOGICAL, "MISC") else "EEG" for kind in types]
    factors = [
        1.0 if kind == "MISC" else to_microvolts(unit) or guess for kind, unit in zip(types, source.units, strict=True)
    ]
    return types, np.array(factors)


def _fif(
    output: Path, samples: Floats, signal: _EvenSignal, labels: tuple[str, ...], types: list[str], rows: list[Row]
) -> list[tuple[str, bytes]]:
    """Return names and contents: MNE splits a file that would pass 2 GB."""
    import mne

    volts = samples.T * np.array([[1.0 if kind == "MISC" else 1e-6] for kind in types])
    with mne.use_log_level("error"), tempfile.TemporaryDirectory() as folder:
        raw = mne.io.RawArray(volts, mne.create_info(list(labels), signal.sfreq, [kind.lower() for kind in types]))
        raw.set_annotations(
            mne.Annotations(*([row[name] for row in rows] for name in ("onset", "duration", "trial_type")))
        )
        parts = raw.save(Path(folder) / output.name, fmt="double" if samples.dtype.itemsize == 8 else "single")
        return [(Path(part).name, Path(part).read_bytes()) for part in parts]
