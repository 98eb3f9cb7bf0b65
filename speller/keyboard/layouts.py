"""Which keys sit where: the built-in layouts and the user's own."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from string import ascii_uppercase

from decoder.errors import SpellerError
from decoder.markers import MAX_KEYS
from decoder.settings import KeyboardSettings, Page
from speller.text import keys as k

_COLUMNS = 6
# Room for a wake key and a help key, twice, in different places.
_MIN_KEYS = 4
_SPACE_NAME = "<space>"
_COMMANDS = (
    *(_SPACE_NAME, k.BACKSPACE, k.DELETE_WORD, k.UNDO, k.SPEAK, k.NEW_MESSAGE),
    *(k.HELP, k.SLEEP, k.NEXT_PAGE, k.EMPTY, k.WORD_SLOT, k.PHRASE_SLOT),
)

_PLAIN = (*ascii_uppercase, *"123456789", k.SPACE)
# These keep their places on every page.
_CORNER = (k.SPACE, k.BACKSPACE, k.SPEAK, k.NEXT_PAGE)
_LETTERS = (*[k.WORD_SLOT] * 6, *ascii_uppercase, *_CORNER)
_OTHERS = (
    *[k.PHRASE_SLOT] * 6,
    *"1234567890.,?!'-:/",
    *(k.HELP, "@", k.SLEEP, "&", k.NEW_MESSAGE, "$"),
    *(k.UNDO, k.DELETE_WORD, *_CORNER),
)
_PHRASES = (*[k.PHRASE_SLOT] * 32, *_CORNER)


@dataclass(frozen=True)
class Layout:
    """Pages of keys, each listed row by row. Saved phrases are in place; slots for suggestions are still open."""

    pages: tuple[tuple[str, ...], ...]
    columns: int

    def has(self, key: str) -> bool:
        return any(key in page for page in self.pages)


def load_layout(settings: KeyboardSettings) -> Layout:
    phrases = [" ".join(k.as_typed(phrase).split()) for phrase in settings.phrases if phrase.strip()]
    name = settings.layout
    if name in settings.layouts:
        layout = _user_layout(name, settings.layouts[name])
    elif name.lower() == "plain":
        layout = Layout((_PLAIN,), _COLUMNS)
    elif name.lower() == "full":
        left_over = range(_OTHERS.count(k.PHRASE_SLOT), len(phrases), _PHRASES.count(k.PHRASE_SLOT))
        layout = Layout((_LETTERS, _OTHERS, *[_PHRASES] * len(left_over)), _COLUMNS)
    else:
        raise SpellerError(f"There is no layout {name!r}. {_advice(name, ['full', 'plain', *settings.layouts])}")
    saved = map(k.phrase_key, phrases)
    pages = (tuple(next(saved, k.EMPTY) if key == k.PHRASE_SLOT else key for key in page) for page in layout.pages)
    return Layout(tuple(pages), layout.columns)


def copy_targets(layout: Layout, sentence: str) -> tuple[tuple[str, ...], list[int]]:
    """Return the keys to show while a sentence is copied, and the index among them of each of its characters.

    The keys are the first page. Its empty places take the sentence's characters from other pages, and then any others,
    so that calibration flashes a full board.
    """
    sentence = k.as_typed(sentence)
    if missing := missing_characters(layout, sentence):
        raise SpellerError(f"The keyboard has no {_listed(missing)}. Choose a sentence without, or another layout.")
    first = layout.pages[0]
    others = (key for page in layout.pages[1:] for key in page if k.kind(key) == "character")
    spare = (key for key in dict.fromkeys([*sentence, *others]) if key not in first)
    keys = tuple(next(spare, k.EMPTY) if k.kind(key) == "empty" else key for key in first)
    if missing := "".join(dict.fromkeys(character for character in sentence if character not in keys)):
        raise SpellerError(
            f"The keyboard's first page has no room for {_listed(missing)}. Choose a sentence without, "
            'or set layout = "plain".'
        )
    return keys, [keys.index(character) for character in sentence]


def with_stop_alarm(keys: tuple[str, ...]) -> tuple[str, ...]:
    """The board with a Stop alarm key. One that has none lends it the last of the keys that will be missed least."""
    if k.STOP_ALARM in keys:
        return keys

    def importance(place: int) -> tuple[bool, bool, bool]:
        key = keys[place]
        return key == k.NEXT_PAGE, key != k.EMPTY, key == k.SPACE or k.kind(key) == "command"

    lent = min(reversed(range(len(keys))), key=importance)
    return (*keys[:lent], k.STOP_ALARM, *keys[lent + 1 :])


def sleeping_keys(layout: Layout, call_key: str, *, moved: bool) -> tuple[str, ...]:
    """An empty board but for Wake and `call_key`. Both move for the second selection, which a resting gaze misses."""
    n_keys, columns = len(layout.pages[0]), layout.columns
    keys = [k.EMPTY] * n_keys
    roomy = columns >= 4 and n_keys >= 4 * columns
    wake, call = (columns + 1, n_keys - 2 * columns) if roomy else (0, 1)
    if moved:
        wake, call = n_keys - 1 - wake, n_keys - 1 - call
    keys[wake], keys[call] = k.WAKE, call_key
    return tuple(keys)


def missing_characters(layout: Layout, text: str) -> str:
    """The characters of the text that have no key of their own, each once."""
    present = {key for page in layout.pages for key in page}
    return "".join(dict.fromkeys(character for character in k.as_typed(text) if character not in present))


def _user_layout(name: str, pages: Sequence[Page]) -> Layout:
    if not pages or not all(pages):
        raise SpellerError(f"Layout {name!r} has an empty page. Give it a list of pages, each a list of rows of keys.")
    columns = len(pages[0][0])
    flat = []
    for number, page in enumerate(pages, 1):
        where = f"Layout {name!r}, page {number}"
        for row_number, row in enumerate(page, 1):
            if len(row) != columns:
                raise SpellerError(
                    f"{where}, row {row_number} has {len(row)} keys, but the first row has {columns}. "
                    f'Make every row as long; "{k.EMPTY}" fills a gap.'
                )
        keys = tuple(_user_key(key, where) for row in page for key in row)
        if not _MIN_KEYS <= len(keys) <= MAX_KEYS:
            raise SpellerError(f"{where} has {len(keys)} keys. A page needs {_MIN_KEYS} to {MAX_KEYS}.")
        if all(k.kind(key) == "empty" for key in keys):
            raise SpellerError(f"{where} has only slots and empty keys. Add a character or a command.")
        if len(pages) > 1 and k.NEXT_PAGE not in keys:
            raise SpellerError(f'{where} cannot be left. Add a "{k.NEXT_PAGE}" key to it.')
        flat.append(keys)
    present = {key for keys in flat for key in keys}
    if present & {k.DELETE_WORD, k.NEW_MESSAGE} and k.UNDO not in present:
        raise SpellerError(f'In layout {name!r} one wrong selection could destroy text. Add an "{k.UNDO}" key.')
    return Layout(tuple(flat), columns)


def _user_key(key: str, where: str) -> str:
    name, text = k.parse(key)
    if not name:
        return k.as_typed(key) or k.EMPTY
    if name.lower() == "phrase" and text.strip():
        return k.phrase_key(k.as_typed(text.strip()))
    command = key.lower()
    if command not in _COMMANDS:
        raise SpellerError(f"{where} has an unknown command, {key}. {_advice(command, _COMMANDS)}")
    return k.SPACE if command == _SPACE_NAME else command


def _advice(given: str, known: Sequence[str]) -> str:
    close = difflib.get_close_matches(given, known, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"Choose from {_listed(known)}."


def _listed(items: Iterable[str]) -> str:
    return ", ".join(map(repr, items))
