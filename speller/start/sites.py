"""The places of the 10-10 system on a head seen from above, and how to find each in plain words."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from decoder.signal.channels import find_channels

# Where the P300 is usually read (Krusienski and others, 2008).
RECOMMENDED = ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "PO8", "Oz")

# Each row from left to right, front to back, with where it is.
_ROWS = (
    ("Fp1 Fpz Fp2", "the forehead"),
    ("AF7 AF3 AFz AF4 AF8", "the hairline"),
    ("F7 F5 F3 F1 Fz F2 F4 F6 F8", "the front of the head"),
    ("FT7 FC5 FC3 FC1 FCz FC2 FC4 FC6 FT8", "the front of the top of the head"),
    ("T7 C5 C3 C1 Cz C2 C4 C6 T8", "the line that runs over the top from ear to ear"),
    ("TP7 CP5 CP3 CP1 CPz CP2 CP4 CP6 TP8", "the back of the top of the head"),
    ("P7 P5 P3 P1 Pz P2 P4 P6 P8", "the crown, halfway from the top to the back"),
    ("PO7 PO3 POz PO4 PO8", "the back of the head"),
    ("O1 Oz O2", "the back of the head, just above the bump"),
)
# A longer row than this runs down the sides of the head.
_SHORT_ROW = 5


class Site(NamedTuple):
    """`x` is to the person's right and `y` towards the nose. The ring through Fpz, T7 and Oz has a radius of one."""

    name: str
    x: float
    y: float
    where: str


def _row_sites(row: int, names: list[str], where: str) -> list[Site]:
    """A diagram, not a measurement: each row bends from the midline to its two places on the ring."""
    ring_angle = math.pi * (row + 1) / (len(_ROWS) + 1)
    midline_y = 1 - 2 * row / (len(_ROWS) - 1)
    sites = []
    for column, name in enumerate(names):
        outwards = 2 * column / (len(names) - 1) - 1
        x = outwards * math.sin(ring_angle)
        y = midline_y + outwards**2 * (math.cos(ring_angle) - midline_y)
        side = "in the middle" if not outwards else "on the left" if outwards < 0 else "on the right"
        if abs(outwards) == 1 and len(names) > _SHORT_ROW:
            side = f"low down {side}"
        sites.append(Site(name, x, y, f"{where}, {side}"))
    return sites


SITES = (
    *(site for row, (names, where) in enumerate(_ROWS) for site in _row_sites(row, names.split(), where)),
    Site("TP9", -1.15, -0.44, "the bone behind the left ear"),
    Site("TP10", 1.15, -0.44, "the bone behind the right ear"),
)


def find_sites(labels: Sequence[str]) -> list[Site | None]:
    """The site that each label names, or None."""
    places = find_channels(labels, [site.name for site in SITES])
    return [None if place is None else SITES[place] for place in places]


def move_lead(labels: Sequence[str], lead: int, name: str) -> tuple[str, ...]:
    """The labels once lead number `lead`, from 0, is at `name`. A lead that was there takes this one's old place."""
    moved = list(labels)
    (displaced,) = find_channels([name], labels)
    if displaced is not None:
        # A lead's own number must not pass to another lead.
        moved[displaced] = str(displaced + 1) if labels[lead].isdecimal() else labels[lead]
    moved[lead] = name
    return tuple(moved)
