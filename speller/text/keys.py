"""Keys are strings: the text that they type, or a command in angle brackets, some with content (`<word:HELLO>`)."""

import re
from typing import Literal

from speller.text.writing import is_mark

Kind = Literal["character", "command", "suggestion", "empty"]

SPACE = " "
BACKSPACE = "<backspace>"
DELETE_WORD = "<delete-word>"
UNDO = "<undo>"
SPEAK = "<speak>"
NEW_MESSAGE = "<new-message>"
HELP = "<help>"
STOP_ALARM = "<stop-alarm>"
SLEEP = "<sleep>"
WAKE = "<wake>"
NEXT_PAGE = "<next-page>"
EMPTY = "<empty>"
# Not a key: it stands in the transcript where selections were withdrawn.
WITHDRAWN = "<withdrawn>"
# Places in a layout that are filled before they are shown.
WORD_SLOT = "<word>"
PHRASE_SLOT = "<phrase>"

# Punctuation that belongs against the word before it.
CLOSING_MARKS = frozenset(".,?!:;'")

# The caption and the one-glyph symbol of each key that does not speak for itself.
_FACES = {
    SPACE: ("Space", " "),
    BACKSPACE: ("Delete", "←"),
    DELETE_WORD: ("Delete word", "«"),
    UNDO: ("Undo", "↶"),
    SPEAK: ("Speak", "♪"),
    NEW_MESSAGE: ("New message", "¶"),
    HELP: ("Call help", "‼"),
    STOP_ALARM: ("Stop alarm", "■"),
    SLEEP: ("Sleep", "☾"),
    WAKE: ("Wake", "☼"),
    NEXT_PAGE: ("Next page", "»"),
    EMPTY: ("", "·"),
}
_UNKNOWN_SYMBOL = "□"
_COMMAND = re.compile(r"<([^<>:]+)(?::(.+))?>", re.DOTALL)


def word_key(word: str) -> str:
    """The key that completes the word being typed and adds a space."""
    return f"<word:{word}>"


def phrase_key(phrase: str) -> str:
    """The key that adds a saved phrase and a space."""
    return f"<phrase:{phrase}>"


def mark_key(mark: str) -> str:
    """The key that types punctuation in place of the space that a word or phrase key added."""
    return f"<mark:{mark}>"


def parse(key: str) -> tuple[str, str]:
    """Split a key into its command's name and its content. A key that is plain text has no name."""
    match = _COMMAND.fullmatch(key)
    return (match[1], match[2] or "") if match else ("", key)


def content(key: str) -> str:
    """The text that a key offers; empty for a command."""
    name, text = parse(key)
    return text if name in ("", "word", "phrase", "mark") else ""


def kind(key: str) -> Kind:
    if key in (EMPTY, WORD_SLOT, PHRASE_SLOT, ""):
        return "empty"
    if not content(key):
        return "command"
    return "suggestion" if parse(key)[0] in ("word", "phrase") else "character"


def caption(key: str) -> str:
    """Short text for the key's face."""
    if key in _FACES:
        return _FACES[key][0]
    if kind(key) == "empty":
        return ""
    if is_mark(key):
        return "\N{DOTTED CIRCLE}" + key
    return content(key) or parse(key)[0].replace("-", " ").capitalize()


def symbol(key: str) -> str:
    """The text that a key types, or one glyph that stands for a command."""
    return content(key) or _FACES.get(key, ("", _UNKNOWN_SYMBOL))[1]
