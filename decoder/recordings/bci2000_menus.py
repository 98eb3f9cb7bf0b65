"""The keyboards of BCI2000's P3Speller, which it calls menus, and which one each character was spelt on."""

import functools
import itertools
import re
from collections.abc import Sequence

from decoder.arrays import Ints
from decoder.recordings.bci2000_header import Header, Matrix, quantity
from decoder.recordings.flashes import Keyboard, unnamed_keyboard
from decoder.recordings.limits import COPY_AGAIN, Unreadable, check_claim, check_keys
from decoder.recordings.names import STANDARD_KEYS, key_names

# What a key enters is text mixed with any number of commands. These two change the menu.
_MENU_COMMAND = re.compile(r"(?i)<\s*(?:GO?TO[\s#_-]*(\d{1,4})|BK|BACK)\s*>")


def is_version_1(header: Header) -> bool:
    return "TargetDefinitions" not in header.parameters


def states_its_size(header: Header) -> bool:
    """The earliest spellers were always 6x6 and did not say so."""
    return {"NumMatrixColumns", "NumMatrixRows"} <= header.parameters.keys()


def keyboards(header: Header, shown: Ints, selected: Ints, trials: Sequence[Ints]) -> list[Keyboard]:
    """Return each trial's keyboard.

    `shown` and `selected` are the SpellerMenu and SelectedTarget states, which count from 1 and are 0 in a file that
    lacks them. `trials` holds the samples at which each trial's flashes begin.
    """
    definitions = header.matrix("TargetDefinitionMatrix" if is_version_1(header) else "TargetDefinitions")
    menus = [row[0] for row in definitions.rows if row and isinstance(row[0], Matrix)] or [definitions]
    if len(menus) == 1:
        numbers = [0] * len(trials)
    elif all(shown[onsets[0]] for onsets in trials):
        numbers = [int(shown[onsets[0]]) - 1 for onsets in trials]
    else:
        numbers = _follow_selections(header, menus, selected, trials)
    keyboard = functools.cache(lambda number: _keyboard(header, menus, number))
    return [keyboard(number) for number in numbers]


def _follow_selections(header: Header, menus: list[Matrix], selected: Ints, trials: Sequence[Ints]) -> list[int]:
    """Work out each trial's menu, counted from 0, by obeying the keys that were selected."""
    history = [int(quantity(header.value("FirstActiveMenu") or "1", "FirstActiveMenu")[0]) - 1]
    numbers = history.copy()
    # BCI2000 obeys commands only while it shows its results.
    obeyed = header.value("DisplayResults") != "0"
    for before, after in itertools.pairwise(trials):
        definitions = _menu(menus, history[-1]).rows
        between = selected[before[-1] : after[0]]
        choices = between[(between > 0) & (between <= len(definitions))]
        entered = _faces(definitions[choices[-1] - 1])[1] if len(choices) and obeyed else ""
        for command in _MENU_COMMAND.finditer(entered):
            if command[1] is None:
                history = history[:-1] or history
            elif 0 < int(command[1]) <= len(menus) and int(command[1]) - 1 != history[-1]:
                history.append(int(command[1]) - 1)
        numbers.append(history[-1])
    return numbers


def _menu(menus: list[Matrix], number: int) -> Matrix:
    if not 0 <= number < len(menus):
        raise Unreadable(f"it shows menu {number + 1}, but its header defines {len(menus)}. {COPY_AGAIN}")
    return menus[number]


def _size(header: Header, name: str, menu: int) -> int:
    """A menu beyond the end of the list of sizes has the first menu's."""
    sizes = header.values(name) or ["6"]
    return int(quantity(sizes[menu if menu < len(sizes) else 0], name)[0])


def _keyboard(header: Header, menus: list[Matrix], number: int) -> Keyboard:
    definitions = _menu(menus, number).rows
    n_rows, n_columns = _size(header, "NumMatrixRows", number), _size(header, "NumMatrixColumns", number)
    check_claim("columns", n_columns, 1, 1024)
    n_keys = n_rows * n_columns
    check_keys(n_keys)
    if not definitions and (n_rows, n_columns) != (6, 6):
        return unnamed_keyboard(n_rows, n_columns)
    labels = _labels(definitions) or list(STANDARD_KEYS)
    return Keyboard(key_names((labels + [""] * n_keys)[:n_keys]), n_columns)


def _faces(definition: list[str | Matrix]) -> tuple[str, str]:
    """A key's definition starts with its caption, then what it enters."""
    caption, entered, *_ = [*(cell if isinstance(cell, str) else "" for cell in definition), "", ""]
    return caption, entered


def _labels(definitions: list[list[str | Matrix]]) -> list[str]:
    """Label a key by what it enters. Keys that enter the same text are told apart by their captions."""
    faces = [_faces(definition) for definition in definitions]
    captions: dict[str, set[str]] = {entered: set() for _, entered in faces}
    for caption, entered in faces:
        captions[entered].add(caption)
    # Among other keys, two for space or for one command still do what they enter.
    shared = {
        entered
        for entered in captions
        if len(captions) == 1 or (len(captions[entered]) > 1 and not re.fullmatch(r"\s|<.*>", entered))
    }
    return [(caption or entered) if entered in shared else (entered or caption) for caption, entered in faces]
