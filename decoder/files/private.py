"""Writing health data: owner-only, atomic or append-only, and never over an existing file."""

import itertools
import os
import tempfile
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

from decoder.errors import SpellerError

_BINARY = getattr(os, "O_BINARY", 0)


def make_directory(path: Path) -> Path:
    for folder in reversed((path, *path.parents)):
        if not folder.is_dir():
            folder.mkdir(mode=0o700, exist_ok=True)
    return path


def unused_path(path: Path) -> Path:
    """Return `path`, or the same with a number if it is taken."""
    numbered = (path.with_stem(f"{path.stem}_{number}") for number in itertools.count(2))
    return next(candidate for candidate in itertools.chain([path], numbered) if not candidate.exists())


def dated_path(directory: Path, kind: str, suffix: str) -> Path:
    return unused_path(directory / f"{kind}-{datetime.now():%Y%m%d-%H%M%S}{suffix}")


def date_of(path: Path) -> str:
    """The part of a `dated_path`'s name that sorts by time, whatever its kind."""
    return path.stem.partition("-")[2]


def open_append(path: Path, *, new: bool = False) -> BinaryIO:
    """Open unbuffered, so that a killed process loses nothing that it wrote."""
    make_directory(path.parent)
    flags = os.O_WRONLY | os.O_CREAT | os.O_APPEND | _BINARY | (os.O_EXCL if new else 0)
    return os.fdopen(os.open(path, flags, 0o600), "ab", buffering=0)


def refuse_existing(path: Path) -> None:
    if path.exists():
        raise SpellerError(f"{path} already exists and will not be overwritten. Choose another name.")


def write_atomic(path: Path, data: bytes, *, replace: bool = False) -> None:
    """Write the whole file or none of it. `replace` is for small state files, never for models or recordings."""
    make_directory(path.parent)
    handle, temporary = tempfile.mkstemp(dir=path.parent, prefix=".", suffix=".part")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if not replace:
            refuse_existing(path)
        os.replace(temporary, path)
    finally:
        Path(temporary).unlink(missing_ok=True)
