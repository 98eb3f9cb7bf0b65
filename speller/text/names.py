"""People's names in any script, and the folders that are called after them."""

import os
from pathlib import Path

import regex

from speller.text.writing import composed, decomposed

# Here \w takes in marks and joiners, which may not come first.
_NAME = regex.compile(r"[\p{L}\p{N}_]([\w\p{N} .'\u2019-]{0,62}[\w\p{N}])?")


def is_name(name: str) -> bool:
    """Whether it can be a user's name, and so a folder's."""
    return bool(_NAME.fullmatch(composed(name)))


def folder_for(name: str, parent: Path) -> Path:
    """The person's folder in `parent`, however the name's case and accents were typed. It may not exist yet."""
    try:
        existing = sorted(os.listdir(parent))
    except OSError:
        existing = []
    # Release 1 only folded the case, so it may have made two folders for names that now count as one.
    if name.casefold() in existing:
        return parent / name.casefold()
    same = (folder for folder in existing if _identity(folder) == _identity(name))
    return parent / next(same, composed(name.casefold()))


def _identity(name: str) -> str:
    """A name's language is not known, so I may be the capital of i or of ı, and all four count as one."""
    folded = decomposed(decomposed(name).casefold())
    return folded.replace("ı", "i").replace("i\N{COMBINING DOT ABOVE}", "i").replace("\u2019", "'")
