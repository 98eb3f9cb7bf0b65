"""The home page's logic: it watches the signal, and goes on to typing by itself once that is good."""

import math
from collections.abc import Callable
from functools import partial

from decoder.errors import SpellerError
from speller.runs.messages import explain
from speller.runs.typing import Typing, starting_model
from speller.start import sessions
from speller.start.countdown import Countdown, Mode
from speller.start.equipment import show_amplifiers, show_electrodes, show_sound
from speller.start.everyday import show_settings
from speller.start.listening import LISTENING, LOOKING, Lead, Listener, without_commands
from speller.start.lists import show_phrases, show_words
from speller.start.pages.home import HomePage
from speller.start.records import show_models, show_report
from speller.start.sites import find_sites
from speller.start.visit import Visit, in_background
from speller.start.widgets import Action
from speller.ui import drawing as d
from speller.ui.application import monitor_warning

_MODES: dict[Mode, str] = {
    "automatic": "",
    "waiting": "Choose Start typing when you are ready.",
    "stopped": "Nobody will be called until you choose Start typing. The message is kept.",
}


def show_home(visit: Visit, change_person: Callable[[Action], object], *, afresh: bool = False) -> None:
    """`change_person` is given the way back. With `afresh`, typing starts from nothing and not from their model."""
    _Home(visit, change_person, afresh)


def _leads_of(typing: Typing | None) -> list[Lead]:
    """Where the electrodes were last time, for an amplifier that is not on yet."""
    return [Lead(label, "unused") for label in typing.model.channels] if typing and typing.model else []


def _about_signal(listener: Listener) -> str:
    if listener.verdict and listener.verdict[1].problems:
        return listener.verdict[1].problems[0]
    placed = any(find_sites([lead.label for lead in listener.leads]))
    return "The signal is good." if placed else "The signal is good. To see it on the head, choose Electrodes."


class _Home:
    def __init__(self, visit: Visit, change_person: Callable[[Action], object], afresh: bool) -> None:
        self._visit = visit
        self._start_afresh = partial(show_home, visit, change_person, afresh=True)
        self._again = again = partial(show_home, visit, change_person)
        visit.ways_on = {"Back to the start": again, "Change person": partial(change_person, again)}
        settings, user = visit.settings, visit.person.user
        self._countdown = Countdown(settings.screen.check_s)
        # The model and the language load while the signal is judged.
        self._typing = in_background(lambda: Typing(settings, user, None if afresh else starting_model(settings, user)))
        menu: dict[str, Action] = {
            "Electrodes": partial(show_electrodes, visit, again, again),
            "Amplifier": partial(show_amplifiers, visit, again, again),
            "Try the sound": partial(show_sound, visit, again, again),
            "Saved phrases": partial(show_phrases, visit, again),
            "Own words": partial(show_words, visit, again),
            "Settings": partial(show_settings, visit, again),
            "Calibrate": partial(sessions.offer_calibration, visit, again),
            "Latest report": partial(show_report, visit, again),
            "Earlier models": partial(show_models, visit, again, self._offer_afresh),
        }
        self._page = HomePage(
            visit.person.name,
            {text: partial(self._leave_for, action) for text, action in menu.items()},
            self._tick,
            change_person=partial(self._leave_for, partial(change_person, again)),
            close=visit.finish,
            cap_off=partial(self._set_mode, "stopped"),
            wait=partial(self._set_mode, "waiting"),
            start=self._ask_to_start,
        )
        self._asked = afresh
        self._model_in_the_way = False
        if afresh:
            visit.mode = "automatic"
        visit.show(self._page)

    def _leave_for(self, action: Action) -> None:
        """A carer who is busy in the window is not rushed by a countdown when they come back."""
        if self._visit.mode == "automatic":
            self._visit.mode = "waiting"
        action()

    def _set_mode(self, mode: Mode) -> None:
        self._visit.mode, self._asked = mode, False

    def _ask_to_start(self) -> None:
        """It starts as soon as it can, so that the carer need not wait for the signal and click again."""
        if self._model_in_the_way:
            self._offer_afresh()
        else:
            self._visit.mode, self._asked = "automatic", True

    def _offer_afresh(self) -> None:
        self._visit.tell(
            "Start afresh?",
            f"The speller will learn {self._visit.person.name}'s response anew while they type, so the first few "
            "keys will be slow. Do this for another headset, or electrodes in other places.",
            "If a lead has only come loose, go back and mend it instead.",
            "Nothing is deleted. What was learnt before stays under Earlier models.",
            ways_on={"Start afresh": self._start_afresh},
            back=self._again,
        )

    def _tick(self, now: float) -> None:
        visit, page = self._visit, self._page
        listener = visit.listener()
        typing, obstacle = self._readiness(listener)
        to_mend = any(lead.grade == "red" for lead in listener.leads)
        self._countdown.update(now, good=not obstacle and visit.mode == "automatic", to_mend=to_mend)
        # The keyboard must not take the place of a button that the carer is about to click.
        due = self._countdown.left <= 0 and not visit.window.reaching
        if typing and not obstacle and (self._asked or due):
            sessions.type_freely(visit, typing, self._again)
            return
        notes = (obstacle or _about_signal(listener), _MODES[visit.mode], self._monitor_note())
        advice = " ".join(filter(None, notes))
        page.report(listener.leads or _leads_of(typing), *self._status(obstacle), advice)
        page.start.relabel("Start afresh" if self._model_in_the_way else "Start typing", look="main")
        page.cap_off.setEnabled(visit.mode != "stopped")
        page.wait.setEnabled(visit.mode == "automatic")

    def _readiness(self, listener: Listener) -> tuple[Typing | None, str | None]:
        """The run, once it has loaded, and what keeps it from starting."""
        self._model_in_the_way = False
        if not self._typing.done():
            return None, listener.problem
        try:
            typing = self._typing.result()
        except (SpellerError, OSError) as error:
            # Shown here and not on a page of its own, which would hide Calibrate and Earlier models.
            return None, explain(error)
        if listener.verdict is None or not (objection := typing.objection(*listener.verdict)):
            return typing, listener.problem
        if typing.model and listener.verdict[1].fit_to_calibrate and self._visit.settings.learning.enabled:
            self._model_in_the_way = True
            cause = objection.partition(". ")[0]
            return typing, f"{cause}. Mend that under Electrodes, or start afresh."
        return typing, without_commands(objection)

    def _status(self, obstacle: str | None) -> tuple[str, str]:
        if self._visit.mode != "automatic":
            return ("Waiting for you" if self._visit.mode == "waiting" else "Resting"), d.TEXT
        if obstacle:
            return "Typing starts when the signal is good", d.TEXT if obstacle in (LISTENING, LOOKING) else d.AMBER
        if self._visit.window.reaching and not self._asked:
            return "Typing starts when the mouse is still", d.GREEN
        if self._asked or self._countdown.left <= 0:
            return "Getting the keyboard ready", d.GREEN
        return f"Typing starts in {math.ceil(self._countdown.left)} s", d.GREEN

    def _monitor_note(self) -> str:
        absent = monitor_warning(self._visit.settings.screen.monitor)
        return "The chosen monitor is not connected, so this one is used." if absent else ""
