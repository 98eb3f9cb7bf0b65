import struct

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from decoder.recordings.limits import Unreadable
from decoder.recordings.matlab_file import load, read
from tests.support.recordings import mat73_file, mat_file

NUMBERS = arrays.arrays(st.sampled_from(["f8", "f4", "u1", "i2", "i4", "u8"]), arrays.array_shapes(min_dims=2))


@given(NUMBERS, st.text("abc é", min_size=1), st.booleans())
def test_what_scipy_saves_comes_back(numbers, text, compress):
    cells = np.array([text + ".", "x"], dtype=object)
    variables, cut = load(mat_file({"a": numbers, "s": {"inner": numbers, "cells": cells}}, compress=compress))
    np.testing.assert_array_equal(variables["a"], numbers, strict=True)
    np.testing.assert_array_equal(variables["s"][0]["inner"], numbers, strict=True)
    assert (variables["s"][0]["cells"], cut) == ([[text + "."], ["x"]], False)


@pytest.mark.parametrize("compress", [False, True])
def test_a_cut_array_keeps_its_whole_columns(compress):
    numbers = np.random.default_rng(0).normal(size=(5, 1000))
    variables, cut = load(mat_file({"a": numbers}, compress=compress)[:20_001])
    assert cut
    assert 450 < variables["a"].shape[1] < 550
    np.testing.assert_array_equal(variables["a"], numbers[:, : variables["a"].shape[1]])


def test_absurd_sizes_are_refused():
    file = mat_file({"a": np.zeros((7, 9))}, compress=False)
    with pytest.raises(Unreadable, match="claims to be 2000000000 x 9"):
        load(file.replace(struct.pack("<ii", 7, 9), struct.pack("<ii", 2_000_000_000, 9)))


def test_version_7_3_keeps_the_axes_and_the_rows_of_text(tmp_path):
    numbers = np.arange(24.0).reshape(2, 3, 4)
    (path := tmp_path / "a.mat").write_bytes(mat73_file({"a": numbers, "s": {"text": "né"}}))
    with h5py.File(path, "a") as file:  # An array of two structs, which MATLAB stores field by field.
        file["runs/x"] = np.array([[file["s/text"].ref], [file["s/text"].ref]], dtype=h5py.ref_dtype)
    variables, _ = read(path)
    np.testing.assert_array_equal(variables["a"], numbers, strict=True)
    assert (variables["s"], variables["runs"]) == ([{"text": ["né"]}], [{"x": ["né"]}] * 2)


def test_a_huge_or_cut_version_7_3_file_is_refused(tmp_path):
    (path := tmp_path / "a.mat").write_bytes(whole := mat73_file({"a": np.zeros((9, 9))}))
    with h5py.File(path, "a") as file:
        file.create_dataset("huge", (2**20, 2**20), "f8", chunks=(8, 8))
    with pytest.raises(Unreadable, match="the limit"):
        read(path)
    path.write_bytes(whole[:-100])
    with pytest.raises(Unreadable, match="damaged or cut short"):
        read(path)
