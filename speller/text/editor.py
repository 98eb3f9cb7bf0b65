"""The message being written, and the way back from every change to it."""

import re
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from speller.text import keys as k

_UNDO_DEPTH = 1000
_STANDING_DEPTH = 20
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


class _Change(NamedTuple):
    before: str
    key: str


class Editor:
    """Backspace takes back a whole suggestion or a new message, and otherwise one character. Once it has taken back a
    wrong key, all is as if that key had never been selected.
    """

    def __init__(self, text: str = "") -> None:
        self.text = text
        # The latest changes that no backspace has taken back.
        self._standing: tuple[_Change, ...] = ()
        self._history: deque[tuple[str, tuple[_Change, ...]]] = deque(maxlen=_UNDO_DEPTH)

    @property
    def last_key(self) -> str | None:
        """The key that left the text as it is."""
        return self._standing[-1].key if self._standing else None

    def press(self, key: str) -> None:
        if key == k.UNDO:
            if self._history:
                self.text, self._standing = self._history.pop()
            return
        text = edited(self.text, key)
        standing = (*self._standing[1 - _STANDING_DEPTH :], _Change(self.text, key))
        if key == k.BACKSPACE and self._standing:
            before, last = self._standing[-1]
            if text == before or k.parse(last)[0] in ("word", "phrase", "mark") or last == k.NEW_MESSAGE:
                text, standing = before, self._standing[:-1]
        if text != self.text:
            self._history.append((self.text, self._standing))
            self.text, self._standing = text, standing


def replay_text(keys: Iterable[str], text: str = "") -> str:
    """The text that a run of selected keys leaves."""
    editor = Editor(text)
    for key in keys:
        editor.press(key)
    return editor.text
