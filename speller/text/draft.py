"""The unfinished message on disk."""

from pathlib import Path

import msgspec

from decoder.files.private import write_atomic
from speller.text.editor import History

VERSION = 2


class _DraftText(msgspec.Struct):
    """All of version 1, and the part that every version has."""

    version: int
    text: str


class _DraftFile(_DraftText):
    history: History


class Draft:
    """The message being typed and its undo history, saved after every selection so that they outlive the run."""

    def __init__(self, path: Path) -> None:
        self.warning = ""
        self._path = path

    def load(self) -> str:
        """The text. It is read apart from the history, so that a history that cannot be read does not cost it."""
        try:
            return msgspec.json.decode(self._path.read_bytes(), type=_DraftText).text
        except (OSError, ValueError, msgspec.DecodeError):
            return ""

    def load_history(self) -> History:
        """Empty for version 1, which kept none."""
        try:
            return msgspec.json.decode(self._path.read_bytes(), type=_DraftFile).history
        except (OSError, ValueError, msgspec.DecodeError):
            return History()

    def save(self, text: str, history: History | None = None) -> None:
        draft = _DraftFile(VERSION, text, history or History())
        try:
            write_atomic(self._path, msgspec.json.encode(draft), replace=True)
            self.warning = ""
        except OSError as error:
            self.warning = f"The message is not being saved ({error.strerror})."
