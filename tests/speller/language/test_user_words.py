import sys

import pytest

from decoder.errors import SpellerError
from speller.language.user_words import UserWords


def test_words_survive_a_restart_in_a_private_file(tmp_path):
    path = tmp_path / "user" / "words.txt"
    words = UserWords(path)
    words.learn("CALL SIOBHAN. ROOM 12")
    again = UserWords(path)
    assert again.counts.blend({}, ("CALL",), "") == words.counts.blend({}, ("CALL",), "")
    assert again.counts.probability("ROOM") == again.counts.probability("SIOBHAN") > 0
    assert path.read_text().startswith("# speller words, version 1\n")
    assert sys.platform == "win32" or path.stat().st_mode & 0o077 == 0


def test_edits_made_while_typing_are_kept(tmp_path):
    path = tmp_path / "words.txt"
    words = UserWords(path)
    words.learn("A TYPPO")
    path.write_text("Zoë 20\r\nRiluzole", "utf-16", newline="")
    words.learn("HELLO")
    counts = UserWords(path).counts
    assert counts.probability("ZOË") == pytest.approx(20 * counts.probability("RILUZOLE"))
    assert counts.probability("HELLO") > counts.probability("TYPPO") == 0


def test_a_newer_file_is_refused(tmp_path):
    path = tmp_path / "words.txt"
    path.write_text("# speller words, version 2\n")
    with pytest.raises(SpellerError, match="newer version"):
        UserWords(path)


def test_a_file_that_cannot_be_saved_is_only_a_notice(tmp_path):
    (tmp_path / "blocked").touch()
    words = UserWords(tmp_path / "blocked" / "words.txt")
    words.learn("HELLO")
    assert "not being saved" in words.notice
    assert words.counts.probability("HELLO") > 0
