"""Events tables (CSV or BIDS TSV): one row a flash, for EEG files that do not describe their own."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from decoder.arrays import Bools, Floats, Ints
from decoder.errors import SpellerError
from decoder.recordings import event_keys, flashes
from decoder.recordings.key_cells import parse_key
from decoder.recordings.tables import Table, read_table

VERSION = 1
# The `trial_type` of a stretch that stands in for lost EEG. MNE leaves out whatever starts with BAD.
GAP = "BAD_gap"

_HEADINGS = {
    "onset": "onset onsets onsetsec onsetseconds time times timesec timeseconds seconds",
    "sample": "sample samples onsetsample sampleindex",
    "onset_ms": "onsetms timems",
    "duration": "duration durations",
    "code": "code stimuluscode stimcode flashcode stimulus flash",
    "value": "value trigger marker",
    "row": "row",
    "column": "column col",
    "keys": "keys flashed flashedkeys letters",
    "key_indices": "keyindices",
    "trial_type": "trialtype type event label",
    "target": "target targets",
    "is_target": "istarget stimulustype targetflag",
    "target_key": "targetkey targetchar targetcharacter targetletter letter",
    "target_index": "targetindex",
    "trial": "trial trialnumber trialindex characterindex charindex",
    "character": "character char",
    "keyboard": "keyboard grid",
    "cancelled": "cancelled",
    "format_version": "formatversion",
}
_SPELLINGS = {spelling: name for name, spellings in _HEADINGS.items() for spelling in spellings.split()}
_TIME_COLUMNS = ("onset", "sample", "onset_ms")
_YES = re.compile(r"(?i)1([.,]0*)?|true|yes|target|wahr|vrai")
_NO = re.compile(r"(?i)0([.,]0*)?|false|no|non[-_ ]?target|falsch|faux")
# Chosen: no screen flashes faster, so such a table has a row for each sample, or other units.
_MIN_STEP_S = 0.01
# Chosen: two passes over 36 keys that flash singly.
_FLASHES_TO_SEE_EVERY_KEY = 72


@dataclass(frozen=True)
class Events:
    """`gaps` gives the start and end of each stretch that is not real EEG, in seconds."""

    characters: list[flashes.Character]
    on_s: float
    gaps: list[tuple[float, float]]
    warnings: list[str]
    in_samples: bool


@dataclass
class _Reading:
    """`conflicts` holds the first row of each character whose target flags point away from its named target."""

    characters: list[flashes.Character] = field(default_factory=list)
    conflicts: list[int] = field(default_factory=list)
    n_unexplained: int = 0

    def misfit(self) -> int:
        return len(self.conflicts) + self.n_unexplained


def bare_stem(path: Path) -> str:
    """A recording's name without the endings that BIDS and MNE ask for."""
    return re.sub(r"(?i)[-_](eeg|raw)$", "", Path(path.name.removesuffix(".gz")).stem)


def find_events(path: Path) -> Path | None:
    """Look beside a recording for NAME_events.tsv (as in BIDS), NAME.csv and the like."""
    stem, bare = path.stem.casefold(), bare_stem(path).casefold()
    endings = ("_events", "-events", ".events", "")
    names = [f"{name}{ending}{suffix}" for ending in endings for name in (stem, bare) for suffix in (".tsv", ".csv")]
    beside = {file.name.casefold(): file for file in path.parent.iterdir() if file != path}
    return next((beside[name] for name in names if name in beside), None)


def read_events(path: Path, sfreq: float) -> Events:
    table = read_table(path, _SPELLINGS, _TIME_COLUMNS)
    if (table.numbers("format_version") > VERSION).any():
        raise SpellerError(f"{path} was exported by a newer version of this program. Update speller.")
    gaps = table.select([row for row, kind in enumerate(table.cells("trial_type")) if kind == GAP])
    starts = _seconds(gaps, sfreq)

    table = event_keys.flash_rows(table)
    table = table.select(np.argsort(_seconds(table, sfreq), kind="stable").tolist())
    onsets = _seconds(table, sfreq)
    if len(onsets) > 1 and np.median(np.diff(onsets)) < _MIN_STEP_S:
        raise SpellerError(f"{path}: its flashes are under 10 ms apart. Give one row a flash, with onset in seconds.")

    orders = (True, False) if table.has("code") else (True,)
    best, *others = sorted((_read_characters(table, onsets, rows_first) for rows_first in orders), key=_Reading.misfit)
    if best.conflicts:
        raise table.error(best.conflicts[0], "the target flags do not fit this character's target. Correct one.")
    if not table.has("keyboard"):
        _check_default_keyboard(path, best.characters)
    warnings = []
    if best.n_unexplained and any(character.target is None for character in best.characters):
        warnings.append(f"In {path.name}, the target flags of {best.n_unexplained} characters fit no single key.")
    if others and others[0].misfit() == best.misfit():
        warnings.append(
            f"{path.name} does not show whether its codes count rows or columns first; rows were assumed. "
            "If the letters come out wrong, give `row` and `column` instead of codes."
        )
    durations = table.numbers("duration")
    on_s = float(np.median(durations[durations > 0])) if (durations > 0).any() else 0.0
    ends = starts + np.nan_to_num(gaps.numbers("duration"))
    spans = list(zip(starts.tolist(), ends.tolist(), strict=True))
    return Events(best.characters, on_s, spans, warnings, _time_column(table) == "sample")


