"""One trial's keys, and how the decoder is to choose among them."""

from dataclasses import dataclass

from decoder.stopping import StopRule


@dataclass(frozen=True)
class Board:
    """Keys are listed row by row. `reading_s` is the extra pause needed to read what is new on them.

    `retracted` are the earlier trials whose keys the last selection took back, and `costs` what each key would cost if
    it were selected wrongly. With `alternate`, rows and columns take strict turns.
    """

    keys: tuple[str, ...]
    columns: int
    prior: tuple[float, ...]
    stop: StopRule
    reading_s: float
    retracted: tuple[int, ...] = ()
    costs: tuple[float, ...] | None = None
    alternate: bool = True
