"""Tables of text as people and spreadsheets save them: any delimiter, titles, empty rows, decimal commas."""

import csv
import io
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

import numpy as np

from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.files.text import plain_spaces, read_text

_DELIMITERS = "\t;,| "
_MISSING = {"", "n/a", "na", "nan", "null", "none", "#n/a"}
_MAX_TITLE_LINES = 50
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:([.,])\d{3})(?:\1\d{3})*")
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?")


@dataclass(frozen=True)
class Table:
    """`columns` maps our name for a column to its cells, with "" for a missing value. `lines` numbers the rows."""

    path: Path
    columns: dict[str, list[str]]
    lines: list[int]

    def error(self, row: int, message: str) -> SpellerError:
        return SpellerError(f"{self.path}, line {self.lines[row]}: {message}")

    def cells(self, name: str) -> list[str]:
        return self.columns.get(name, [""] * len(self.lines))

    def has(self, name: str) -> bool:
        return any(self.columns.get(name, ()))

    def with_columns(self, **columns: list[str]) -> "Table":
        return Table(self.path, self.columns | columns, self.lines)

    def select(self, rows: list[int]) -> "Table":
        columns = {name: [cells[row] for row in rows] for name, cells in self.columns.items()}
        return Table(self.path, columns, [self.lines[row] for row in rows])

    def numbers(self, name: str, *, whole: bool = False) -> Floats:
        """Parse a column, with NaN where a cell is empty. The column as a whole settles what a comma or point means."""
        cells = [
            re.sub(r"[\s'\u2019]", "", normalize("NFKC", cell)).replace("\u2212", "-") for cell in self.cells(name)
        ]
        decimal = _decimal_mark(cells, whole)
        values = np.full(len(cells), np.nan)
        for row, cell in enumerate(cells):
            integer, mark, fraction = cell.partition(decimal) if decimal else (cell, "", "")
            plain = (
                (re.sub("[.,]", "", integer) if _GROUPED.fullmatch(integer) else integer) + "." * len(mark) + fraction
            )
            if cell and (len(plain) > 40 or not _NUMBER.fullmatch(plain) or (whole and float(plain) % 1)):
                kind = "a whole number" if whole else "a number like the rest of its column"
                raise self.error(row, f"{name} is {self.cells(name)[row][:40]!r}. It must be {kind}.")
            values[row] = float(plain or "nan")
        return values


def _decimal_mark(cells: list[str], whole: bool) -> str:
    """Return the mark that some cell shows to be decimal. In 1,234 and 1.234 it could also group thousands."""
    marked = [(cell, marks[-1]) for cell in cells if (marks := re.findall("[.,]", cell))]
    for cell, mark in marked:
        if not _GROUPED.fullmatch(cell):
            return mark
    if not marked or any(cell.count(mark) > 1 for cell, mark in marked):
        return ""
    return "" if whole and not all(cell.endswith("000") for cell, _ in marked) else marked[0][1]


def read_table(path: Path, spellings: Mapping[str, str], required: Collection[str]) -> Table:
    """Read the columns in `spellings`, which maps a heading's letters and digits, in lower case, to our name.

    The header is the first line that has one of the `required` names.
    """
    lines = plain_spaces(read_text(path)).split("\n")
    for start, line in enumerate(lines[:_MAX_TITLE_LINES]):
        readings = {delimiter: _names(line, delimiter, spellings) for delimiter in _DELIMITERS}
        delimiter, names = max(readings.items(), key=lambda reading: sum(map(bool, reading[1])))
        if sum(map(bool, names)) >= 2 and any(name in required for name in names):
            return _read_rows(path, lines, start, delimiter, names)
    first = next((line.strip()[:80] for line in lines if line.strip()), "")
    if not first:
        raise SpellerError(f"{path} is empty. Save the table again.")
    raise SpellerError(
        f"{path} has no header that names an {' or '.join(list(required)[:2])} column and what flashed; "
        f"it starts with {first!r}. docs/recordings.md lists the columns."
    )


def _names(line: str, delimiter: str, spellings: Mapping[str, str]) -> list[str]:
    headings = next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True), [])
    return [spellings.get(re.sub(r"[\W_]", "", heading.casefold()), "") for heading in headings]


def _read_rows(path: Path, lines: list[str], start: int, delimiter: str, names: list[str]) -> Table:
    table = Table(path, {name: [] for name in names if name}, [])
    reader = csv.reader(io.StringIO("\n".join(lines[start + 1 :])), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            # Tables of several runs, joined end to end, repeat their header.
            if not any(cells) or cells[0].startswith("# ") or lines[start + reader.line_num] == lines[start]:
                continue
            if reader.line_num == 1 and not re.search(r"\d", "".join(cells)):  # A line of units.
                continue
            table.lines.append(start + 1 + reader.line_num)
            if any(cells[len(names) :]):
                raise table.error(
                    -1,
                    f"it has {len(cells)} cells under {len(names)} headings. "
                    f"Put quotes round any cell that holds a {delimiter!r}.",
                )
            cells += [""] * len(names)
            for name, column in table.columns.items():
                cell = cells[names.index(name)]
                column.append("" if cell.casefold() in _MISSING else cell)
    except csv.Error as error:
        raise SpellerError(f"{path}, line {start + 1 + reader.line_num}: {error}. Check its quotes.") from None
    return table
