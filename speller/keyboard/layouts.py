"""Which keys sit where: the built-in layouts and the user's own."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from string import ascii_uppercase

from decoder.errors import SpellerError
from decoder.markers import MAX_KEYS
from decoder.settings import KeyboardSettings, Page
from speller.locales import Locale, load_locale, saved_phrases
from speller.text import keys as k
from speller.text.writing import CAPITAL_SHARP_S, as_typed, decomposed, has_dotted_i, is_mark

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
_DIGITS = "1234567890"
_ENGLISH_OTHERS = f"{_DIGITS}.,?!'-:/@&$"
# In the other languages these fill what the alphabet leaves of the second page, the most needed first.
_PUNCTUATION = ".,?-!':;/@&€$%()+="
_ROOM_ON_SECOND_PAGE = len(_ENGLISH_OTHERS)
_ROOM_BESIDE_CORNER = 32


@dataclass(frozen=True)
class Layout:
    """Pages of keys, each listed row by row. Saved phrases are in place; slots for suggestions are still open.

    `language` is the code of the typist's language. With `dotted_i`, i and ı are two letters, as in Turkish.
    """

    pages: tuple[tuple[str, ...], ...]
    columns: int
    language: str = "en"
    dotted_i: bool = False

    @property
    def characters(self) -> str:
        """All that can be typed without a suggestion or a saved phrase."""
        typing = (key for page in self.pages for key in page if k.kind(key) == "character")
        return "".join(dict.fromkeys("".join(map(k.content, typing))))

    @property
    def later_letters(self) -> tuple[str, ...]:
        """The letters that are not on the first page."""
        later = (key for page in self.pages[1:] for key in page if key not in self.pages[0])
        return tuple(key for key in later if len(key) == 1 and (key.isalpha() or is_mark(key)))

    def has(self, key: str) -> bool:
        return any(key in page for page in self.pages)

    def spelt(self, text: str) -> str:
        """The text as these keys type it. With no key for them, ß is SS and İ is I."""
        text = as_typed(text, dotted_i=self.dotted_i)
        for letter, stand_in in ((CAPITAL_SHARP_S, "SS"), ("İ", "I")):
            if not self.has(letter):
                text = text.replace(letter, stand_in)
        return text

    def strokes(self, text: str) -> str:
        """The text, a key a character. An accented letter that has no key is taken apart if its accents have."""

        def of(letter: str) -> str:
            parts = decomposed(letter)
            return parts if not self.has(letter) and is_mark(parts[1:]) and all(map(self.has, parts)) else letter

        return "".join(map(of, self.spelt(text)))


def load_layout(settings: KeyboardSettings, language: str = "en") -> Layout:
    """The keyboard for the language with that code."""
    locale = load_locale(language)
    phrases = [" ".join(phrase.split()) for phrase in saved_phrases(settings, language) if phrase.strip()]
    dotted_i = locale.dotted_i
    name = settings.layout
    if name in settings.layouts:
        own_keys = (key for page in settings.layouts[name] for row in page for key in row)
        dotted_i = dotted_i or has_dotted_i("".join(key for key in own_keys if len(key) == 1))
        layout = _user_layout(name, settings.layouts[name], dotted_i)
    elif name.lower() == "plain":
        layout = Layout((_PLAIN,), _COLUMNS)
    elif name.lower() == "full":
        layout = _full_layout(locale, len(phrases))
    else:
        raise SpellerError(f"There is no layout {name!r}. {_advice(name, ['full', 'plain', *settings.layouts])}")
    saved = (k.phrase_key(as_typed(phrase, dotted_i=dotted_i)) for phrase in phrases)
    pages = (tuple(next(saved, k.EMPTY) if key == k.PHRASE_SLOT else key for key in page) for page in layout.pages)
    return Layout(tuple(pages), layout.columns, language, dotted_i)


def copy_targets(layout: Layout, sentence: str) -> tuple[tuple[str, ...], list[int]]:
    """Return the keys to show while a sentence is copied, and the index among them of each of its characters.

    The keys are the first page. Its empty places take the sentence's characters from other pages, and then any others,
    so that calibration flashes a full board.
    """
    sentence = layout.strokes(sentence)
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
    return "".join(dict.fromkeys(character for character in layout.strokes(text) if character not in present))


def _full_layout(locale: Locale, n_phrases: int) -> Layout:
    """Suggestions and letters; then commands and other characters; then as many pages as the rest needs.

    Every letter of the language is on the first two pages, so none costs more than two selections.
    """
    letters = locale.letters or ascii_uppercase
    second, third = _ENGLISH_OTHERS, ""
    if locale.more_letters:
        others = locale.more_letters + "".join(mark for mark in _PUNCTUATION if mark not in letters)
        second, third = others[:_ROOM_ON_SECOND_PAGE], _DIGITS + others[_ROOM_ON_SECOND_PAGE:]
    # Characters keep the drastic commands apart, as a wrong selection is most often a neighbour.
    commands = (k.HELP, second[-3], k.SLEEP, second[-2], k.NEW_MESSAGE, second[-1], k.UNDO, k.DELETE_WORD)
    pages = [
        (*[k.WORD_SLOT] * _COLUMNS, *letters, *_CORNER),
        (*[k.PHRASE_SLOT] * _COLUMNS, *second[:-3], *commands, *_CORNER),
    ]
    rest = [*third, *[k.PHRASE_SLOT] * (n_phrases - _COLUMNS)]
    for start in range(0, len(rest), _ROOM_BESIDE_CORNER):
        keys = rest[start : start + _ROOM_BESIDE_CORNER]
        pages.append((*keys, *[k.EMPTY] * (_ROOM_BESIDE_CORNER - len(keys)), *_CORNER))
    return Layout(tuple(pages), _COLUMNS)


def _user_layout(name: str, pages: Sequence[Page], dotted_i: bool) -> Layout:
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
        keys = tuple(_user_key(key, where, dotted_i) for row in page for key in row)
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


def _user_key(key: str, where: str, dotted_i: bool) -> str:
    name, text = k.parse(key)
    if not name:
        return as_typed(key, dotted_i=dotted_i) or k.EMPTY
    if name.lower() == "phrase" and text.strip():
        return k.phrase_key(as_typed(text.strip(), dotted_i=dotted_i))
    command = key.lower()
    if command not in _COMMANDS:
        raise SpellerError(f"{where} has an unknown command, {key}. {_advice(command, _COMMANDS)}")
    return k.SPACE if command == _SPACE_NAME else command


def _advice(given: str, known: Sequence[str]) -> str:
    close = difflib.get_close_matches(given, known, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"Choose from {_listed(known)}."


def _listed(items: Iterable[str]) -> str:
    return ", ".join(map(repr, items))
