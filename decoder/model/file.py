"""The model file: a NumPy .npz of named arrays, with everything else as JSON in its `header`. Never a pickle."""

import dataclasses
import io
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import msgspec
import numpy as np

from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.files.private import write_atomic

FORMAT = "glass-speller model"
VERSION = 2
# Chosen far above any real model, so that a wrong or damaged file cannot fill the memory.
MAX_BYTES = 256 * 2**20
_SINCE_VERSION_2 = ("origin", "left_out", "neighbour_share")

T = TypeVar("T")


class Stored(NamedTuple):
    """A dataclass as it was read: its JSON fields, and its arrays by dotted name."""

    fields: dict[str, Any]
    arrays: dict[str, Floats]

    def part(self, name: str) -> "Stored":
        """The nested dataclass in the field `name`."""
        prefix = f"{name}."
        arrays = {key.removeprefix(prefix): array for key, array in self.arrays.items() if key.startswith(prefix)}
        return Stored(self.fields[name], arrays)

    def build(self, kind: type[T], **values: Any) -> T:
        """Make a `kind`, checking each JSON field against its annotation. `values` are the parts already built."""
        for field in dataclasses.fields(kind):  # type: ignore[arg-type]
            if field.type == Floats:
                values[field.name] = self.arrays[field.name]
            elif field.name not in values and field.name not in self.fields and field.name in _SINCE_VERSION_2:
                values[field.name] = field.default
            elif field.name not in values:
                values[field.name] = msgspec.convert(self.fields[field.name], field.type)
        return kind(**values)


def write(path: Path, model: object, *, replace: bool) -> None:
    """Save a dataclass atomically, as a file that only its owner can read."""
    arrays: dict[str, Any] = {}
    header = {"format": FORMAT, "version": VERSION, **_take_apart(model, arrays)}
    buffer = io.BytesIO()
    np.savez(buffer, header=np.frombuffer(msgspec.json.encode(header), np.uint8), **arrays)
    try:
        write_atomic(path, buffer.getvalue(), replace=replace)
    except OSError as error:
        raise SpellerError(f"Cannot save the model as {path}: {error.strerror}. Choose another place.") from error


def read(path: Path, assemble: Callable[[Stored], T]) -> T:
    """Check a file and pass it to `assemble`, whose own errors about the contents are also reported as damage."""
    try:
        content = io.BytesIO(path.read_bytes() if path.stat().st_size <= MAX_BYTES else b"")
    except OSError as error:
        raise SpellerError(f"Cannot open the model {path}: {error.strerror}. Check the name, or calibrate.") from error
    try:
        arrays = _read_arrays(content)
        header = msgspec.json.decode(arrays.pop("header").tobytes())
        if header["format"] != FORMAT:
            raise ValueError("another format")
        if header["version"] > VERSION:
            raise SpellerError(f"{path} was saved by a newer version of the speller. Upgrade, or calibrate again.")
        if not all(array.dtype.kind == "f" and np.isfinite(array).all() for array in arrays.values()):
            raise ValueError("not finite numbers")
        return assemble(Stored(header, arrays))
    except _DAMAGE as error:
        raise SpellerError(f"{path} is not a speller model, or is damaged. Choose another, or calibrate.") from error


# zipfile, NumPy and msgspec have no common error for bytes that are not what they should be.
_DAMAGE = (ValueError, LookupError, TypeError, EOFError, OSError, RuntimeError, MemoryError, SyntaxError)
_DAMAGE += (zipfile.BadZipFile, zlib.error, msgspec.DecodeError)  # type: ignore[assignment]


def _read_arrays(content: io.BytesIO) -> dict[str, Any]:
    with zipfile.ZipFile(content) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise ValueError("too large")
        # Reading an entry whole checks its CRC before NumPy parses any of it.
        return {
            name.removesuffix(".npy"): np.lib.format.read_array(io.BytesIO(archive.read(name)), allow_pickle=False)
            for name in archive.namelist()
        }


def _take_apart(value: Any, arrays: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Move a dataclass's arrays into `arrays` and return the rest."""
    rest = {}
    for field in dataclasses.fields(value):
        item = getattr(value, field.name)
        if isinstance(item, np.ndarray):
            arrays[prefix + field.name] = item
        elif dataclasses.is_dataclass(item):
            rest[field.name] = _take_apart(item, arrays, f"{prefix}{field.name}.")
        else:
            rest[field.name] = item
    return rest
