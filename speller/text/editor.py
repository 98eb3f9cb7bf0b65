"""The message being written, and the way back from every change to it."""

import re
from collections import deque
from collections.abc import Collection, Iterable

from msgspec import Struct

from decoder.messages import Selection
from speller.text import keys as k
from speller.text.writing import composed, decomposed, partial_word, without_last_character

# Both chosen: the changes that Undo can take back, and those that Delete can take back whole or a decoder revise.
_UNDO_DEPTH = 1000
_STANDING_DEPTH = 20
# Chosen: some ten minutes of typing, and little enough to write to disk after every selection.
_SAVED_UNDO_DEPTH = 50
_OPENING_MARKS = tuple("-/@$(¿¡")
_LAST_WORD = re.compile(r"(?<!\S)\S*\s*\Z")


def edited(text: str, key: str) -> str:
    """What a key makes of the text, leaving history aside. Keys that do not edit leave it as it is."""
    if key == k.BACKSPACE:
        return without_last_character(text)
    if key == k.DELETE_WORD:
        return _LAST_WORD.sub("", text, count=1)
    if key == k.NEW_MESSAGE:
        return ""
    name, addition = k.parse(key)[0], k.content(key)
    if name == "mark":
        return text.removesuffix(" ") + addition
    if k.kind(key) != "suggestion":
        return composed(text + addition)
    if name == "word":
        text = text.removesuffix(partial_word(text))
    joined = not text or text.endswith((" ", "'", *_OPENING_MARKS))
    return f"{text}{'' if joined else ' '}{addition} "


class Change(Struct, frozen=True, omit_defaults=True):
    """A key that edited the text, the text that it found, and the trial of this run that selected it."""

    before: str
    key: str
    trial: int | None = None


class Snapshot(Struct, frozen=True):
    """The text at one moment. `standing` is the latest changes that no backspace has taken back, oldest first."""

    text: str = ""
    standing: tuple[Change, ...] = ()


class History(Struct, frozen=True):
    """What an editor needs besides its text to go on after a restart. Drafts store it, so its fields are a format."""

    standing: tuple[Change, ...] = ()
    undo: tuple[Snapshot, ...] = ()


class Editor:
    """Backspace takes back a whole suggestion or a new message, and otherwise one letter with its marks. Once it
    has taken back a wrong key, all is as if that key had never been selected.
    """

    def __init__(self, text: str = "", history: History | None = None) -> None:
        history = history or History()
        self._current = Snapshot(text, history.standing)
        self._undo = deque(history.undo, maxlen=_UNDO_DEPTH)
        # The last trial before the text was spoken or sent on.
        self._sent = -1
        # The latest trials since then, each with the text as it found it.
        self._found: deque[tuple[int, Snapshot]] = deque(maxlen=_STANDING_DEPTH)

    @property
    def text(self) -> str:
        return self._current.text

    @property
    def last_key(self) -> str | None:
        """The key that left the text as it is."""
        standing = self._current.standing
        return standing[-1].key if standing else None

    @property
    def history(self) -> History:
        """The recent past, to be saved. To keep it small, each earlier snapshot has only its own last change."""

        def of_no_run(changes: tuple[Change, ...]) -> tuple[Change, ...]:
            return tuple(Change(change.before, change.key) for change in changes)

        recent = list(self._undo)[-_SAVED_UNDO_DEPTH:]
        undo = tuple(Snapshot(past.text, of_no_run(past.standing[-1:])) for past in recent)
        return History(of_no_run(self._current.standing), undo)

    def press(self, key: str, trial: int | None = None) -> tuple[int, ...]:
        """Apply the key that this trial selected. Return the earlier trials whose keys it took back."""
        before = self._current
        if key == k.UNDO:
            if self._undo:
                self._current = self._undo.pop()
        elif (snapshot := self._after(key, trial)).text != self.text:
            self._undo.append(self._current)
            self._current = snapshot
        if key == k.SPEAK and trial is not None:
            self._sent = trial
        if key == k.SPEAK or trial is None:
            self._found.clear()
        else:
            self._found.append((trial, before))
        return _taken_back(before, key, self._current)

    def withdraw(self, trials: Collection[int]) -> None:
        """Take back the keys of these latest trials. Undo brings them back again."""
        earlier = self._current
        while self._found and self._found[-1][0] in trials:
            _, earlier = self._found.pop()
        if earlier.text != self.text:
            self._undo.append(self._current)
            self._current = earlier

    def revise(self, trial: int, key: str) -> None:
        """Change the character that a trial typed, as if it had been this one all along.

        Nothing changes if it has since been spoken, deleted or completed by a suggestion.
        """
        if trial > self._sent and len(key) == 1 and (revised := _revised(self._current, trial, key)) != self._current:
            self._current = revised
            self._undo = deque((_revised(past, trial, key) for past in self._undo), maxlen=_UNDO_DEPTH)

    def _after(self, key: str, trial: int | None) -> Snapshot:
        text, standing = edited(self.text, key), self._current.standing
        if key == k.BACKSPACE and standing:
            last = standing[-1]
            goes_whole = k.parse(last.key)[0] in ("word", "phrase", "mark") or last.key == k.NEW_MESSAGE
            if goes_whole:
                return Snapshot(last.before, standing[:-1])
            first = _start_of_last_letter(standing)
            if text == standing[first].before:
                return Snapshot(text, standing[:first])
        return Snapshot(text, (*standing[1 - _STANDING_DEPTH :], Change(self.text, key, trial)))


