"""What the XDF writer and readers agree on. The container is specified at https://github.com/sccn/xdf."""

from enum import IntEnum

import numpy as np

MAGIC = b"XDF:"
# The file header's element that marks a recording as our decoder's, and holds the version of this layout.
VERSION_ELEMENT = "speller_recording"
VERSION = 2
# Since version 2, the file header's element that holds a `LearningStart` as JSON, if the decoder was learning.
LEARNING_ELEMENT = "speller_learning"
EEG_STREAM, MARKER_STREAM, SELECTION_STREAM = 1, 2, 3
# Each sample opens with the size of its stamp.
STAMP_BYTES = 8
BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")


class Tag(IntEnum):
    FILE_HEADER = 1
    STREAM_HEADER = 2
    SAMPLES = 3
    CLOCK_OFFSET = 4
    BOUNDARY = 5
    STREAM_FOOTER = 6


def stamped_sample(n_channels: int, *, double: bool) -> np.dtype:
    return np.dtype([("stamp_bytes", "u1"), ("stamp", "<f8"), ("values", "<f8" if double else "<f4", (n_channels,))])
