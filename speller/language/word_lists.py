"""Reading words from text files: running text, or lists with or without counts."""

import re

from decoder.files.text import plain_spaces
from speller.language.counts import Counts
from speller.language.vocabulary import WORD, sentences

_NUMBER = r"(\d{1,18}(?:[.,' ]\d{3}){0,5}(?:[.,]\d{1,24})?(?:[eE][-+]?\d{1,2})?)"
_WORDS = r"([^\W\d_][^\d,;\t]{0,80}?)"
_BETWEEN = r"[\s,;:]+"
# A list may have a rank before each word, or the count first as `uniq -c` writes it.
_COUNT_LAST = re.compile(rf"(?:\d+{_BETWEEN})?{_WORDS}{_BETWEEN}{_NUMBER}")
_COUNT_AMID_COLUMNS = r" *([,;\t]) *(\d{1,18}(?:(?!\2)[.,]\d{1,24}){0,5}) *\2.*"
_MORE_COLUMNS = re.compile(rf"(?:\d+{_BETWEEN})?{_WORDS}{_COUNT_AMID_COLUMNS}")
_COUNT_FIRST = re.compile(rf"{_NUMBER}{_BETWEEN}{_WORDS}")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,]\d{3})+")
# Beyond this many words, running text adds only single words, so that loading stays quick.
_WORDS_IN_CONTEXT = 200_000


def add_file_text(counts: Counts, text: str, *, mixed: bool = False) -> None:
    """Count a file's words. It is a list with counts if most lines are such; `mixed` judges each line for itself."""
    lines = [line.replace('"', "").strip(" \t,;") for line in plain_spaces(text).splitlines()]
    lines = [line for line in lines if line and not line.startswith("#")]
    listed = mixed or sum(bool(_entry(line)) for line in lines[:200]) > len(lines[:200]) / 2
    entries = [_entry(line) if listed else None for line in lines]
    numbers = [re.sub(r"['\s]", "", entry[1]) for entry in entries if entry]
    # 1,234 and 1.234 are thousands only if every number in the file can be read that way.
    grouped = all(number.isdigit() or _GROUPED.fullmatch(number) for number in numbers)
    for (listing, _), number in zip(filter(None, entries), numbers, strict=True):
        counts.add_entry(sentences(listing)[0], _value(number, grouped))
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
    return (match[2], match[1]) if match and " " not in match[2] else None


def _value(number: str, grouped: bool) -> float:
    if grouped:
        return float(re.sub(r"[.,]", "", number))
    *whole, fraction = re.split(r"[.,]", number)
    return float(f"{''.join(whole)}.{fraction}" if whole else fraction)
