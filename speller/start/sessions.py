"""Leaving the window for the flashing keyboard, to type or to calibrate, and coming back."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial

from decoder.errors import SpellerError
from decoder.libraries import load_library
from speller.home import display_delay_ms
from speller.runs import calibrating
from speller.runs.station import Station, open_station
from speller.runs.typing import Typing
from speller.start.introduction import Introduction, wording
from speller.start.listening import without_commands
from speller.start.pages.message import ObstaclePage, PassingPage
from speller.start.records import open_report
from speller.start.visit import Visit
from speller.start.widgets import Action


def type_freely(visit: Visit, typing: Typing, home: Action) -> None:
    person = visit.person
    # Somebody who typed before there was this window needs no explanation.
    first_time = not person.has_done("introduction") and not any(person.user.folder.glob("transcripts/*"))
    with _keyboard(visit, take_focus=not visit.settings.output.type_into_application) as station:
        if not first_time or _introduce(station, wording(visit.settings).typing):
            person.mark_done("introduction")
            if typing.run(station).run.interrupted:
                raise KeyboardInterrupt
    # Only the carer ends typing, so they are there.
    visit.mode = "stopped"
    home()


def offer_calibration(visit: Visit, home: Action) -> None:
    ways_on: dict[str, Action] = {"Start calibrating": partial(_calibrate, visit, home, more=False)}
    if any(visit.person.user.recordings.glob("calibration-*/*.xdf")):
        ways_on["Add to the last one"] = partial(_calibrate, visit, home, more=True)
    visit.tell(
        "Calibrate",
        f"The speller learns while {visit.person.name} types, so this is seldom needed. It helps when typing stays "
        "slow, or after the electrodes have moved to other places.",
        f"The speller marks one key after another, and {visit.person.name} counts its flashes. It takes a few "
        "minutes, and ends by itself. Typing then follows.",
        "If the result is worse than what the speller already knows, it is not used.",
        ways_on=ways_on,
        back=home,
    )


def _calibrate(visit: Visit, home: Action, *, more: bool) -> None:
    def obstacle() -> str | None:
        listener = visit.listener()
        problem = calibrating.objection(visit.settings, *listener.verdict) if listener.verdict else listener.problem
        return problem and without_commands(problem)

    visit.mode = "waiting"
    begin = partial(_copy_and_fit, visit, home, more=more)

    def await_signal(_: object) -> None:
        visit.show(ObstaclePage("Calibration starts when the signal is good", obstacle, begin, home))

    # Loaded now, because the keyboard's window would freeze on it.
    visit.wait_for("Getting ready to calibrate", partial(load_library, "torch"), await_signal, home)


def _copy_and_fit(visit: Visit, home: Action, *, more: bool) -> None:
    settings, user = visit.settings, visit.person.user
    preset = settings.calibration.preset
    task = calibrating.copy_task(settings, preset)
    folder = user.last_calibration() if more else user.new_calibration()
    go_on = partial(_calibrate, visit, home, more=True)
    with _keyboard(visit) as station:
        willing = _introduce(station, wording(settings).calibrating)
        if willing and calibrating.record(station, task, folder, display_delay_ms(settings)).interrupted:
            raise KeyboardInterrupt
    if not task.done:
        visit.mode = "stopped"
        if task.position:
            kept = "What was done so far is kept. Nobody will be called until you go on."
            visit.tell("Calibration stopped", kept, ways_on={"Go on": go_on}, back=home)
        else:
            home()
        return

    def fit() -> calibrating.Fitted | SpellerError:
        try:
            return calibrating.fit_folder(settings, user, folder, preset)
        except SpellerError as error:
            return error

    visit.wait_for("Learning from the calibration", fit, partial(_give_verdict, visit, home, go_on), back=None)


def _give_verdict(visit: Visit, home: Action, record_more: Action, result: calibrating.Fitted | SpellerError) -> None:
    def type_now() -> None:
        visit.mode = "automatic"
        home()

    if isinstance(result, SpellerError):
        cause = without_commands(str(result).partition("\nNo model was saved")[0])
        # The statistic means nothing to a carer, and the report has it.
        lines = re.sub(r" \(cross-validated[^)]*\)", "", cause), "Nothing has been changed."
        visit.warn("Calibration did not work", *lines, ways_on={"Record more": record_more}, back=home)
        visit.call_carer("The calibration did not work, and the typist is waiting.")
        return
    validation = result.model.validation
    ready = validation.verdict == "ready"
    lines_for_carer = (
        f"Expect about {validation.accuracy:.0%} of keys to be right, at {validation.chars_per_min:.0f} a minute. "
        "Suggested words make it faster.",
        "" if ready else "Typing will be slow at first. After a rest, Record more adds to this calibration.",
        "" if result.in_use else "What the speller already knew did better, so that stays in use.",
    )
    ways_on: dict[str, Action] = {"Type": type_now, "See the report": partial(open_report, visit, home, result.report)}
    if not ready:
        ways_on["Record more"] = record_more
    title = "Ready to type" if ready else "More calibration would help"
    visit.show(PassingPage(title, list(filter(None, lines_for_carer)), ways_on, home))


@contextmanager
def _keyboard(visit: Visit, *, take_focus: bool = True) -> Iterator[Station]:
    """The keyboard's window in place of the carer's, on the signal that has just been judged."""
    listener = visit.listener()
    if listener.verdict is None:
        raise SpellerError(listener.problem)
    settings, usable = listener.pin(visit.settings), listener.verdict[1].usable
    # However the session ends, it must not start again by itself, nor leave the typist with nobody called.
    visit.mode = "waiting"
    with open_station(settings, headless=False, take_focus=take_focus) as station:
        visit.leave_for_keyboard()
        station.channels = settings.amplifier.channels or usable
        try:
            yield station
        except SpellerError:
            # The station has called for any other error, and the carer has come.
            visit.call_carer("The keyboard has stopped, so the typist cannot call for help.")
            raise


def _introduce(station: Station, text: tuple[str, ...]) -> bool:
    """Return whether to go on."""
    with closing(Introduction(text, station.settings)) as introduction:
        station.display.run(introduction)
    return not introduction.quit
