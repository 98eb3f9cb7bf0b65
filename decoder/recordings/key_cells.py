"""How an events table spells keys: separated by spaces, with `_` for space, `|` between rows and %XX for the rest."""

import itertools
from urllib.parse import quote, unquote

from decoder.recordings.flashes import Keyboard
from decoder.recordings.names import key_name

_EMPTY_NAME = "%%"


def parse_key(word: str) -> str:
    """A word with an escape is taken as it stands. Any other gets our usual names, so `a` is A and `Sp` is space."""
    if word == _EMPTY_NAME:
        return ""
    return unquote(word) if unquote(word) != word else key_name(word)


def parse_keys(cell: str, *, spaced: bool) -> list[str]:
    """Unless the keys are `spaced` apart, every character is one."""
    return [parse_key(word) for word in (cell.split() if spaced else cell)]


def parse_keyboard(cell: str) -> Keyboard | None:
    """Return None if the rows do not make a grid. Only the last may be short."""
    rows = [row.strip() for row in cell.split("|") if row.strip()]
    spaced = " | " in cell or any(len(row.split()) > 1 for row in rows)
    keys = [parse_keys(row, spaced=spaced) for row in rows] or [[]]
    if any(len(row) != len(keys[0]) for row in keys[:-1]) or len(keys[-1]) > len(keys[0]):
        return None
    return Keyboard(tuple(itertools.chain.from_iterable(keys)), len(keys[0]))


def format_key(key: str) -> str:
    if key in (" ", ""):
        return "_" if key else _EMPTY_NAME
    word = quote(key, safe="<>?!:()+=@&*")
    # Escaping the first letter protects a name that would be changed, or taken for a missing value.
    unsafe = parse_key(word) != key or word.casefold() in ("na", "nan", "null", "none")
    return f"%{ord(word[0]):02X}{word[1:]}" if unsafe else word


def format_keyboard(keyboard: Keyboard) -> str:
    words = [format_key(key) for key in keyboard.keys]
    return " | ".join(" ".join(words[at : at + keyboard.columns]) for at in range(0, len(words), keyboard.columns))
