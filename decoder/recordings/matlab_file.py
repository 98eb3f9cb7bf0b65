"""MATLAB's version 5 container (saved with -v6 or -v7).

SciPy's loader gives nothing from a file that is cut short and trusts the sizes in a damaged one. This one keeps the
whole columns of a cut array, and allocates only for bytes that are there.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from decoder.recordings.limits import MAX_FILE_BYTES, check_file_size, damage_refused

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
    17: "u2",
    18: "u4",
}
_CELL, _STRUCT, _CHAR, _NUMERIC = 1, 2, 4, range(6, 16)
_MAX_DEPTH = 8


def recognises(head: bytes) -> bool:
    return head.startswith(b"MATLAB") and b"MAT-file" in head[:_HEADER_BYTES]


def read(path: Path) -> tuple[dict[str, Any], bool]:
    """Return what `load` does, for a file of any version."""
    with path.open("rb") as file:
        is_hdf5 = file.read(_HEADER_BYTES).startswith(b"MATLAB 7.3")
    if not is_hdf5:
        return load(path.read_bytes())
    from decoder.recordings import matlab_hdf5

    return matlab_hdf5.load(path), False


def load(data: bytes) -> tuple[dict[str, Any], bool]:
    """Return the variables, and whether the file is cut short.

    Numbers come as arrays of two or more axes, text as a list of rows, cells as lists, and structs as lists of dicts.
    """
    parser = _Parser(">" if data[126:128] == b"MI" else "<")
    variables = {}
    with damage_refused("MATLAB"):
        for kind, body in parser.elements(memoryview(data)[_HEADER_BYTES:]):
            if kind == _COMPRESSED:
                kind, body = next(parser.elements(parser.inflate(body)), (0, body))
            if kind == _MATRIX:
                name, value = parser.matrix(body, depth=0)
                variables[name] = value
    return variables, parser.cut or len(data) <= _HEADER_BYTES


class _Parser:
    def __init__(self, byte_order: str) -> None:
        self._order = byte_order
        self._inflated = 0
        self.cut = False

    def elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        at = 0
        while at + 8 <= len(data):
            kind, size = struct.unpack_from(f"{self._order}II", data, at)
            if kind >> 16:  # Up to four bytes are packed into the tag itself.
                yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
                at += 8
                continue
            self.cut |= at + 8 + size > len(data)
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        self.cut |= at < len(data)

    def inflate(self, body: memoryview) -> memoryview:
        tag = zlib.decompressobj().decompress(body[:4096], 8).ljust(8, b"\0")
        size = 8 + struct.unpack(f"{self._order}II", tag)[1]
        self._inflated += size
        check_file_size(self._inflated)
        # The room to spare lets zlib reach its checksum.
        return memoryview(zlib.decompressobj().decompress(body, min(size + 8, MAX_FILE_BYTES)))[:size]

    def matrix(self, body: memoryview, depth: int) -> tuple[str, Any]:
        parts = list(self.elements(body))
        if len(parts) < 4 or depth > _MAX_DEPTH:
            return "", None
        kind = int(self._numbers(*parts[0])[0]) & 0xFF
        if kind not in (_CELL, _STRUCT, _CHAR, *_NUMERIC):
            return "", None
        shape = self._numbers(*parts[1]).tolist()
        name = bytes(parts[2][1]).decode("latin-1")
        if kind == _CELL:
            return name, [self.matrix(cell, depth + 1)[1] for _, cell in parts[3:]]
        if kind == _STRUCT:
            return name, self._structs(parts[3:], depth) if len(parts) > 5 else []
        if parts[3][0] == _UTF8:
            text = bytes(parts[3][1]).decode(errors="replace")
            values = np.array([ord(letter) for letter in text], dtype=int)
        else:
            values = self._numbers(*parts[3])
        array = self._whole_columns(values, shape)
        if kind == _CHAR:
            rows = array.reshape(shape[0], -1).tolist() if array.size else []
            return name, ["".join(map(chr, row)) for row in rows]
        return name, array

    def _structs(self, parts: list[tuple[int, memoryview]], depth: int) -> list[dict[str, Any]]:
        width, packed = int(self._numbers(*parts[0])[0]), bytes(parts[1][1])
        names = [packed[at : at + width].partition(b"\0")[0].decode("latin-1") for at in range(0, len(packed), width)]
        values = [self.matrix(field, depth + 1)[1] for _, field in parts[2:]]
        return [
            dict(zip(names, values[at : at + len(names)], strict=False)) for at in range(0, len(values), len(names))
        ]

    def _whole_columns(self, values: np.ndarray, shape: list[int]) -> np.ndarray:
        if len(values) != math.prod(shape) and not self.cut:
            raise ValueError(f"an array claims to be {' x '.join(map(str, shape))} but has {len(values)} values")
        column = math.prod(shape[:-1])
        n_columns = min(len(values) // column, shape[-1]) if column > 0 else 0
        return values[: column * n_columns].reshape((*shape[:-1], n_columns), order="F")

    def _numbers(self, kind: int, body: memoryview) -> np.ndarray:
        dtype = np.dtype(self._order + _TYPES[kind])
        return np.frombuffer(body, dtype, len(body) // dtype.itemsize)
