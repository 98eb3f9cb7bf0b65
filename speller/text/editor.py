"""The message being written, and the way back from every change to it."""

import re
from collections import deque
from collections.abc import Iterable

from msgspec import Struct

from speller.text import keys as k

_UNDO_DEPTH = 1000
_STANDING_DEPTH = 20
# Chosen: some ten minutes of typing, and little enough to write to disk after every selection.
_SAVED_UNDO_DEPTH = 50
_OPENING_MARKS = tuple("-/@$(")
_LAST_WORD = re.compile(r"(?<!\S)\S*\s*\Z")


def partial_word(text: str) -> str:
    """The unfinished word at the end of the text."""
    start = len(text)
    while start and (text[start - 1].isalnum() or text[start - 1] == "'"):
        start -= 1
    return text[start:].lstrip("'")


def edited(text: str, key: str) -> str:
    """What a key makes of the text, leaving history aside. Keys that do not edit leave it as it is."""
    if key == k.BACKSPACE:
        return text[:-1]
    if key == k.DELETE_WORD:
        return _LAST_WORD.sub("", text, count=1)
    if key == k.NEW_MESSAGE:
        return ""
    name, addition = k.parse(key)[0], k.content(key)
    if name == "mark":
        return text.removesuffix(" ") + addition
    if k.kind(key) != "suggestion":
        return text + addition
    if name == "word":
        text = text.removesuffix(partial_word(text))
    joined = not text or text.endswith((" ", "'", *_OPENING_MARKS))
    return f"{text}{'' if joined else ' '}{addition} "


class Change(Struct, frozen=True):
    """A key that edited the text, and the text that it found."""

    before: str
    key: str


class Revision(Struct, frozen=True):
    """The text at one moment. `standing` is the latest changes that no backspace has taken back, oldest first."""

    text: str = ""
    standing: tuple[Change, ...] = ()


class History(Struct, frozen=True):
    """What an editor needs besides its text to go on after a restart. Drafts store it, so its fields are a format."""

    standing: tuple[Change, ...] = ()
    undo: tuple[Revision, ...] = ()


class Editor:
    """Backspace takes back a whole suggestion or a new message, and otherwise one character. Once it has taken back a
    wrong key, all is as if that key had never been selected.
    """

    def __init__(self, text: str = "", history: History | None = None) -> None:
        history = history or History()
        self._current = Revision(text, history.standing)
        self._undo = deque(history.undo, maxlen=_UNDO_DEPTH)

    @property
    def text(self) -> str:
        return self._current.text

    @property
    def last_key(self) -> str | None:
        """The key that left the text as it is."""
        standing = self._current.standing
        return standing[-1].key if standing else None

    @property
    def history(self) -> History:
        """The recent past, to be saved. To keep it small, each earlier revision has only its own last change."""
        recent = list(self._undo)[-_SAVED_UNDO_DEPTH:]
        return History(self._current.standing, tuple(Revision(past.text, past.standing[-1:]) for past in recent))

    def press(self, key: str) -> None:
        if key == k.UNDO:
            if self._undo:
                self._current = self._undo.pop()
        elif (revision := self._after(key)).text != self.text:
            self._undo.append(self._current)
            self._current = revision

    def _after(self, key: str) -> Revision:
        text, standing = edited(self.text, key), self._current.standing
        if key == k.BACKSPACE and standing:
            last = standing[-1]
            goes_whole = k.parse(last.key)[0] in ("word", "phrase", "mark") or last.key == k.NEW_MESSAGE
            if goes_whole or text == last.before:
                return Revision(last.before, standing[:-1])
        return Revision(text, (*standing[1 - _STANDING_DEPTH :], Change(self.text, key)))


def replay_text(keys: Iterable[str], text: str = "") -> str:
    """The text that a run of selected keys leaves."""
    editor = Editor(text)
    for key in keys:
        editor.press(key)
    return editor.text
