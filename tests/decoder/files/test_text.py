import pytest
from hypothesis import given
from hypothesis import strategies as st

from decoder.errors import SpellerError
from decoder.files import text as textfiles
from decoder.files.text import read_text

TEXT = 'name = "Zoë"\n\nprice = "5 €"\n'


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_every_way_of_saving_gives_the_same_text(tmp_path, encoding, line_end):
    (tmp_path / "file").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(tmp_path / "file") == TEXT


def test_accents_are_composed_and_stray_marks_dropped(tmp_path):
    (tmp_path / "file").write_bytes("Zoe\u0308\n\ufeffAnn\n\x1a".encode())
    assert read_text(tmp_path / "file") == "Zoë\nAnn\n"


@given(st.text("abcéñжя水 ,;\n"), st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]))
def test_unicode_survives(tmp_path_factory, text, encoding):
    path = tmp_path_factory.getbasetemp() / "unicode.txt"
    path.write_bytes(text.encode(encoding))
    assert read_text(path) == text


@pytest.mark.parametrize("data", [b"PK\x03\x04\x14\x00\x06\x00", bytes(range(256)), b"\xff\xfeodd"])
def test_binary_files_are_refused(tmp_path, data):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(SpellerError, match="not plain text"):
        read_text(tmp_path / "file")


def test_missing_files_folders_and_huge_files_are_named(tmp_path, monkeypatch):
    with pytest.raises(SpellerError, match="absent does not exist"):
        read_text(tmp_path / "absent")
    with pytest.raises(SpellerError, match="is a folder"):
        read_text(tmp_path)
    monkeypatch.setattr(textfiles, "MAX_BYTES", 4)
    (tmp_path / "file").write_text("12345")
    with pytest.raises(SpellerError, match="too large"):
        read_text(tmp_path / "file")


def test_a_stray_byte_in_utf8_is_named_rather_than_misread(tmp_path):
    (path := tmp_path / "words.txt").write_bytes("niño\n".encode() + "café\n".encode("cp1252"))
    with pytest.raises(SpellerError, match="another encoding in line 2"):
        read_text(path)
