"""Decoding the files that people type, however their editor or spreadsheet saved them."""

import codecs
import locale
import re
import sys
import unicodedata
from pathlib import Path

from decoder.errors import SpellerError

MAX_BYTES = 64 * 2**20

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UTF8_LETTERS = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]|(?:[\xce-\xd1][\x80-\xbf]){3}")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def read_bytes(path: Path, limit: int) -> bytes:
    """Return up to `limit` bytes, or say plainly why the file cannot be read."""
    try:
        if path.is_dir():
            raise SpellerError(f"{path} is a folder. Name a file in it.")
        with path.open("rb") as file:
            return file.read(limit)
    except FileNotFoundError:
        raise SpellerError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise SpellerError(f"{path} cannot be read: {error.strerror}. Check its permissions.") from None


def read_text(path: Path) -> str:
    """Return the file's text with "\\n" line ends, composed accents and no byte-order mark.

    Text that is not Unicode is read in the system's code page on Windows, and in Windows-1252 elsewhere.
    """
    data = read_bytes(path, MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise SpellerError(f"{path} is over {MAX_BYTES // 2**20} MB, too large for a text file. Check the name.")
    stray = ""
    for encoding in _likely_encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            # A code page hardly ever makes a valid UTF-8 letter, so this is UTF-8 with some other text pasted in.
            if encoding == "utf-8" and _UTF8_LETTERS.search(data) and b"\0" not in data:
                line = 1 + data.count(b"\n", 0, error.start)
                raise SpellerError(
                    f"{path} mixes UTF-8 with another encoding in line {line}. Retype that line."
                ) from None
            continue
        # Joined files keep a mark in the middle, and DOS tools end a file with Ctrl-Z.
        text = text.replace("\ufeff", "").rstrip("\x1a\x00")
        text = re.sub(r"\r+\n|[\r\x85\u2028\u2029]", "\n", text)
        if not (control := _CONTROL.search(text)):
            return unicodedata.normalize("NFC", text)
        line = 1 + text.count("\n", 0, control.start())
        stray = f": line {line} has the control character U+{ord(control[0]):04X}"
    raise SpellerError(f"{path} is not plain text{stray or ' in a known encoding'}. Save it as plain text in UTF-8.")


def _likely_encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    encodings = ["utf-8", locale.getencoding() if sys.platform == "win32" else "cp1252"]
    # In UTF-16, spaces, line ends and Latin letters all have a zero byte on the same side.
    even, odd = data[::2].count(0), data[1::2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(data) / 50):
        encodings.append("utf-16-be" if even > odd else "utf-16-le")
    return encodings
