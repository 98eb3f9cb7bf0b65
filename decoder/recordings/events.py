"""Events tables (CSV or BIDS TSV): one row a flash, for EEG files that do not describe their own."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from decoder.arrays import Bools, Floats, Ints
from decoder.errors import SpellerError
from decoder.markers import MAX_KEYS
from decoder.recordings import flashes
from decoder.recordings.key_cells import parse_key, parse_keyboard, parse_keys
from decoder.recordings.names import STANDARD_KEYS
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
_LINE = re.compile(r"(?i)(?<![a-z])(row|col)(?:umn)?[-_ /]?([0-9]{1,4})\b")
_CODE = re.compile(r"[0-9]{1,6}([.,]0*)?")
_MIN_STEP_S = 0.01


@dataclass(frozen=True)
class Events:
    """`gaps` gives the start and end of each stretch that is not real EEG, in seconds."""

    characters: list[flashes.Character]
    on_s: float
    gaps: list[tuple[float, float]]
    warnings: list[str]


def find_events(path: Path) -> Path | None:
    """Look beside a recording for NAME_events.tsv (as in BIDS), NAME.csv and the like."""
    stem = Path(path.name.removesuffix(".gz")).stem.casefold()
    bare = re.sub(r"[-_](eeg|raw)$", "", stem)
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

    table = _with_lines_as_columns(table)
    column = _stimulus_column(table)
    table = table.select(_flash_rows(table, column))
    table = table.select(np.argsort(_seconds(table, sfreq), kind="stable").tolist())
    onsets = _seconds(table, sfreq)
    if len(onsets) > 1 and np.median(np.diff(onsets)) < _MIN_STEP_S:
        raise SpellerError(f"{path}: its flashes are under 10 ms apart. Give one row a flash, with onset in seconds.")

    warnings = []
    readings = [
        _characters(table, column, onsets, rows_first) for rows_first in (True, False)[: 1 + (column == "code")]
    ]
    (characters, conflicts), *others = sorted(readings, key=lambda reading: len(reading[1]))
    if conflicts:
        raise table.error(
            conflicts[0], "the flashes marked as targets do not fit this character's target. Correct one."
        )
    if others and not others[0][1]:
        warnings.append(
            f"{path.name} does not show whether its codes count rows or columns first; rows were assumed. "
            "If the letters come out wrong, give `row` and `column` instead of codes."
        )
    durations = table.numbers("duration")
    on_s = float(np.median(durations[durations > 0])) if (durations > 0).any() else 0.0
    ends = starts + np.nan_to_num(gaps.numbers("duration"))
    return Events(characters, on_s, list(zip(starts.tolist(), ends.tolist(), strict=True)), warnings)


def _seconds(table: Table, sfreq: float) -> Floats:
    name = next((name for name in _TIME_COLUMNS if table.has(name)), "onset")
    values = table.numbers(name, whole=name == "sample")
    if np.isnan(values).any():
        raise table.error(int(np.isnan(values).argmax()), f"it has no {name}. Fill it in or delete the row.")
    return values / {"onset": 1, "sample": sfreq, "onset_ms": 1000}[name]


def _with_lines_as_columns(table: Table) -> Table:
    """Turn names such as `row3` and `col_5`, wherever they are, into the `row` and `column` columns."""
    for name in ("code", "value", "trial_type"):
        matches = [_LINE.search(cell) for cell in table.cells(name)]
        if any(matches) and not table.has("row"):
            lines = {
                line: [match[2] if match and line.startswith(match[1].lower()) else "" for match in matches]
                for line in ("row", "column")
            }
            return Table(table.path, table.columns | lines, table.lines)
    if not table.has("code"):
        return Table(table.path, table.columns | {"code": table.cells("value")}, table.lines)
    return table


def _stimulus_column(table: Table) -> str:
    """Of the columns that say what flashed, take the one that leaves the least to assume."""
    for name in ("key_indices", "keys", "row", "code"):
        if table.has(name) or (name == "key_indices" and name in table.columns):
            return name
    raise SpellerError(
        f"{table.path} does not say which keys flashed. Add `row` and `column`, or `code`, or `keys`; "
        "docs/recordings.md describes them."
    )


def _flash_rows(table: Table, column: str) -> list[int]:
    """Rows with nothing in that column, or with a word for a code, are other events such as cues."""
    if column == "row":
        lines = np.nan_to_num([table.numbers(name, whole=True) for name in ("row", "column")], nan=-1)
        return np.flatnonzero((lines >= 0).any(axis=0)).tolist()
    if column != "code":
        return [row for row, cell in enumerate(table.cells(column)) if cell]
    rows = [row for row, cell in enumerate(table.cells(column)) if _CODE.fullmatch(cell)]
    if not rows:
        raise SpellerError(f"{table.path}: none of its codes is a number. Number the rows and columns from 1.")
    return rows


def _characters(
    table: Table, column: str, onsets: Floats, rows_first: bool
) -> tuple[list[flashes.Character], list[int]]:
    """Return the characters, and the first row of each whose target flags contradict its named target."""
    flagged, names = _targets(table)
    keyboard = flashes.Keyboard(STANDARD_KEYS, 6)
    characters, conflicts = [], []
    for group in flashes.split_characters(onsets, _trial_labels(table)):
        rows = table.select(group.tolist())
        keyboard = _keyboard(rows) or keyboard
        lit = _lit(rows, column, keyboard, rows_first, _counts_from_zero(table, column))
        named = _named_target(rows, [names[row] for row in group], keyboard)
        found = flashes.find_target(lit, flagged[group])
        if named is not None and found is not None and named != found:
            conflicts.append(int(group[0]))
        cancelled = any(map(_YES.fullmatch, rows.cells("cancelled")))
        target = found if named is None else named
        characters.append(flashes.Character(keyboard, onsets[group], lit, target, cancelled))
    return characters, conflicts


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
    return labels if len(set(cells)) < len(cells) else None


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


def _keyboard(rows: Table) -> flashes.Keyboard | None:
    for row, cell in enumerate(rows.cells("keyboard")):
        if cell:
            keyboard = parse_keyboard(cell)
            if keyboard is None or not 2 <= len(keyboard.keys) <= MAX_KEYS:
                raise rows.error(row, f"a keyboard needs 2 to {MAX_KEYS} keys in rows of one length, as in AB|CD.")
            return keyboard
    return None


def _counts_from_zero(table: Table, column: str) -> bool:
    """A 0 is a line's number if there is nothing else in its row of the table, and otherwise means "none"."""
    if column == "code":
        return any(not cell.strip("0.,") for cell in table.cells("code"))
    pairs = zip(table.cells("row"), table.cells("column"), strict=True)
    return column == "row" and any(row + column == "0" for row, column in pairs)


