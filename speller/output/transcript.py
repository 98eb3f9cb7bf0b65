"""A timestamped record of what was typed and said: one versioned JSON object a line, only ever appended to."""

from datetime import datetime
from pathlib import Path
from typing import Literal

import msgspec

from decoder.errors import SpellerError
from decoder.files.private import open_append
from speller.output.actions import Action, Speak, Typed

VERSION = 1


class Entry(msgspec.Struct, frozen=True, kw_only=True):
    """`text` is the whole message: as the key left it, or as it was spoken."""

    v: int = VERSION
    time: datetime
    event: Literal["key", "speak", "alarm-on", "alarm-off"]
    key: str = ""
    text: str = ""


class _Versioned(msgspec.Struct):
    v: int


def append_entry(path: Path, action: Action, time: datetime) -> None:
    if isinstance(action, Typed):
        entry = Entry(time=time, event="key", key=action.key, text=action.text)
    elif isinstance(action, Speak):
        entry = Entry(time=time, event="speak", text=action.text)
    else:
        entry = Entry(time=time, event="alarm-on" if action.on else "alarm-off")
    line = msgspec.json.encode(entry) + b"\n"
    with open_append(path) as file:
        if _ends_mid_line(path):
            line = b"\n" + line
        while line:
            line = line[file.write(line) :]


def read_transcript(path: Path) -> list[Entry]:
    """Return every whole entry. A line cut short by a crash or a full disk is skipped."""
    try:
        lines = path.read_bytes().splitlines()
    except OSError as error:
        raise SpellerError(f"Cannot read the transcript {path}: {error.strerror}.") from error
    entries = []
    for line in lines:
        try:
            if msgspec.json.decode(line, type=_Versioned).v > VERSION:
                raise SpellerError(f"{path} was written by a newer version of the speller. Upgrade to read it.")
            entries.append(msgspec.json.decode(line, type=Entry))
        except (msgspec.DecodeError, UnicodeError):
            continue
    if len(lines) > 1 and not entries:
        raise SpellerError(f"{path} is not a transcript. Choose a file that `speller type` wrote.")
    return entries


def _ends_mid_line(path: Path) -> bool:
    if not path.stat().st_size:
        return False
    with path.open("rb") as file:
        file.seek(-1, 2)
        return file.read(1) != b"\n"
