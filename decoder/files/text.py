"""Decoding the files that people type, however their editor or spreadsheet saved them."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from decoder.errors import SpellerError
from decoder.files.code_pages import EAST_ASIAN, find_code_page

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
# No-break, thin and ideographic spaces, which word processors and web pages put where a person sees a space.
_OTHER_SPACES = re.compile(r"[\xa0\u2000-\u200a\u202f\u205f\u3000]")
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

    Text that is not Unicode is read in the code page that its words show, and refused if they do not.
    """
    data = read_bytes(path, MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise SpellerError(f"{path} is over {MAX_BYTES // 2**20} MB, too large for a text file. Check the name.")
    stray = ""
    for encoding in _likely_encodings(path, data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        # Joined files keep a mark in the middle, and DOS tools end a file with Ctrl-Z.
        text = text.replace("\ufeff", "").rstrip("\x1a\x00")
        text = re.sub(r"\r+\n|[\r\x85\u2028\u2029]", "\n", text)
        if not (control := _CONTROL.search(text)):
            return unicodedata.normalize("NFC", text)
        line = 1 + text.count("\n", 0, control.start())
        stray = f": line {line} has the control character U+{ord(control[0]):04X}"
    raise SpellerError(f"{path} is not plain text{stray or ' in a known encoding'}. Save it as plain text in UTF-8.")


def plain_spaces(text: str) -> str:
    """Return the text with an ordinary space for each no-break or other special one. File names must keep theirs."""
    return _OTHER_SPACES.sub(" ", text)


def _likely_encodings(path: Path, data: bytes) -> Iterator[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            yield encoding
            return
    yield "utf-8"
    # In UTF-16, spaces, line ends and Latin letters all have a zero byte on the same side.
    even, odd = data[::2].count(0), data[1::2].count(0)
    if max(even, odd) > max(4 * min(even, odd), len(data) / 50):
        yield "utf-16-be" if even > odd else "utf-16-le"
    if not _CONTROL.search(data.decode("latin-1").rstrip("\x1a\x00")):
        yield _code_page(path, data)


def _code_page(path: Path, data: bytes) -> str:
    """Return the encoding of text that is not valid UTF-8, or ask for it to be saved again."""
    lines = data.splitlines()
    strays = [number for number, line in enumerate(lines, 1) if line.decode(errors="ignore").encode() != line]
    is_mostly_utf8 = 2 * len(strays) <= sum(not line.isascii() for line in lines)
    code_page = find_code_page(data)
    # Other code pages hardly ever make a valid UTF-8 letter, but the East Asian ones often do.
    if _UTF8_LETTERS.search(data) and (is_mostly_utf8 or code_page not in (*EAST_ASIAN, None)):
        raise SpellerError(f"{path} mixes UTF-8 with another encoding in line {strays[0]}. Retype that line.")
    if code_page is None:
        raise SpellerError(
            f"{path} is not in UTF-8 (see line {strays[0]}), and its encoding is unclear. Save it again as UTF-8."
        )
    return code_page
