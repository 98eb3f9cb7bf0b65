"""What every part of the window shares from launch to closing: the person, their amplifier and the carer's call."""

import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import TypeVar

from pylsl import local_clock

from decoder.errors import SpellerError
from decoder.libraries import loading_problem
from decoder.settings import Settings
from speller.output.alarm import Sounder
from speller.output.sounds import CARER_CALL
from speller.runs.messages import explain
from speller.session.carer import IGNORE_KEYS_S, CarerCall, CarerNeed
from speller.start.choices import Person
from speller.start.countdown import Mode
from speller.start.listening import Listener, connection_of
from speller.start.pages.message import MessagePage, WaitingPage
from speller.start.widgets import Action, Page
from speller.start.window import StartWindow

T = TypeVar("T")

_NOT_TYPING = CarerNeed("The keyboard is not showing, so the typist cannot call for help.")


class Visit:
    """`base` is config.toml. `ways_on` are what the page of an error offers."""

    def __init__(self, window: StartWindow) -> None:
        self.window = window
        self.base = Settings()
        self.mode: Mode = "stopped"
        self.ways_on: dict[str, Action] = {}
        self._person: Person | None = None
        self._listener: Listener | None = None
        self._bell = Sounder(CARER_CALL)
        self._call = CarerCall()
        self._need = _NOT_TYPING

    @property
    def person(self) -> Person:
        assert self._person is not None
        return self._person

    @property
    def settings(self) -> Settings:
        return self._person.settings if self._person else self.base

    @property
    def headset_stream(self) -> str:
        return self._listener.headset_stream if self._listener else ""

    def welcome(self, person: Person) -> None:
        self._person = person
        self._call.all_well()
        self._call = CarerCall(person.settings.carer.call_after_s, self._bell)

    def listener(self) -> Listener:
        """That of the amplifier now chosen, which is opened if need be."""
        if self._listener is None or self._listener.connection != connection_of(self.settings.amplifier):
            self._stop_listening()
            self._listener = Listener(self.settings)
        self._listener.update(local_clock(), self.settings.amplifier)
        return self._listener

    def show(self, page: Page) -> None:
        self.window.turn_to(page)
        self.window.appear(self.settings.screen.monitor)

    def tell(self, title: str, *lines: str, ways_on: dict[str, Action], back: Action | None = None) -> None:
        self.show(MessagePage(title, lines, ways_on, back, warn=False))

    def warn(self, title: str, *lines: str, ways_on: dict[str, Action], back: Action | None = None) -> None:
        self.show(MessagePage(title, lines, ways_on, back, warn=True))

    def wait_for(self, title: str, work: Callable[[], T], then: Callable[[T], object], back: Action | None) -> None:
        self.show(WaitingPage(title, in_background(work), then, back))

    def call_carer(self, reason: str) -> None:
        """Without the usual wait, for when the carer may have left and nothing will go on by itself."""
        self._need = CarerNeed(reason, at_once=True)

    def leave_for_keyboard(self) -> None:
        """A session has a call of its own."""
        self._call.all_well()
        self.window.touched = False
        self.window.turn_to(Page(""))
        self.window.vanish()
        if self._listener:
            self._listener.pause()

    def attempt(self, action: Action) -> None:
        """Whatever goes wrong is shown, with a way on."""
        try:
            action()
        except (SpellerError, OSError) as error:
            self.warn("That did not work", *explain(error).splitlines(), ways_on=self.ways_on)
        except Exception as error:
            if problem := loading_problem(error):
                self.warn("That did not work", *problem.splitlines(), ways_on=self.ways_on)
                return
            with suppress(OSError):
                traceback.print_exc()
            advice = "This is a fault in the speller. If it comes back, report these words:"
            self.warn("Something went wrong", advice, f"{type(error).__name__}: {error}", ways_on=self.ways_on)

    def step(self) -> None:
        """Wait a tenth of a second at most, and do what is due."""
        self.window.wait()
        page = self.window.page
        while page.pending and page is self.window.page:
            self.attempt(page.pending.popleft())
        if not self.window.closed:
            self.attempt(self._keep_listening)
            self.attempt(lambda: self.window.page.tick(local_clock()))
        self._watch_over_typist()

    def finish(self) -> None:
        self.window.closed = True

    def close(self) -> None:
        self.window.turn_to(Page(""))
        self.window.vanish()
        self._bell.close()
        self._stop_listening()

    def _watch_over_typist(self) -> None:
        """Nobody can type or call from this window, so it calls the carer if they leave it showing."""
        if self.window.touched and self._call.banner:
            self.window.ignore_clicks(IGNORE_KEYS_S)
        if self.window.touched or self.mode == "stopped":
            self.window.touched, self._need = False, _NOT_TYPING
            self._call.all_well()
        else:
            self._call.watch(local_clock(), CarerNeed(self._call.warning) if self._call.warning else self._need)
        self.window.show_banner(self._call.banner)

    def _keep_listening(self) -> None:
        """On every page, so that the verdict is fresh whenever it is asked for."""
        try:
            if self._listener:
                self.listener()
        except Exception:
            # Or the error's page would be made anew at every step, and take no click.
            self._stop_listening()
            raise

    def _stop_listening(self) -> None:
        if self._listener:
            self._listener.close()
            self._listener = None


def in_background(work: Callable[[], T]) -> Future[T]:
    """Unlike an executor's, this thread does not keep the program from ending."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:  # Raised again by `result`, on the window's thread.
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future
