"""Unpacking a gzipped recording, within the limit on a recording's size."""

import gzip
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from decoder.recordings.limits import check_file_size, damage_refused

_MAGIC = b"\x1f\x8b"
_BLOCK_BYTES = 2**20


def unpacked_head(head: bytes) -> bytes:
    """Return how a file starts once it is unpacked, given how it starts on disk."""
    if head.startswith(_MAGIC):
        with suppress(zlib.error):
            return zlib.decompressobj(wbits=16 + zlib.MAX_WBITS).decompress(head, max_length=len(head) + 1024)
    return head


def unpacked_bytes(path: Path) -> bytes:
    """Return a file's bytes, unpacked if it is gzipped. A cut file gives what comes before the cut."""
    with path.open("rb") as file:
        if file.read(len(_MAGIC)) != _MAGIC:
            return path.read_bytes()
    with damage_refused("gzip"):
        # Measuring first keeps a small file that unpacks to a huge one from filling the memory.
        n_bytes = 0
        for block in _blocks(path):
            n_bytes += len(block)
            check_file_size(n_bytes)
        return b"".join(_blocks(path))


def _blocks(path: Path) -> Iterator[bytes]:
    with gzip.open(path) as file, suppress(EOFError):
        while block := file.read1(_BLOCK_BYTES):
            yield block
