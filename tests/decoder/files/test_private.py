import sys

import pytest

from decoder.errors import SpellerError
from decoder.files.private import dated_path, open_append, write_atomic


def test_files_and_their_new_folders_are_for_the_owner_alone(tmp_path):
    write_atomic(tmp_path / "a" / "b" / "model", b"1")
    open_append(tmp_path / "a" / "c" / "log").close()
    open_to_others = [path.name for path in (tmp_path / "a").rglob("*") if path.stat().st_mode & 0o077]
    # Windows has no such mode bits.
    assert sys.platform == "win32" or open_to_others == []


def test_nothing_is_overwritten_and_nothing_is_left_behind(tmp_path):
    write_atomic(path := tmp_path / "model", b"1")
    with pytest.raises(SpellerError, match="already exists"):
        write_atomic(path, b"2")
    assert [(one, one.read_bytes()) for one in tmp_path.iterdir()] == [(path, b"1")]


def test_dated_names_are_new_and_sort_by_age(tmp_path):
    made = []
    for _ in range(3):
        made.append(dated_path(tmp_path, "model", ".npz"))
        made[-1].touch(exist_ok=False)
    assert sorted(made) == made
