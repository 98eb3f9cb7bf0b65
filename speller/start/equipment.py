"""The pages for the monitor, the electrodes and the sound, and the order in which a new person meets them."""

from collections.abc import Callable
from functools import partial

from speller.start.amplifiers import AmplifierChoice
from speller.start.introduction import wording
from speller.start.pages.choosing import ChoicePage, Option
from speller.start.pages.electrodes import ElectrodePage
from speller.start.pages.sound import SoundPage
from speller.start.pages.writing import WritingPage
from speller.start.people import show_languages, warn_of_seizures
from speller.start.sites import RECOMMENDED, move_lead
from speller.start.visit import Visit
from speller.start.widgets import Action
from speller.ui.application import choose_monitor, monitors

# Shows a page, given what comes after it and what came before.
Step = Callable[[Visit, Action, Action], None]


def set_up(visit: Visit, then: Action, back: Action) -> None:
    """All that a person needs once."""
    several_monitors = [show_monitors] if len(monitors()) > 1 else []
    steps: list[Step] = [
        warn_of_seizures,
        show_languages,
        show_amplifiers,
        *several_monitors,
        show_electrodes,
        show_sound,
    ]

    def go_to(number: int) -> None:
        if number < 0:
            back()
        elif number < len(steps):
            steps[number](visit, partial(go_to, number + 1), partial(go_to, number - 1))
        else:
            visit.person.mark_done("set-up")
            then()

    go_to(0)


def show_amplifiers(visit: Visit, then: Action, back: Action) -> None:
    AmplifierChoice(visit, then, back).show()


def show_monitors(visit: Visit, then: Action, back: Action) -> None:
    def choose(setting: str) -> None:
        visit.person.choose("screen", monitor=setting)
        visit.window.appear(setting)

    def options() -> list[Option]:
        names, present = [screen.name() for screen in monitors()], choose_monitor(visit.settings.screen.monitor)
        found = []
        for number, screen in enumerate(monitors(), 1):
            # A name stays when monitors are plugged in anew, but two of one make may share it.
            setting = screen.name() if screen.name() and names.count(screen.name()) == 1 else str(number)
            size = screen.size() * screen.devicePixelRatio()
            detail = f"{screen.model() or screen.name()}, {size.width()} by {size.height()}"
            found.append(Option(f"Monitor {number}", partial(choose, setting), detail, screen is present))
        return found

    explanation = "This window moves to the one that you choose. Put it about 80 cm in front of the typist."
    page = ChoicePage("Which monitor does the typist see?", explanation, options, back, rows=3)
    page.main_button("Continue", then)
    visit.show(page)


def show_electrodes(visit: Visit, then: Action, back: Action) -> None:
    again = partial(show_electrodes, visit, then, back)

    def relabel(labels: tuple[str, ...]) -> None:
        visit.person.choose("amplifier", labels=labels)

    def rename(labels: tuple[str, ...], lead: int) -> None:
        def accept(name: str) -> None:
            relabel(move_lead(labels, lead, name))
            again()

        explanation = "For a place that the picture lacks. Write AUX for a lead that is not used."
        visit.show(WritingPage(f"The name of lead {lead + 1}", explanation, accept, again))

    def use(labels: tuple[str, ...]) -> None:
        relabel(labels)
        again()

    def offer_places() -> None:
        lines = ["The maker's places are those that the amplifier or headset comes with."]
        ways_on: dict[str, Action] = {"The maker's places": partial(use, ())}
        if len(visit.listener().leads) == len(RECOMMENDED):
            lines.insert(
                0,
                f"The best places for typing are {', '.join(RECOMMENDED)}. Choose them only if the electrodes can be "
                "moved, and then put each where the picture shows it.",
            )
            ways_on = {"The best places": partial(use, RECOMMENDED), **ways_on}
        visit.tell("Place all the leads", *lines, ways_on=ways_on, back=again)

    page = ElectrodePage(visit.listener, relabel, rename, offer_places, back)
    page.main_button("Continue", then)
    visit.show(page)


def show_sound(visit: Visit, then: Action, back: Action) -> None:
    page = SoundPage(wording(visit.settings).sample, visit.settings, back)
    page.main_button("Continue", then)
    visit.show(page)
