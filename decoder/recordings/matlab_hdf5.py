"""MATLAB's version 7.3 container, which is HDF5, read through h5py into the shapes that `matlab_file` gives."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from decoder.recordings.limits import check_file_size, damage_refused

_MAX_DEPTH = 8
# Chosen: each object counts as this much towards the size limit, which ends a file whose cells refer to one another.
_OBJECT_BYTES = 2**15


def load(path: Path) -> dict[str, Any]:
    """Return the variables. Every array's size is checked before it is unpacked."""
    with damage_refused("MATLAB"), h5py.File(path, "r", locking=False) as file:
        return _Walk(file).fields(file, depth=0)


class _Walk:
    def __init__(self, file: h5py.File) -> None:
        self._file = file
        self._n_bytes = 0

    def fields(self, group: h5py.Group, depth: int) -> dict[str, Any]:
        # Names that start with # hold the contents of cells. MATLAB never links to other files.
        names = [name for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink)]
        return {name: self._value(group[name], depth + 1) for name in names if not name.startswith("#")}

    def _value(self, node: h5py.Group | h5py.Dataset, depth: int) -> Any:
        self._n_bytes += _OBJECT_BYTES + (node.nbytes if isinstance(node, h5py.Dataset) else 0)
        check_file_size(self._n_bytes)
        if depth > _MAX_DEPTH or node.attrs.get("MATLAB_empty"):
            return None
        if isinstance(node, h5py.Group):
            return self._structs(node, depth)
        if node.external or node.is_virtual:
            return None
        if h5py.check_ref_dtype(node.dtype):
            return [self._value(self._file[reference], depth + 1) for reference in node[()].flat]
        if node.dtype.kind not in "biuf":
            return None
        # HDF5 lists the axes in the opposite order to MATLAB.
        array = np.atleast_2d(node[()].T)
        if node.attrs.get("MATLAB_class") in (b"char", "char"):
            return ["".join(map(chr, row)) for row in array.reshape(len(array), -1).tolist()]
        return array

    def _structs(self, group: h5py.Group, depth: int) -> list[dict[str, Any]]:
        fields = self.fields(group, depth)
        # An array of structs is stored field by field, each as a list that has no class of its own.
        is_array = all(
            isinstance(value, list) and "MATLAB_class" not in group[name].attrs for name, value in fields.items()
        )
        if not is_array:
            return [fields]
        return [dict(zip(fields, values, strict=True)) for values in zip(*fields.values(), strict=True)]