def _check_default_keyboard(path: Path, characters: list[flashes.Character]) -> None:
    """Refuse a table that names no keyboard, if its flashes show that it was not the default one."""
    if sum(len(character.lit) for character in characters) < _FLASHES_TO_SEE_EVERY_KEY:
        return
    keyboard = flashes.STANDARD_KEYBOARD
    groups = np.unique(np.vstack([character.lit for character in characters]), axis=0)
    lines = keyboard.rows_and_columns(rows_first=True)
    are_lines = (groups[:, None] == lines).all(axis=2).any(axis=1).all()
    if not groups.any(axis=0).all() or (are_lines and len(groups) < len(lines)):
        raise SpellerError(
            f"{path} never flashes part of the default 6x6 keyboard, so it had another. "
            "Give it in a `keyboard` column, as in ABC|DEF."
        )


def _time_column(table: Table) -> str:
    return next((name for name in _TIME_COLUMNS if table.has(name)), "onset")


def _seconds(table: Table, sfreq: float) -> Floats:
    name = _time_column(table)
    values = table.numbers(name, whole=name == "sample")
    if np.isnan(values).any():
        raise table.error(int(np.isnan(values).argmax()), f"it has no {name}. Fill it in or delete the row.")
    return values / {"onset": 1, "sample": sfreq, "onset_ms": 1000}[name]


def _read_characters(table: Table, onsets: Floats, rows_first: bool) -> _Reading:
    flagged, names = _targets(table)
    keyboard = event_keys.first_keyboard(table)
    reading = _Reading()
    for group in flashes.group_flashes(onsets, _trial_labels(table)):
        rows = table.select(group.tolist())
        keyboard = event_keys.first_keyboard(rows, keyboard)
        lit = event_keys.lit_keys(rows, keyboard, rows_first=rows_first)
        named = _named_target(rows, [names[row] for row in group], keyboard)
        found = flashes.find_target(lit, flagged[group])
        if named is not None and found is not None and named != found:
            reading.conflicts.append(int(group[0]))
        reading.n_unexplained += bool(found is None and flagged[group].sum() > 1)
        cancelled = any(map(_YES.fullmatch, rows.cells("cancelled")))
        target = found if named is None else named
        reading.characters.append(flashes.Character(keyboard, onsets[group], lit, target, cancelled))
    return reading


def _is_numbering(cells: list[str]) -> bool:
    numbers = [int(cell) for cell in cells if re.fullmatch("[0-9]{1,9}", cell)]
    return len(numbers) == len(cells) and numbers == sorted(numbers)


def _trial_labels(table: Table) -> Ints | None:
    cells = table.cells("trial" if table.has("trial") else "character")
    if not table.has("trial") and not _is_numbering(cells):
        return None
    # A number given only on a trial's first row holds until the next.
    given = np.maximum.accumulate(np.array([row if cell else 0 for row, cell in enumerate(cells)], dtype=int))
    labels = np.unique(np.array(cells)[given], return_inverse=True)[1]
    # Many labs call each flash a trial.
    return labels if len(set(labels)) < len(labels) else None


def _targets(table: Table) -> tuple[Bools, list[str]]:
    """Return which flashes are flagged as targets, and each row's target key. `target` may hold either."""
    cells = [cell for cell in table.cells("target") if cell]
    is_flag = all(_YES.fullmatch(cell) or _NO.fullmatch(cell) for cell in cells) and any(map(_NO.fullmatch, cells))
    flags = table.cells("is_target" if table.has("is_target") else "target" if is_flag else "trial_type")
    if not table.has("is_target") and not is_flag:
        flags = ["target" if "target" in kind.casefold().split("/") else "" for kind in flags]
    for row, flag in enumerate(flags):
        if flag and not _YES.fullmatch(flag) and not _NO.fullmatch(flag):
            raise table.error(row, f"the target flag is {flag[:40]!r}. It must be 1 or 0, or true or false.")
    usable = {"target_key": True, "target": not is_flag, "character": not _is_numbering(table.cells("character"))}
    named = next((name for name in usable if usable[name] and table.has(name)), "target_key")
    return np.array([bool(_YES.fullmatch(flag)) for flag in flags], dtype=bool), table.cells(named)


def _named_target(rows: Table, names: list[str], keyboard: flashes.Keyboard) -> int | None:
    targets = {
        row: event_keys.key_at(rows, row, cell, keyboard) for row, cell in enumerate(rows.cells("target_index")) if cell
    }
    targets = targets or {
        row: event_keys.key_named(rows, row, parse_key(name), keyboard) for row, name in enumerate(names) if name
    }
    first = next(iter(targets.values()), None)
    for row, target in targets.items():
        if target != first:
            remedy = "Number the characters in a `trial` column, or if this is a flag, make it 1 or 0."
            raise rows.error(row, f"the target changes within a character. {remedy}")
    return first
