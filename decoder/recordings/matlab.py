"""The MATLAB layouts of BNCI Horizon 2020."""

from pathlib import Path

import numpy as np
import scipy.io

from decoder.recordings import flashes
from decoder.recordings.limits import damage_refused
from decoder.recordings.names import make_source
from decoder.recordings.recording import Recording

_GUGER_CHANNELS = ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "Oz", "PO8")
_GUGER_KEYBOARD = flashes.Keyboard(tuple("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"), 6)


def recognises(head: bytes) -> bool:
    return head.startswith(b"MATLAB")


def read(path: Path) -> Recording:
    with damage_refused("MATLAB"):
        variables = scipy.io.loadmat(path, simplify_cells=True)
        person = next(value for value in variables.values() if isinstance(value, dict))
    runs = []
    for rows in (person["train"], person["test"]):
        codes = rows[9].astype(int)
        onsets = flashes.find_onsets(codes)
        lit = flashes.lit_by_codes(codes[onsets], _GUGER_KEYBOARD.rows_and_columns(rows_first=False))
        characters = flashes.make_characters(_GUGER_KEYBOARD, onsets / 256, lit, rows[10, onsets] > 0)
        runs.append(flashes.Run(np.ascontiguousarray(rows[1:9].T), characters))
    source = make_source(path.stem, 256, 8, _GUGER_CHANNELS, ["uV"] * 8, ["EEG"] * 8)
    return flashes.join_runs(path.name, "BNCI 003-2015", source, runs, flashes.flash_seconds(codes, len(onsets), 256))
