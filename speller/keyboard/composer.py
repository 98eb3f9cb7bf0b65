"""The keyboard's mind: which keys to show next, and what a selection does."""

from dataclasses import dataclass

from decoder.messages import Selection
from decoder.settings import Settings
from decoder.stopping import StopRule
from speller.keyboard.layouts import load_layout, sleeping_keys, with_stop_alarm
from speller.keyboard.priors import after_correction, board_prior, even_prior
from speller.language import LanguageModel, Prediction
from speller.locales import load_locale
from speller.output.actions import Action, Alarm, Speak, Typed
from speller.text import keys as k
from speller.text.editor import Editor, History, replay_text
from speller.text.writing import partial_word

__all__ = ["Board", "Composer", "replay_text"]

_STAY_ON_PAGE = (k.BACKSPACE, k.UNDO, k.EMPTY)


@dataclass(frozen=True)
class Board:
    """One trial's keys, row by row. `reading_s` is the extra pause needed to read what is new on them.

    `retracted` are the earlier trials whose keys the last selection took back.
    """

    keys: tuple[str, ...]
    columns: int
    prior: tuple[float, ...]
    stop: StopRule
    reading_s: float
    retracted: tuple[int, ...] = ()


@dataclass(frozen=True)
class _Choice:
    """A past selection, with the text that it was made on."""

    text: str
    keys: tuple[str, ...]
    key: str
    selection: Selection


