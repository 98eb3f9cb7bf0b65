"""The event table at the end of a version 1 GDF file.

64-bit builds of OpenViBE may write the number of events in eight bytes instead of four. MNE then gives each event
the time of the one before it, which moves a flash's onset to its end. So the table is read here.
"""

import struct
from pathlib import Path

import numpy as np

from decoder.arrays import Ints

_FIXED_HEADER_BYTES = 256
# GDF's codes for the types of sample, and the bytes that each takes.
_SAMPLE_BYTES = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 8, 8: 8, 16: 4, 17: 8}


def read_events(path: Path) -> tuple[Ints, Ints]:
    """Return each event's sample, counted from 0, and its code. A file that lost its table has no events."""
    with path.open("rb") as file:
        header_bytes, n_records, n_channels = struct.unpack("<184xq44xq8xI", file.read(_FIXED_HEADER_BYTES))
        file.seek(_FIXED_HEADER_BYTES + 216 * n_channels)
        counts, types = np.frombuffer(file.read(8 * n_channels), "<u4").reshape(2, n_channels).tolist()
        record_bytes = sum(count * _SAMPLE_BYTES[kind] for count, kind in zip(counts, types, strict=True))
        file.seek(header_bytes + n_records * record_bytes)
        table = file.read()

    # The table is a mode, a rate of three bytes and a count; then all the positions, then all the codes.
    n_events = int.from_bytes(table[4:8], "little")
    event_bytes = 12 if table[:1] == b"\x03" else 6
    start = len(table) - n_events * event_bytes
    if start < 8:
        return np.empty(0, int), np.empty(0, int)
    start = 12 if start == 12 and not any(table[8:12]) else 8
    positions = np.frombuffer(table, "<u4", n_events, start)
    codes = np.frombuffer(table, "<u2", n_events, start + positions.nbytes)
    return positions.astype(int) - 1, codes.astype(int)