def _start_of_last_letter(standing: tuple[Change, ...]) -> int:
    """The place of the change that began it. A letter's marks may have keys of their own."""

    def joined_a_letter(change: Change) -> bool:
        after = edited(change.before, change.key)
        return k.kind(change.key) == "character" and len(without_last_character(after)) < len(change.before)

    place = len(standing) - 1
    while place and joined_a_letter(standing[place]):
        place -= 1
    return place


def _taken_back(before: Snapshot, key: str, after: Snapshot) -> tuple[int, ...]:
    if key == k.DELETE_WORD:
        gone = [change for change in before.standing if len(after.text) <= len(change.before) and k.content(change.key)]
    elif key in (k.BACKSPACE, k.UNDO):
        gone = [change for change in before.standing[-1:] if change not in after.standing]
    elif _is_word(key):
        gone = [change for change in before.standing if _was_mended(change, before.text, after.text)]
    else:
        gone = []
    return tuple(change.trial for change in gone if change.trial is not None)


def _was_mended(change: Change, text: str, completed: str) -> bool:
    """Whether a suggestion has put another letter in place of the one that this change typed. An accent is no error."""
    place = len(change.before)
    still_there = k.kind(change.key) == "character" and text.startswith(change.before + change.key)
    return still_there and decomposed(completed[place : place + 1])[:1] != decomposed(change.key)[:1]


def _revised(snapshot: Snapshot, trial: int, key: str) -> Snapshot:
    standing = snapshot.standing
    place = next((place for place, change in enumerate(standing) if change.trial == trial), None)
    if place is None or len(standing[place].key) != 1:
        return snapshot
    typed, later = standing[place], standing[place + 1 :]
    old, new = typed.before + typed.key, typed.before + key
    completed_from = (len(change.before) - len(partial_word(change.before)) for change in later if _is_word(change.key))
    still_there = all(text.startswith(old) for text in (snapshot.text, *(change.before for change in later)))
    if not still_there or any(start < len(old) for start in completed_from):
        return snapshot

    def mend(text: str) -> str:
        return composed(new + text[len(old) :])

    mended = (Change(mend(change.before), change.key, change.trial) for change in later)
    return Snapshot(mend(snapshot.text), (*standing[:place], Change(typed.before, key, trial), *mended))


def _is_word(key: str) -> bool:
    return k.parse(key)[0] == "word"


def replay_text(keys: Iterable[str], text: str = "") -> str:
    """The text that a run of selected keys leaves."""
    editor = Editor(text)
    for key in keys:
        editor.press(key)
    return editor.text


def selected_text(selections: Iterable[Selection], text: str = "") -> str:
    """The text that a run of selections leaves, after their revisions and withdrawals."""
    editor = Editor(text)
    for selection in selections:
        editor.withdraw(selection.withdrawn)
        if selection.key is not None:
            editor.press(selection.key, selection.trial)
            for revision in selection.revisions:
                editor.revise(revision.trial, revision.key)
    return editor.text
