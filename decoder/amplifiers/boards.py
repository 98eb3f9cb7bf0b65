"""The EEG boards that BrainFlow knows: their names, how each is reached, and where its electrodes usually go."""

import difflib
import functools
import re
from dataclasses import dataclass
from typing import Literal

from decoder.amplifiers.library import load_brainflow
from decoder.errors import SpellerError

# "serial" needs a port. "network" needs an IP address and "broadcast" a device id: without one, BrainFlow would search
# the network or take any headset on it. "bluetooth" takes an address but can do without. "direct" takes nothing.
Link = Literal["serial", "network", "broadcast", "bluetooth", "direct"]

# BrainFlow does not say how a board is reached. The first pattern that starts its name does. A board that a later
# BrainFlow adds counts as "network", so that it is never opened without an address.
_LINKS: tuple[tuple[str, Link], ...] = (
    (r".*-wifi|galea|biolistener", "network"),
    (r"crown|notion", "broadcast"),
    (r".*-bled|cyton|ganglion$|freeeeg|neuropawn|ironbci", "serial"),
    (r"muse|unicorn|ganglion-native|brainbit|callibri|enophone|brainalive|explore|aavaa|synchroni|ob\d", "bluetooth"),
    (r"synthetic|ant-neuro|pieeg", "direct"),
    (r".*", "network"),
)
# How the words of a name are written in a title, where a capital letter is not enough.
_TITLE_WORDS = {
    "aavaa": "AAVAA",
    "ant": "ANT",
    "biolistener": "BioListener",
    "bled": "(BLED112 dongle)",
    "brainalive": "BrainAlive",
    "brainbit": "BrainBit",
    "chan": "channels",
    "channels": "channels",
    "crown": "Neurosity Crown",
    "cyton": "OpenBCI Cyton",
    "daisy": "with Daisy",
    "ee": "EE",
    "eeg": "EEG",
    "explore": "Mentalab Explore",
    "freeeeg32": "FreeEEG32",
    "freeeeg128": "FreeEEG128",
    "ganglion": "OpenBCI Ganglion",
    "imu": "IMU",
    "ironbci": "IronBCI",
    "native": "(no dongle)",
    "neuropawn": "NeuroPawn",
    "notion": "Neurosity Notion",
    "ntl": "NTL",
    "ob3000": "OB3000",
    "ob5000": "OB5000",
    "pieeg": "PiEEG",
    "synthetic": "Synthetic test signal",
    "unicorn": "g.tec Unicorn",
    "wifi": "(Wi-Fi)",
}


@dataclass(frozen=True)
class Board:
    """A kind of headset. `name` is what --board takes, and `title` is for people.

    `electrodes` has a label for each EEG channel: the vendor's default placement, or numbers where there is none.
    `sfreq` is in Hz.
    """

    name: str
    title: str
    link: Link
    electrodes: tuple[str, ...]
    sfreq: float
    brainflow_id: int

    @property
    def needs_port(self) -> bool:
        return self.link == "serial"

    @property
    def needs_address(self) -> bool:
        return self.link in ("network", "broadcast")

    @property
    def takes_address(self) -> bool:
        """Whether an address, needed or not, picks one headset among several."""
        return self.needs_address or self.link == "bluetooth"


@functools.cache
def list_boards() -> tuple[Board, ...]:
    """Every board that has EEG channels, by title. None is opened."""
    brainflow = load_brainflow()
    boards = []
    for board_id in brainflow.BoardIds:
        if board_id == brainflow.BoardIds.NO_BOARD:
            continue
        description = brainflow.BoardShim.get_board_descr(board_id)
        if not (n_channels := len(description.get("eeg_channels", ()))):
            continue
        name = board_id.name.replace("_BOARD", "").replace("_", "-").lower()
        title = " ".join(_TITLE_WORDS.get(word, word.capitalize()) for word in name.split("-"))
        link = next(link for pattern, link in _LINKS if re.match(pattern, name))
        placement = description["eeg_names"].split(",") if "eeg_names" in description else []
        electrodes = placement if len(placement) == n_channels else map(str, range(1, n_channels + 1))
        boards.append(Board(name, title, link, tuple(electrodes), float(description["sampling_rate"]), int(board_id)))
    return tuple(sorted(boards, key=lambda board: board.title.casefold()))


def find_board(name: str) -> Board:
    """The board with this name, in any letter case and punctuation: "muse-2", "Muse 2" or "MUSE_2_BOARD"."""
    boards = {_bare(board.name): board for board in list_boards()}
    if board := boards.get(_bare(name)):
        return board
    nearest = difflib.get_close_matches(_bare(name), boards, n=1)
    guess = f" Did you mean {boards[nearest[0]].name}?" if nearest else ""
    names = ", ".join(sorted(board.name for board in boards.values()))
    raise SpellerError(f"There is no board {name!r}.{guess}\nChoose from: {names}.")


def _bare(name: str) -> str:
    return re.sub(r"[\W_]|board", "", name.casefold())