class Composer:
    """Holds the text, the page, and whether the keyboard is asleep or the alarm is ringing.

    `unheard` is true from a trial that selected nothing until the next key that counts, unless sleep was chosen.
    Somebody who looks away and somebody who cannot be decoded are alike in this.
    """

    def __init__(
        self, settings: Settings, language: LanguageModel | None, text: str = "", history: History | None = None
    ) -> None:
        self._settings = settings
        self._language = language
        self._layout = load_layout(settings.keyboard, settings.language.code)
        self.locale = load_locale(settings.language.code)
        self._editor = Editor(text, history)
        self.asleep = False
        self.alarm = False
        self.unheard = False
        # While the decoder is new to the typist, empty trials are usual, and waking would be hard.
        self.stays_awake = False
        self._retracted: tuple[int, ...] = ()
        self._page = 0
        self._idle_s = 0.0
        # While asleep, the key that has been selected once and waits for its second selection.
        self._pending: str | None = None
        self._last: _Choice | None = None
        self._last_typed: _Choice | None = None
        # Unlike `_last`, this outlives a restart, so that Undo is offered again.
        self._last_key = self._editor.last_key
        # This message as it stood when it was last learnt.
        self._learnt = ""
        # The words that were on offer at each beginning of the text.
        self._offered: dict[str, tuple[str, ...]] = {}
        self._shown: tuple[str, ...] = ()
        self._board: Board | None = None

    @property
    def text(self) -> str:
        return self._editor.text

    @property
    def history(self) -> History:
        return self._editor.history

    @property
    def warning(self) -> str:
        """For the carer, if the settings leave no way to call for help, even by looking away."""
        settings = self._settings
        if self._layout.has(k.HELP) or self._layout.has(k.SLEEP):
            return ""
        if settings.keyboard.sleep_after_s or settings.carer.call_after_s:
            return ""
        return f'The typist cannot call for help. Add a "{k.HELP}" key to the layout, or set [carer] call_after_s.'

    @property
    def hint(self) -> str:
        """A short line for the typist."""
        say, caption = self.locale.say, self.locale.caption
        if self.asleep:
            if self._pending:
                return say("once_more", key=caption(self._pending))
            return say("asleep", wake=caption(k.WAKE), help=caption(k.HELP))
        if self.alarm:
            return say("calling", key=caption(k.STOP_ALARM))
        if self._last_key in (k.NEW_MESSAGE, k.DELETE_WORD) and self._layout.has(k.UNDO):
            return say("undo", key=caption(k.UNDO))
        return self._language.notice if self._language else ""

    def board(self) -> Board:
        """The next trial's board. It stays the same until `select`."""
        if self._board is None:
            keys, prior = self._sleeping_keys() if self.asleep else self._typing_keys()
            fresh = any(key not in self._shown and k.kind(key) == "suggestion" for key in keys)
            moved = bool(self._shown) and sum(a != b for a, b in zip(keys, self._shown, strict=False)) > len(keys) / 2
            reading_s = self._settings.keyboard.reading_s if fresh or moved or self._pending else 0.0
            self._board = Board(keys, self._layout.columns, prior, self._stop_rule(), reading_s, self._retracted)
        return self._board

    def select(self, selection: Selection, seconds: float) -> list[Action]:
        """Take the outcome of the trial on the last board, which lasted `seconds`."""
        self._shown = self.board().keys
        self._board, self._retracted = None, ()
        key = k.EMPTY if selection.index is None else self._shown[selection.index]
        if self.asleep:
            return self._select_asleep(key)
        if key == k.EMPTY:
            self._idle_s += seconds
            self.unheard = True
            if 0 < self._settings.keyboard.sleep_after_s <= self._idle_s and not (self.alarm or self.stays_awake):
                self._sleep()
            return []
        self._idle_s, self.unheard, self._last_key = 0.0, False, key
        self._last = _Choice(self.text, self._shown, key, selection)
        if k.content(key):
            self._last_typed = self._last
            if not self.text:
                self._learnt = ""
        actions = self._command(key)
        self._retracted = self._editor.press(key, selection.trial)
        # After the key, so that Speak says the text that the typist saw.
        for revision in selection.revisions:
            self._editor.revise(revision.trial, revision.key)
        if key == k.NEXT_PAGE:
            self._page = (self._page + 1) % len(self._layout.pages)
        elif key not in _STAY_ON_PAGE and not key.isdigit():
            self._page = 0
        return [Typed(key, self.text), *actions]

    def silence(self) -> list[Action]:
        """Stop the alarm. If it was ringing the board changes, so a trial in progress has to be cancelled."""
        if not self.alarm:
            return []
        self.alarm, self._board = False, None
        return [Alarm(False)]

    def rest(self, resting: bool) -> None:
        """Sleep or wake on the carer's word. The board changes, so a trial in progress has to be cancelled."""
        self._sleep()
        self.asleep, self.unheard, self._pending, self._board = resting, False, None, None

    def new_message(self) -> list[Action]:
        """Clear the text on the carer's word, for layouts with no key for it. A trial has to be cancelled."""
        self._editor.press(k.NEW_MESSAGE)
        self._last, self._last_key, self._page, self._board = None, k.NEW_MESSAGE, 0, None
        return [Typed(k.NEW_MESSAGE, self.text)]

    def _stop_rule(self) -> StopRule:
        rule = self._settings.stopping
        return rule.after_idle() if self._idle_s else rule

    def _command(self, key: str) -> list[Action]:
        # New message is also how a botched one is given up, so only Speak teaches new words.
        if key == k.SPEAK or (key == k.NEW_MESSAGE and self._language and self._language.knows(self.text)):
            self._learn()
        if key == k.SPEAK and self.text.strip():
            return [Speak(self.text.strip())]
        if key == k.HELP:
            self.alarm = True
            return [Alarm(True)]
        if key == k.STOP_ALARM:
            return self.silence()
        if key == k.SLEEP:
            self._sleep()
        return []

    def _learn(self) -> None:
        """Learn from finished messages only, so that errors that were corrected teach nothing."""
        message = self.text.strip()
        if self._language and self._settings.language.learn and message and message != self._learnt:
            self._language.learn(message, replacing=self._learnt)
            self._learnt = message

    def _sleep(self) -> None:
        self.asleep, self._idle_s, self._page = True, 0.0, 0
        self._last = self._last_key = None

    def _select_asleep(self, key: str) -> list[Action]:
        if key == k.EMPTY or key != self._pending:
            self._pending = None if key == k.EMPTY else key
            return []
        self.asleep, self.unheard, self._pending = False, False, None
        return [Typed(key, self.text), *self._command(key)]

    def _sleeping_keys(self) -> tuple[tuple[str, ...], tuple[float, ...]]:
        keys = sleeping_keys(self._layout, k.STOP_ALARM if self.alarm else k.HELP, moved=bool(self._pending))
        # The empty keys keep their share, so that they soak up nearly all stray selections.
        return keys, (1 / len(keys),) * len(keys)

    def _typing_keys(self) -> tuple[tuple[str, ...], tuple[float, ...]]:
        page = self._layout.pages[self._page]
        wanted = self._settings.language
        prediction = self._predict() if wanted.prior or wanted.suggestions else None
        shortcuts = self._shortcuts()[: page.count(k.WORD_SLOT)]
        room = page.count(k.WORD_SLOT) - len(shortcuts)
        words = prediction.best_words(room) if prediction and wanted.suggestions else ()
        if words:
            self._offered[self.text] = words
        slots = iter([*map(k.word_key, words), *[k.EMPTY] * (room - len(words)), *shortcuts])
        keys = tuple(next(slots) if key == k.WORD_SLOT else self._in_context(key) for key in page)
        if self.alarm:
            keys = with_stop_alarm(keys)
        last, typed = self._last, self._last_typed
        if not (prediction and wanted.prior):
            return keys, even_prior(keys)
        doubt = 1 - last.selection.confidence if last else 0.0
        later = {letter: prediction.characters.get(letter, 0.0) for letter in self._layout.later_letters}
        prior = board_prior(keys, None if self._page else prediction, last.key if last else None, doubt, later)
        if last and typed and last.key == k.BACKSPACE and typed.text == self.text:
            earlier = dict(zip(typed.keys, typed.selection.probabilities, strict=False))
            prior = after_correction(keys, prior, earlier, typed.key, doubt)
        return keys, prior

    def _predict(self) -> Prediction | None:
        """Words that were offered earlier in this word, and passed over, make way for others."""
        start = len(self.text) - len(partial_word(self.text))
        self._offered = {text: words for text, words in self._offered.items() if self.text.startswith(text)}
        beginnings = (self.text[:end] for end in range(start, len(self.text)))
        passed = frozenset(word for text in beginnings for word in self._offered.get(text, ()))
        return self._language.predict(self.text, passed, typeable=self._layout.characters) if self._language else None

    def _shortcuts(self) -> list[str]:
        """Commands that are likely enough just now to take the place of a suggestion."""
        last = self._last_key
        shortcuts = [k.STOP_ALARM] if self.alarm else []
        if last in (k.NEW_MESSAGE, k.DELETE_WORD):
            shortcuts.append(k.UNDO)
        elif last == k.SPEAK and self.text and self._layout.has(k.NEW_MESSAGE):
            shortcuts.append(k.NEW_MESSAGE)
        return shortcuts

    def _in_context(self, key: str) -> str:
        if key == k.HELP and self.alarm:
            return k.STOP_ALARM
        if key in k.CLOSING_MARKS and k.kind(self._editor.last_key or "") == "suggestion":
            return k.mark_key(key)
        return key
