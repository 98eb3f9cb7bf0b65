"""The text header of a BCI2000 .dat file: sizes, state definitions and parameters."""

import re
from dataclasses import dataclass
from urllib.parse import unquote_to_bytes

import numpy as np

from decoder.recordings.limits import COPY_AGAIN, Unreadable, check_channels, check_claim

_MAX_HEADER_BYTES = 16 * 2**20
_MAX_STATE_BYTES = 65_536
_MAX_NESTING = 4
_SAMPLE_TYPES = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(\D*)")
_CLOSERS = {"{": "}", "[": "]"}


@dataclass(frozen=True)
class Matrix:
    rows: list[list["str | Matrix"]]


@dataclass(frozen=True)
class Header:
    """`states` maps a name to its first bit and its number of bits. `parameters` holds each one's undecoded words."""

    n_bytes: int
    frame: np.dtype
    n_channels: int
    states: dict[str, tuple[int, int]]
    parameters: dict[str, list[str]]
    lists: set[str]

    def value(self, name: str) -> str:
        return _unescape(next(iter(self.parameters.get(name, [])), "%"))

    def values(self, name: str) -> list[str]:
        """A list's entries. Some lists were single values in older files."""
        if name not in self.lists:
            return [self.value(name)] if name in self.parameters else []
        words = self.parameters[name][::-1]
        return [_unescape(_take(words)) for _ in _dimension(words)]

    def matrix(self, name: str) -> Matrix:
        return _matrix(self.parameters.get(name, ["0", "0"])[::-1], depth=0)


def parse_header(data: bytes) -> Header:
    first_line = data[:256].partition(b"\n")[0].decode("latin-1")
    fields = {name.lower(): value for name, value in re.findall(r"(\w+)=\s*(\S+)", first_line)}
    try:
        n_bytes, n_channels = int(fields["headerlen"]), int(fields["sourcech"])
        n_state_bytes = int(fields.get("statevectorlen") or fields["statevectorlength"])
    except (KeyError, ValueError):
        raise Unreadable(f"the first line of its BCI2000 header is damaged. {COPY_AGAIN}") from None
    check_claim("bytes of header", n_bytes, 1, _MAX_HEADER_BYTES)
    check_channels(n_channels)
    check_claim("bytes of states a sample", n_state_bytes, 1, _MAX_STATE_BYTES)
    if n_bytes > len(data):
        raise Unreadable(f"it is cut short inside its header, at {len(data):,} of {n_bytes:,} bytes. {COPY_AGAIN}")
    sample_type = fields.get("dataformat", "int16")
    if sample_type not in _SAMPLE_TYPES:
        raise Unreadable(f"its samples are {sample_type!r}. Save them as int16, int32 or float32.")

    states, parameters, lists = {}, {}, set()
    for line in data[:n_bytes].splitlines()[1:]:
        words = [word.decode("latin-1") for word in line.split()]
        if len(words) >= 3 and "=" in words[2]:
            name, _, first = words[2].partition("=")
            rest = words[3 : words.index("//", 3)] if "//" in words[3:] else words[3:]
            parameters[name] = [first, *rest] if first else rest
            if words[1].endswith("list"):
                lists.add(name)
        elif len(words) == 5 and all(re.fullmatch(r"[0-9]{1,12}", word) for word in words[1:]):
            states[words[0]] = (8 * int(words[3]) + int(words[4]), int(words[1]))
    frame = np.dtype([("signal", _SAMPLE_TYPES[sample_type], (n_channels,)), ("states", "u1", (n_state_bytes,))])
    return Header(n_bytes, frame, n_channels, states, parameters, lists)


def quantity(text: str, name: str) -> tuple[float, str]:
    """Split the value of the parameter `name`, such as 256Hz, into its number and its unit."""
    match = _QUANTITY.fullmatch(text)
    if not match or not np.isfinite(float(match[1])):
        raise Unreadable(f"its {name} is {text[:20]!r}, which is not a number. {COPY_AGAIN}")
    return float(match[1]), match[2]


def _unescape(word: str) -> str:
    if word in ("%", "%0", "%00"):
        return ""
    raw = unquote_to_bytes(word.replace("%%", "%25").encode("latin-1"))
    try:
        return raw.decode()
    except UnicodeError:
        return raw.decode("cp1252", "replace")


def _take(words: list[str]) -> str:
    """Take the next word. `words` is reversed, so that this costs nothing."""
    if not words:
        raise Unreadable(f"a list in its BCI2000 header is shorter than it claims. {COPY_AGAIN}")
    return words.pop()


def _dimension(words: list[str]) -> list[str]:
    """Take a size, which is a count or a bracketed list of labels, and return a label for each entry."""
    word = _take(words)
    if word[0] not in _CLOSERS:
        if not re.fullmatch(r"[0-9]{1,18}", word):
            raise Unreadable(f"its BCI2000 header has {word[:20]!r} where a size belongs. {COPY_AGAIN}")
        check_claim("entries in a list", int(word), 0, max(len(words), 16))
        return [""] * int(word)
    labels = [word]
    while not labels[-1].endswith(_CLOSERS[word[0]]):
        labels.append(_take(words))
    return [_unescape(label) for label in " ".join(labels)[1:-1].split()]


def _matrix(words: list[str], depth: int) -> Matrix:
    check_claim("levels of nested matrices", depth, 0, _MAX_NESTING)
    rows, columns = _dimension(words), _dimension(words)
    return Matrix([[_cell(words, depth) for _ in columns] for _ in rows])


def _cell(words: list[str], depth: int) -> str | Matrix:
    word = _take(words)
    if word != "{" or words[-1:] != ["matrix"]:
        return _unescape(word)
    words.pop()
    nested = _matrix(words, depth + 1)
    while _take(words) != "}":
        pass
    return nested
