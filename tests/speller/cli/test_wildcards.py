from argparse import Namespace

import pytest

from decoder.errors import SpellerError
from decoder.settings import Settings
from speller.cli.recordings import one_file, read_files
from tests.support.recordings import bci2000_file, bci2000_parameters, spelling, spelt


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "Ben [2026]").mkdir()
    for name, text in [("train2", "B"), ("train1", "A"), ("test1", "C")]:
        (folder / f"{name}.dat").write_bytes(bci2000_file(spelling(text, rows_first=True), bci2000_parameters()))
    return folder


def test_wildcards_that_the_shell_left_are_expanded_in_order(folder):
    paths = [folder / "test?.dat", folder / "train*.dat"]
    recordings = read_files(paths, Namespace(events=None, stream=None, rate=None), Settings())
    assert list(map(spelt, recordings)) == ["C", "A", "B"]


def test_a_command_for_one_file_needs_one_match(folder):
    assert one_file(folder / "te*") == folder / "test1.dat"
    with pytest.raises(SpellerError, match="matches 2 files"):
        one_file(folder / "train*")
    with pytest.raises(SpellerError, match="No file matches"):
        one_file(folder / "*.edf")
