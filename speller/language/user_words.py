"""The user's own words, names and sentences, in a text file that they may edit at any time."""

import re
from pathlib import Path

from decoder.errors import SpellerError
from decoder.files.private import write_atomic
from decoder.files.text import read_text
from speller.language.counts import Counts
from speller.language.vocabulary import sentences
from speller.language.word_lists import add_file_text

VERSION = 1

_HEADER = f"""\
# speller words, version {VERSION}
# One word, name or sentence a line. A number after it makes it count that many times: Margaret 20
# Finished messages are added at the end. Change or remove any line; it takes effect at the next start.
"""
_VERSION_LINE = re.compile(r"speller words\W+version\W+(\d{1,9})", re.IGNORECASE)


class UserWords:
    """With no path, words are learnt but not kept.

    `first_text` (the file as it was at the start) and `lessons` (the arguments of each `learn`) make a copy of it.
    With `dotted_i`, the capital of an i in the file is İ, as in Turkish.
    """

    def __init__(self, path: Path | None, first_text: str = "", *, dotted_i: bool = False) -> None:
        self._path = path
        self.dotted_i = dotted_i
        self.counts = Counts(caution=3000, most=0.2)
        self.notice = ""
        self.first_text = first_text or self._read()
        self.lessons: list[tuple[str, str]] = []
        add_file_text(self.counts, self.first_text, mixed=True, dotted_i=dotted_i)

    def learn(self, message: str, replacing: str = "") -> None:
        self.lessons.append((message, replacing))
        self.counts.add_sentences(replacing, -1)
        self.counts.add_sentences(message)
        if self._path is None:
            return
        try:
            # Reading again keeps whatever the user has changed since the start.
            text = f"{self._read().rstrip()}\n"
            if text.endswith(f"\n{_lines(replacing)}"):
                text = text.removesuffix(_lines(replacing))
            write_atomic(self._path, (text + _lines(message)).encode(), replace=True)
            self.notice = ""
        except (OSError, SpellerError) as error:
            self.notice = f"New words are not being saved: {getattr(error, 'strerror', None) or error}"

    def _read(self) -> str:
        text = read_text(self._path) if self._path and self._path.exists() else ""
        version = _VERSION_LINE.search(text.lstrip().partition("\n")[0])
        if version and int(version[1]) > VERSION:
            raise SpellerError(f"{self._path} was written by a newer version of the speller. Upgrade, or move it away.")
        return text if version else _HEADER + text


def _lines(message: str) -> str:
    """The full stop keeps a sentence that ends in a number from being read as a count."""
    return "".join(f"{' '.join(words)}.\n" for words in sentences(message) if words)
