"""From launch to the home page: the settings, the person, and their first set-up."""

from collections.abc import Callable
from contextlib import closing
from functools import partial

from PyQt5.QtCore import QLockFile

from decoder.files.private import make_directory
from decoder.settings import Settings
from speller.home import User, home_directory
from speller.runs.station import prepare_network
from speller.start.choices import Person, UnreadableChoices, last_person, set_choices_aside
from speller.start.countdown import Mode
from speller.start.equipment import set_up
from speller.start.home import show_home
from speller.start.pages.message import PassingPage
from speller.start.people import choose_person
from speller.start.visit import Visit
from speller.start.widgets import Action
from speller.start.window import StartWindow


def run_window(read_settings: Callable[[], Settings], name: str | None = None) -> None:
    """Run until the carer closes the window. It opens on the person with this `name`, or else on the last one."""
    with closing(Launch(read_settings, name)) as launch:
        while not launch.visit.window.closed:
            launch.visit.step()


class Launch:
    """The settings are read in here, so that a mistake in them shows in the window."""

    def __init__(self, read_settings: Callable[[], Settings], name: str | None = None) -> None:
        self.visit = Visit(StartWindow())
        self._name = name
        self._lock: QLockFile | None = None
        begin = partial(self._begin, read_settings)
        self.visit.ways_on = {"Try again": begin, "Close": self.visit.finish}
        self.visit.attempt(begin)

    def close(self) -> None:
        self.visit.close()
        self.visit.window.deleteLater()
        if self._lock:
            self._lock.unlock()

    def _begin(self, read_settings: Callable[[], Settings]) -> None:
        visit = self.visit
        visit.base = read_settings()
        if not self._is_alone():
            advice = "Use that window, or close it first. Two would compete for the headset and the screen."
            ways_on: dict[str, Action] = {
                "Close this one": visit.finish,
                "Try again": partial(self._begin, read_settings),
            }
            # It may be covering the typist's keyboard, so it goes away by itself.
            visit.show(PassingPage("The speller is already open", [advice], ways_on, None))
            return
        prepare_network(visit.base)
        visit.ways_on = {"Choose a person": partial(self._choose_person, None), "Close": visit.finish}
        if name := self._name or last_person(visit.base):
            self._open(name, "automatic")
        else:
            self._choose_person(None)

    def _is_alone(self) -> bool:
        """An icon that is slow to answer gets clicked again. The lock of a process that has died counts for nothing."""
        lock = self._lock or QLockFile(str(make_directory(home_directory(self.visit.base)) / "start.lock"))
        self._lock = lock
        lock.setStaleLockTime(0)
        # A disk that is too full for a lock is no reason not to type.
        return lock.isLocked() or lock.tryLock(0) or lock.error() != QLockFile.LockError.LockFailedError

    def _choose_person(self, back: Action | None) -> None:
        choose_person(self.visit, self._open, back)

    def _open(self, name: str, mode: Mode = "waiting") -> None:
        """Only a launch goes on to typing by itself. A carer who has been clicking says when."""
        visit, choose_again = self.visit, partial(self._choose_person, None)

        def start_afresh() -> None:
            set_choices_aside(User(visit.base, name))
            self._open(name)

        visit.ways_on = {"Choose a person": choose_again, "Close": visit.finish}
        try:
            person = Person(visit.base, name)
        except UnreadableChoices as error:
            lines = str(error).splitlines()[0], "Their models, words and messages are not affected."
            ways_on: dict[str, Action] = {"Choose everything again": start_afresh}
            visit.warn(f"The choices for {name} cannot be read", *lines, ways_on=ways_on, back=choose_again)
            return
        visit.welcome(person)
        if person.has_done("set-up"):
            self._go_home(mode)
        else:
            # Nobody is called while a cap goes on for the first time.
            visit.mode = "stopped"
            set_up(visit, self._go_home, choose_again)

    def _go_home(self, mode: Mode = "waiting") -> None:
        self.visit.person.remember()
        self.visit.mode = mode
        show_home(self.visit, self._choose_person)
