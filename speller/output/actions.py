"""What the keyboard asks of the world outside it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Typed:
    """A key was selected, and left this text."""

    key: str
    text: str


@dataclass(frozen=True)
class Speak:
    """Say the message, and pass it on to the clipboard and to another application."""

    text: str


@dataclass(frozen=True)
class Alarm:
    on: bool


Action = Typed | Speak | Alarm
