"""Adding to, changing and removing the saved phrases and the person's own words."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from speller.locales import saved_phrases
from speller.start.pages.choosing import ChoicePage, Option
from speller.start.pages.writing import WritingPage
from speller.start.visit import Visit
from speller.start.widgets import Action
from speller.start.word_file import change_entry, read_entries


@dataclass(frozen=True)
class _List:
    """`change` takes the old entry and the new one. The old is empty to add, and the new is empty to remove."""

    title: str
    explanation: str
    noun: str
    read: Callable[[], Sequence[str]]
    change: Callable[[str, str], object]
    put_first: Callable[[str], object] | None = None


def show_phrases(visit: Visit, back: Action) -> None:
    def read() -> tuple[str, ...]:
        return saved_phrases(visit.settings.keyboard, visit.settings.language.code)

    def save(*phrases: str) -> None:
        visit.person.choose("keyboard", phrases=list(dict.fromkeys(filter(None, phrases))))

    def change(old: str, new: str) -> None:
        save(*(new if phrase == old else phrase for phrase in read()), new)

    explanation = "Each is one key, behind Next page. The first six are the quickest to reach. Choose one to change it."
    _show(visit, _List("Saved phrases", explanation, "phrase", read, change, lambda one: save(one, *read())), back)


def show_words(visit: Visit, back: Action) -> None:
    path = visit.person.user.words
    explanation = "Names and words here are suggested sooner. Spoken messages join them. Choose one to change it."
    title = f"{visit.person.name}'s words"
    _show(visit, _List(title, explanation, "word", partial(read_entries, path), partial(change_entry, path)), back)


def _show(visit: Visit, entries: _List, back: Action) -> None:
    again = partial(_show, visit, entries, back)

    def change(old: str, new: str) -> None:
        entries.change(old, new)
        again()

    def put_first(entry: str) -> None:
        assert entries.put_first
        entries.put_first(entry)
        again()

    def ask_to_remove(entry: str) -> None:
        ways_on: dict[str, Action] = {"Remove": partial(change, entry, "")}
        visit.tell("Remove this?", entry, ways_on=ways_on, back=partial(edit, entry))

    def edit(entry: str) -> None:
        page = WritingPage(
            f"{'Change the' if entry else 'Add a'} {entries.noun}", "", partial(change, entry), again, entry
        )
        if entry:
            page.offer("Remove", partial(ask_to_remove, entry))
        if entry and entries.put_first:
            page.offer("Put it first", partial(put_first, entry), place=1)
        visit.show(page)

    options = [Option(entry, partial(edit, entry)) for entry in entries.read()]
    empty = "There are none yet."
    page = ChoicePage(entries.title, entries.explanation, lambda: options, back, columns=3, rows=5, empty=empty)
    page.main_button(f"Add a {entries.noun}", partial(edit, ""))
    visit.show(page)
