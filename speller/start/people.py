"""Choosing or adding a person, their language, and the warning that comes before their first flash."""

from collections.abc import Callable
from functools import partial

from decoder.errors import SpellerError
from speller.home import DEMO_USER, User
from speller.locales import LANGUAGES
from speller.start.choices import list_people
from speller.start.pages.choosing import ChoicePage, Option
from speller.start.pages.writing import WritingPage
from speller.start.visit import Visit
from speller.start.widgets import WAY_BACK, WAY_ON, Action


def choose_person(visit: Visit, then: Callable[[str], object], back: Action | None) -> None:
    def accept(name: str) -> None:
        if User(visit.base, name).name.casefold() == DEMO_USER:
            raise SpellerError("That name belongs to the demo. Choose another.")
        then(name)

    def add() -> None:
        again = partial(choose_person, visit, then, back)
        visit.show(WritingPage("Add a person", "What is their name?", accept, again))

    people = [Option(name, partial(then, name)) for name in list_people(visit.base)]
    title, explanation = "Welcome", "This lets someone type by looking at flashing keys."
    if people:
        title, explanation = "Who will type?", "The speller remembers everything for each person."
    page = ChoicePage(
        title,
        explanation,
        lambda: people,
        back,
        columns=3,
        empty="Begin by adding the person who will type. Setting up takes a few minutes, and is done only once.",
    )
    page.button("Add a person", add, WAY_ON, look="plain" if people else "main")
    if back is None:
        page.button("Close", visit.finish, WAY_BACK)
    visit.show(page)


def show_languages(visit: Visit, then: Action, back: Action) -> None:
    present = visit.settings.language.code

    def choose(code: str) -> None:
        visit.person.choose("language", code=code)
        if code != present:
            # The old one would read the new language by the old one's rules.
            visit.person.choose("output", voice="")
        then()

    options = [Option(name, partial(choose, code), chosen=code == present) for code, name in LANGUAGES.items()]
    title = f"Which language does {visit.person.name} write in?"
    explanation = (
        "It sets the keys, the suggested words and the voice. The translations are model-written, so look them over. "
        "This window stays in English."
    )
    page = ChoicePage(title, explanation, lambda: options, back, columns=3)
    page.main_button("Continue", then)
    visit.show(page)


def warn_of_seizures(visit: Visit, then: Action, back: Action) -> None:
    visit.warn(
        "Flashing can trigger seizures",
        f"The keyboard flashes several times a second. Do not use it if {visit.person.name} has epilepsy that is "
        "set off by light, or has ever had such a seizure. If you are not sure, ask their doctor first.",
        "Stay with them the first time. Stop at once at any sign of a seizure: press Esc, or choose Quit.",
        "This is not a medical device, and no substitute for a nurse-call system.",
        ways_on={"I understand": then},
        back=back,
    )
