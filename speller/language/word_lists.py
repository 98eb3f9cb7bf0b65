"""Reading words from text files: running text, or lists with or without counts."""

import itertools
import math
import re

from speller.language.counts import Counts
from speller.language.vocabulary import sentences
from speller.text.writing import WORD, as_typed

_NUMBER = r"(\d{1,18}(?:[.,' ]\d{3}){0,5}(?:[.,]\d{1,24})?(?:[eE][-+]?\d{1,2})?)"
_WORDS = r"([^\W\d_][^\d,;\t]{0,80}?)"
_BETWEEN = r"[\s,;:]+"
# A list may have a rank before each word, or the count first as `uniq -c` writes it.
_COUNT_LAST = re.compile(rf"(?:\d+{_BETWEEN})?{_WORDS}{_BETWEEN}{_NUMBER}")
_COUNT_AMID_COLUMNS = r" *([,;\t]) *(\d{1,18}(?:(?!\2)[.,]\d{1,24}){0,5}) *\2.*"
_MORE_COLUMNS = re.compile(rf"(?:\d+{_BETWEEN})?{_WORDS}{_COUNT_AMID_COLUMNS}")
_COUNT_FIRST = re.compile(rf"{_NUMBER}({_BETWEEN}){_WORDS}")
_NO_COUNT = re.compile(r"(?i)([^\W\d_][^\d\s,;]*)(?:[\s,;]+(?:n/?a|nan|inf|null|-|#.*))?")
# A spreadsheet's last row, if its number is the sum of the others.
_TOTALS = ("total", "grand total", "sum", "summe", "gesamt", "totale", "toplam")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")
# Beyond this many words, running text adds only single words, so that loading stays quick.
_WORDS_IN_CONTEXT = 200_000


def add_file_text(counts: Counts, text: str, *, mixed: bool = False, dotted_i: bool = False) -> None:
    """Count a file's words. It is a list with counts if most lines are such; `mixed` judges each line for itself."""
    lines = [line.replace('"', "").strip(" \t,;") for line in as_typed(text, dotted_i=dotted_i).splitlines()]
    lines = [line for line in lines if line and not line.startswith("#")]
    listed = mixed or sum(bool(_entry(line)) for line in lines[:200]) > len(lines[:200]) / 2
    entries = [_entry(line) if listed else None for line in lines]
    values = _values([entry[1] for entry in entries if entry])
    counted = list(zip((entry[0] for entry in entries if entry), values, strict=True))
    if counted and counted[-1][0].casefold() in _TOTALS and math.isclose(values[-1], sum(values[:-1]), rel_tol=0.01):
        counted.pop()
    if listed and not mixed:
        # A word whose count is missing is still a word, as rare as any. Headings come before the first count.
        below_headings = itertools.dropwhile(lambda pair: not pair[1], zip(lines, entries, strict=True))
        uncounted = (_NO_COUNT.fullmatch(line) for line, entry in below_headings if not entry)
        rarest = min(values, default=1.0)
        counted += [(match[1], rarest) for match in uncounted if match]
    for listing, value in counted:
        counts.add_entry(sentences(listing)[0], value)
    if listed and not mixed:
        return
    n_words = 0
    for line in (line for line, entry in zip(lines, entries, strict=True) if not entry):
        words = WORD.findall(line)
        n_words += len(words)
        if n_words > _WORDS_IN_CONTEXT or (len(words) == 1 and not line.endswith((".", "?", "!"))):
            counts.add_words([word for sentence in sentences(line) for word in sentence])
        else:
            counts.add_sentences(line)


def _entry(line: str) -> tuple[str, str] | None:
    if match := _COUNT_LAST.fullmatch(line):
        return match[1], match[2]
    if match := _MORE_COLUMNS.fullmatch(line):
        return match[1], match[3]
    match = _COUNT_FIRST.fullmatch(line)
    # With only a space after it, a number before several words starts a sentence: 2 sugars please.
    return (match[3], match[1]) if match and (" " not in match[3] or match[2] in (",", ";", "\t")) else None


def _values(cells: list[str]) -> list[float]:
    """In 1,234 and 1.234 the mark groups thousands, unless another number shows it to be the decimal mark."""
    numbers = [re.sub(r"['\s]", "", cell) for cell in cells]
    plainly_decimal = (number for number in numbers if not _GROUPED.fullmatch(number))
    decimal_marks = {mark for number in plainly_decimal for mark in re.findall("[.,]", number)[-1:]}

    def value(number: str) -> float:
        *whole, last = re.split("[.,]", number)
        is_decimal = bool(whole) and number[-len(last) - 1] in decimal_marks
        return float("".join(whole) + ("." if is_decimal else "") + last)

    return [value(number) for number in numbers]
