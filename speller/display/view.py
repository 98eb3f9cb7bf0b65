"""What a display shows and how it drives the program. Plain data, so that all logic runs without Qt."""

from dataclasses import dataclass
from typing import Literal, Protocol

from decoder.arrays import Floats

Grade = Literal["green", "amber", "red", "unused"]
CarerKey = Literal["pause", "quit", "continue", "other", "cap-off", "sound-test", "new-message"]


@dataclass(frozen=True)
class Banner:
    """A word to the carer at the top of the screen, clear of the keys. It is `urgent` while they are being called."""

    title: str
    text: str
    urgent: bool = False


@dataclass(frozen=True)
class KeyboardView:
    """The keyboard. During a trial only `lit` changes."""

    keys: tuple[str, ...]
    columns: int
    lit: frozenset[int] = frozenset()
    # Between trials: the key to attend to next when copy-spelling, and the key just selected.
    cue: int | None = None
    chosen: int | None = None
    text: str = ""
    # The sentence being copied, and the place in it of the character now wanted.
    goal: str = ""
    goal_position: int | None = None
    status: str = ""
    warning: str = ""
    # Why flashing has stopped, shown large over the keys.
    notice: str = ""
    # Says that the EEG is not the typist's own: "SIMULATED" or "REPLAY".
    badge: str = ""
    asleep: bool = False
    alarm: bool = False
    banner: Banner | None = None
    # The code of the typist's language, in which the keys are captioned.
    language: str = "en"


@dataclass(frozen=True, eq=False)
class Electrode:
    """One row of the signal check. `trace` is a few seconds of filtered signal; +-1 fills the row."""

    label: str
    grade: Grade
    advice: str
    trace: Floats


@dataclass(frozen=True, eq=False)
class SignalView:
    title: str
    electrodes: tuple[Electrode, ...] = ()
    problems: tuple[str, ...] = ()
    status: str = ""
    banner: Banner | None = None


@dataclass(frozen=True)
class MessageView:
    """A heading and a few lines, with a progress bar from 0 to 1 while work goes on."""

    title: str
    lines: tuple[str, ...] = ()
    progress: float | None = None
    status: str = ""
    badge: str = ""


View = KeyboardView | SignalView | MessageView


class Activity(Protocol):
    """One step of a command, such as the signal check or typing. Times are `pylsl.local_clock()` seconds."""

    @property
    def view(self) -> View: ...

    @property
    def finished(self) -> bool: ...

    @property
    def wake_fd(self) -> int | None:
        """A socket whose becoming readable calls for an early `tick`."""

    def tick(self, now: float) -> float:
        """Do what is due, and return the absolute time of the next deadline. Early calls are harmless."""

    def shown(self, time: float) -> None:
        """The view, changed by the last tick, reached the screen at `time`. Called before the next tick."""

    def press(self, key: CarerKey) -> None: ...


class Display(Protocol):
    """A window, or the terminal when headless."""

    @property
    def frame_s(self) -> float:
        """The screen's refresh period."""

    def run(self, activity: Activity) -> None:
        """Drive the activity until it has finished. Its exceptions propagate."""

    def copy(self, text: str) -> None:
        """Put text on the clipboard."""

    def close(self) -> None: ...
