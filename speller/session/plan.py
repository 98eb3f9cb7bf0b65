"""What a session asks of its task."""

from dataclasses import dataclass
from typing import Protocol

from decoder.messages import Selection, Status
from decoder.stopping import StopRule
from speller.display.view import KeyboardView
from speller.session.carer import CarerNeed


@dataclass(frozen=True)
class Plan:
    """One trial. With `sequences` it ends after that many; otherwise it ends when the decoder has decided.

    The other fields are as in `Board`.
    """

    view: KeyboardView
    prior: tuple[float, ...] | None = None
    target: int | None = None
    stop: StopRule | None = None
    reading_s: float = 0.0
    sequences: int | None = None
    retracted: tuple[int, ...] = ()
    costs: tuple[float, ...] | None = None
    alternate: bool = True
    # False while suggestions are still to come. Such a plan is only for showing.
    final: bool = True


class Task(Protocol):
    """What the trials are for."""

    @property
    def done(self) -> bool: ...

    @property
    def warning(self) -> str: ...

    @property
    def carer_needed(self) -> CarerNeed | None:
        """Why the typist may be stranded although trials go on. The carer is called if it lasts."""

    def plan(self, *, waiting: bool = True) -> Plan:
        """The next trial. Asked again, unchanged, if that one is cancelled. Unless `waiting`, it is final."""

    def hear(self, status: Status) -> None:
        """Take the decoder's latest word on how learning or calibration is going."""

    def conclude(self, selection: Selection | None, seconds: float) -> None:
        """The trial is over. There is no selection after a fixed number of sequences."""

    def silence(self) -> bool:
        """A carer has pressed a key. Return whether that stopped an alarm."""

    def rest(self, resting: bool) -> None:
        """The carer has said that the cap is off, or on again. A task that can sleep does so."""

    def new_message(self) -> None:
        """The carer has asked for the text to be cleared."""
