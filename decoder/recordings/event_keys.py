"""Which keys each row of an events table lights: by code, by row and column, by name or by index."""

import itertools
import re

import numpy as np

from decoder.arrays import Bools, Floats
from decoder.errors import SpellerError
from decoder.markers import MAX_KEYS
from decoder.recordings.flashes import STANDARD_KEYBOARD, Keyboard
from decoder.recordings.key_cells import parse_key, parse_keyboard, parse_keys
from decoder.recordings.tables import Table

# From the column that leaves the least to assume to the one that leaves the most.
_WAYS = ("key_indices", "keys", "row", "code")
# What a cue's row may say about the flashes that follow it.
_CUED = ("keyboard", "target_key", "target_index", "trial")
_LINE = re.compile(r"(?i)(?<![a-z])(row|col)(?:umn)?[-_ /]?([0-9]{1,4})\b")
_WHOLE = re.compile(r"([0-9]{1,6})(?:[.,]0*)?")
_LIST_ITEM = re.compile(r"[^\s,;\[\]()]+")
_FLASHES_TO_SEE_EVERY_CODE = 48


def flash_rows(table: Table) -> Table:
    """Keep the rows that are flashes, described in just one of the ways, with lines and codes counted from 1."""
    table = _in_usual_columns(table)
    way = next((name for name in _WAYS if table.has(name)), "key_indices")
    if way not in table.columns and not table.lines:
        raise SpellerError(f"{table.path} has a header but no flashes. Add a line for each.")
    if way not in table.columns:
        raise SpellerError(
            f"{table.path} does not say which keys flashed. Add `row` and `column`, or `code`, or `keys`; "
            "docs/recordings.md describes them."
        )
    table = table.with_columns(**{name: [""] * len(table.lines) for name in _WAYS if name != way})
    if way == "row":
        table = _lines_from_one(table)
    elif way == "code":
        table = _codes_from_one(table)
    ways = zip(table.cells(way), table.cells("column" if way == "row" else way), strict=True)
    rows = [row for row, cells in enumerate(ways) if any(cells)]
    return table.select(rows).with_columns(**{name: _with_cues(table.cells(name), rows) for name in _CUED})


def _with_cues(cells: list[str], rows: list[int]) -> list[str]:
    """Each flash's cell or, if that is empty, the last that was filled in since the flash before."""
    spans = (cells[before + 1 : row + 1] for before, row in itertools.pairwise([-1, *rows]))
    return [next(filter(None, reversed(span)), "") for span in spans]


def _in_usual_columns(table: Table) -> Table:
    items = {item for cell in table.cells("keys") for item in _LIST_ITEM.findall(cell)}
    if "0" in items and all(map(str.isdecimal, items)) and not table.has("keyboard"):
        return table.with_columns(key_indices=table.cells("keys"))
    for name in ("code", "value", "trial_type"):
        lines = [_LINE.search(cell) for cell in table.cells(name)]
        if any(lines) and not table.has("row"):
            rows, columns = ([m[2] if m and m[1].lower() == line else "" for m in lines] for line in ("row", "col"))
            return table.with_columns(row=rows, column=columns)
    return table if table.has("code") else table.with_columns(code=table.cells("value"))


def _as_cells(numbers: Floats) -> list[str]:
    return [f"{number:.0f}" if number > 0 else "" for number in numbers]


def _lines_from_one(table: Table) -> Table:
    """A 0 is the first line if it ever stands alone in a row of the table, and otherwise means none."""
    rows, columns = table.numbers("row", whole=True), table.numbers("column", whole=True)
    from_zero = ((rows == 0) & ~(columns >= 0)).any() and ((columns == 0) & ~(rows >= 0)).any()
    return table.with_columns(row=_as_cells(rows + from_zero), column=_as_cells(columns + from_zero))


def _codes_from_one(table: Table) -> Table:
    """Words are other events, such as cues. So is 0, unless the codes stop one short of the keyboard's lines."""
    codes = np.array([float(match[1]) if (match := _WHOLE.fullmatch(cell)) else np.nan for cell in table.cells("code")])
    if np.isnan(codes).all():
        raise SpellerError(f"{table.path}: none of its codes is a number. Number the rows and columns from 1.")
    n_lines = len(first_keyboard(table).rows_and_columns(rows_first=True))
    codes += np.nanmin(codes) == 0 and np.nanmax(codes) == n_lines - 1
    used = np.unique(codes[codes > 0])
    if len(used) < n_lines and np.count_nonzero(codes > 0) >= max(_FLASHES_TO_SEE_EVERY_CODE, 2 * n_lines):
        raise SpellerError(
            f"{table.path} has {len(used)} different codes, but the keyboard has {n_lines} rows and columns. "
            "Give each flash the number of its row or column, and any grid but 6x6 in a `keyboard` column."
        )
    return table.with_columns(code=_as_cells(codes))


def first_keyboard(rows: Table, otherwise: Keyboard = STANDARD_KEYBOARD) -> Keyboard:
    for row, cell in enumerate(rows.cells("keyboard")):
        if cell:
            keyboard = parse_keyboard(cell)
            if keyboard is None or not 2 <= len(keyboard.keys) <= MAX_KEYS:
                raise rows.error(row, f"a keyboard needs 2 to {MAX_KEYS} keys in rows of one length, as in AB|CD.")
            return keyboard
    return otherwise


def lit_keys(rows: Table, keyboard: Keyboard, *, rows_first: bool) -> Bools:
    """Return [n_rows, n_keys] for rows that came from `flash_rows`."""
    if rows.has("key_indices"):
        lists = enumerate(_LIST_ITEM.findall(cell) or [cell] for cell in rows.cells("key_indices"))
        return keyboard.lit([[key_at(rows, row, item, keyboard) for item in items] for row, items in lists])
    if rows.has("keys"):
        lists = enumerate(_names(cell, keyboard) for cell in rows.cells("keys"))
        return keyboard.lit([[key_named(rows, row, key, keyboard) for key in keys] for row, keys in lists])
    meanings = keyboard.rows_and_columns(rows_first=rows_first)
    n_rows = len(meanings) - keyboard.columns
    if rows.has("code"):
        codes = rows.numbers("code")
        wrong = codes > len(meanings)
    else:
        down, across = np.nan_to_num([rows.numbers("row"), rows.numbers("column")])
        codes = np.where(down > 0, down, n_rows + across)
        wrong = (down > n_rows) | (across > keyboard.columns) | (down * across > 0)
    if wrong.any():
        raise rows.error(
            int(wrong.argmax()),
            f"this is not one row or one column of a {n_rows}x{keyboard.columns} keyboard. "
            "Delete the line if it is not a flash, or give the grid in a `keyboard` column.",
        )
    return meanings[codes.astype(int) - 1]


def _names(cell: str, keyboard: Keyboard) -> list[str]:
    return parse_keys(cell, spaced=len(cell.split()) > 1 or parse_key(cell) in keyboard.keys)


def key_at(rows: Table, row: int, cell: str, keyboard: Keyboard) -> int:
    match = _WHOLE.fullmatch(cell)
    if not match or int(match[1]) >= len(keyboard.keys):
        raise rows.error(row, f"{cell[:40]!r} is not a key's index. They run from 0 to {len(keyboard.keys) - 1}.")
    return int(match[1])


def key_named(rows: Table, row: int, key: str, keyboard: Keyboard) -> int:
    if key not in keyboard.keys:
        raise rows.error(row, f"the keyboard has no key {key[:40]!r}. Give the grid in a `keyboard` column.")
    return keyboard.keys.index(key)