def _lit(rows: Table, column: str, keyboard: flashes.Keyboard, rows_first: bool, from_zero: bool) -> Bools:
    if column in ("keys", "key_indices"):
        return keyboard.lit([_listed_keys(rows, row, column, keyboard) for row in range(len(rows.lines))])
    meanings = keyboard.rows_and_columns(rows_first=rows_first)
    n_rows = len(meanings) - keyboard.columns
    if column == "code":
        codes = rows.numbers("code", whole=True) + from_zero
        wrong = codes > len(meanings)
    else:
        row, across = (np.nan_to_num(rows.numbers(name, whole=True) + from_zero) for name in ("row", "column"))
        codes = np.where(row > 0, row, n_rows + across)
        wrong = (row > n_rows) | (across > keyboard.columns) | ((row > 0) == (across > 0))
    if wrong.any():
        raise rows.error(
            int(wrong.argmax()),
            f"this is not one row or one column of a {n_rows}x{keyboard.columns} keyboard. "
            "Delete the row if it is not a flash, or give the grid in a `keyboard` column.",
        )
    return meanings[codes.astype(int) - 1]


def _listed_keys(rows: Table, row: int, column: str, keyboard: flashes.Keyboard) -> list[int]:
    cell = rows.cells(column)[row]
    if column == "key_indices":
        return [_key_index(rows, row, word, keyboard) for word in re.findall(r"[^\s,;\[\]()]+", cell)]
    spaced = len(cell.split()) > 1 or parse_key(cell) in keyboard.keys
    return [_key_named(rows, row, key, keyboard) for key in parse_keys(cell, spaced=spaced)]


def _key_index(rows: Table, row: int, word: str, keyboard: flashes.Keyboard) -> int:
    index = int(re.split("[.,]", word)[0]) if _CODE.fullmatch(word) else MAX_KEYS
    if index >= len(keyboard.keys):
        raise rows.error(row, f"{word[:40]!r} is not a key's index. They run from 0 to {len(keyboard.keys) - 1}.")
    return index


def _key_named(rows: Table, row: int, key: str, keyboard: flashes.Keyboard) -> int:
    if key not in keyboard.keys:
        raise rows.error(row, f"the keyboard has no key {key[:40]!r}. Give the grid in a `keyboard` column.")
    return keyboard.keys.index(key)


def _named_target(rows: Table, names: list[str], keyboard: flashes.Keyboard) -> int | None:
    targets = {
        row: _key_index(rows, row, cell, keyboard) for row, cell in enumerate(rows.cells("target_index")) if cell
    }
    targets = targets or {
        row: _key_named(rows, row, parse_key(name), keyboard) for row, name in enumerate(names) if name
    }
    first = next(iter(targets.values()), None)
    for row, target in targets.items():
        if target != first:
            raise rows.error(row, "the target changes within a character. Number the characters in a `trial` column.")
    return first
