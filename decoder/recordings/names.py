"""Other programs' names for keys and channels, turned into ours."""

import re
from collections.abc import Iterable, Sequence

from decoder.recordings.limits import check_channels, check_sfreq
from decoder.source import Source

BLANK = "<blank>"
# The keyboard of Farwell and Donchin as BCI2000 ships it, for formats that do not store their own.
STANDARD_KEYS = tuple("ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789 ")

_PREFIXES = {"": 1e6, "m": 1e3, "milli": 1e3, "u": 1.0, "mu": 1.0, "\u03bc": 1.0, "micro": 1.0, "n": 1e-3}
_SPACES = {"sp", "space", "spc"}
_COMMANDS = {
    "bs": "backspace",
    "bksp": "backspace",
    "dw": "delete-word",
    "deleteword": "delete-word",
}


def to_microvolts(unit: str) -> float | None:
    """Return the factor from a unit to microvolts, or None if it is not a voltage."""
    match = re.fullmatch(r"(.*?)v(?:olts?)?", unit.strip().casefold())
    return _PREFIXES.get(match[1]) if match else None


def command_key(name: str) -> str:
    name = re.sub(r"[\s_]+", "-", name.strip().lower())
    return " " if name in _SPACES else f"<{_COMMANDS.get(name, name)}>"


def key_name(label: str) -> str:
    """Name a key by the text that it types, or in angle brackets if it is a command."""
    if not label:
        return BLANK
    if label == "_" or label.isspace() or label in ("Sp", "Space", "space", "SPACE"):
        return " "
    if command := re.fullmatch(r"<([^<>]+)>", label):
        return command_key(command[1])
    # Upper case must not turn one letter into two, as it would with ß.
    return "".join(letter.upper() if len(letter.upper()) == 1 else letter for letter in label)


def key_names(labels: Sequence[str]) -> tuple[str, ...]:
    """Name a whole keyboard. An underscore stands for space only where no other key does."""
    has_space = any(key_name(label) == " " for label in labels if label != "_")
    return tuple("_" if label == "_" and has_space else key_name(label) for label in labels)


def make_source(
    name: str,
    sfreq: float,
    n_channels: int,
    labels: Sequence[str] = (),
    units: Sequence[str] = (),
    types: Sequence[str] = (),
) -> Source:
    """Describe a file's channels, with every label present, bare and different from the others."""
    check_channels(n_channels)
    check_sfreq(sfreq)

    def padded(values: Sequence[str]) -> tuple[str, ...]:
        return (*(value.strip() for value in values[:n_channels]), *[""] * (n_channels - len(values)))

    bare = (re.sub(r"(?i)^EEG[ _:-]+", "", label) or str(number) for number, label in enumerate(padded(labels), 1))
    return Source(name, float(sfreq), _unique(bare), padded(units), padded(types))


def _unique(labels: Iterable[str]) -> tuple[str, ...]:
    taken: dict[str, str] = {}
    for label in labels:
        candidate, copy = label, 1
        while candidate.casefold() in taken:
            copy += 1
            candidate = f"{label}-{copy}"
        taken[candidate.casefold()] = candidate
    return tuple(taken.values())
