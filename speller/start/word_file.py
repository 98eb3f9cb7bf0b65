"""Changing a person's words.txt one entry at a time. Its comments and its other lines stay as they are."""

from pathlib import Path

from decoder.files.private import write_atomic
from speller.language.user_words import UserWords


def read_entries(path: Path) -> list[str]:
    """The words, names and learnt sentences, newest first and each once."""
    entries = (line.strip() for line in reversed(_lines(path)))
    return list(dict.fromkeys(entry for entry in entries if entry and not entry.startswith("#")))


def change_entry(path: Path, old: str, new: str) -> None:
    """With no `old`, add `new`. With no `new`, remove every line that is `old`."""
    lines, new = _lines(path), new.lstrip("# ")
    if not old:
        lines.append(new)
    elif new:
        lines = [new if line.strip() == old else line for line in lines]
    else:
        lines = [line for line in lines if line.strip() != old]
    write_atomic(path, "\n".join([*lines, ""]).encode(), replace=True)


def _lines(path: Path) -> list[str]:
    """Read as prediction reads it: in any encoding, with its header, and refusing a newer version."""
    return UserWords(path).first_text.splitlines()
