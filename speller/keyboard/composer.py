"""The keyboard's mind: which keys to show next, and what a selection does."""

from dataclasses import dataclass

from decoder.messages import Selection
from decoder.settings import Settings
from speller.keyboard.board import Board
from speller.keyboard.costs import error_costs
from speller.keyboard.layouts import load_layout, sleeping_keys, with_stop_alarm
from speller.keyboard.priors import after_correction, after_indecision, board_prior, even_prior, sleeping_prior
from speller.keyboard.suggesting import Predicting, Suggester
from speller.language import LanguageModel
from speller.language.offers import Offer
from speller.locales import load_locale
from speller.output.actions import Action, Alarm, Speak, Typed
from speller.text import keys as k
from speller.text.editor import Editor, History

_STAY_ON_PAGE = (k.BACKSPACE, k.UNDO, k.EMPTY)
_UNDOABLE = (k.NEW_MESSAGE, k.DELETE_WORD, k.WITHDRAWN)
# The time to read each word of a suggestion beyond its first, as a share of `[keyboard] reading_s`.
_FURTHER_WORD = 0.15


@dataclass(frozen=True)
class _Choice:
    """A past selection, with the text that it was made on."""

    text: str
    keys: tuple[str, ...]
    key: str
    selection: Selection

    @property
    def probabilities(self) -> dict[str, float]:
        return dict(zip(self.keys, self.selection.probabilities, strict=False))


class Composer:
    """Holds the text, the page, and whether the keyboard is asleep or the alarm is ringing.

    `unheard` is true from a trial that selected nothing until the next key that counts, unless sleep was chosen.
    Somebody who looks away and somebody who cannot be decoded are alike in this.
    """

    def __init__(
        self,
        settings: Settings,
        language: LanguageModel | None,
        text: str = "",
        history: History | None = None,
        predictor: Predicting | None = None,
    ) -> None:
        self._settings = settings
        self._language = language
        self._layout = load_layout(settings.keyboard, settings.language.code)
        self.locale = load_locale(settings.language.code)
        self._editor = Editor(text, history)
        wanted = settings.language
        self._suggester: Suggester | None = None
        if language and (wanted.prior or wanted.suggestions):
            self._suggester = Suggester(language, wanted, self._layout.characters, predictor)
        self.asleep = False
        self.alarm = False
        self.unheard = False
        self._new_typist = False
        self._retracted: tuple[int, ...] = ()
        self._page = 0
        self._idle_s = 0.0
        # Since the keyboard fell asleep, or the carer was last there.
        self._slept_s = 0.0
        # While asleep, the key that has been selected once and waits for its second selection.
        self._pending: str | None = None
        self._last: _Choice | None = None
        self._last_typed: _Choice | None = None
        # Unlike `_last`, this outlives a restart, so that Undo is offered again.
        self._last_key = self._editor.last_key
        # This message as it stood when it was last learnt.
        self._learnt = ""
        self._shown: tuple[str, ...] = ()
        self._board: Board | None = None

    @property
    def text(self) -> str:
        return self._editor.text

    @property
    def history(self) -> History:
        return self._editor.history

    @property
    def overslept(self) -> bool:
        """Nothing tells a sleeper from somebody who cannot wake the keyboard, so in the end a carer has to look."""
        return self.asleep and 0 < self._settings.carer.longest_sleep_s <= self._slept_s

    @property
    def new_typist(self) -> bool:
        """Whether the decoder is still getting to know them.

        Empty trials are then usual and waking would be hard, so the keyboard stays awake. No key is selected cheaply,
        because the decoder learns from each.
        """
        return self._new_typist

    @new_typist.setter
    def new_typist(self, new: bool) -> None:
        if new != self._new_typist:
            # The keys stay the same, so a trial in progress can go on.
            self._new_typist, self._board = new, None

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
        if self._last_key in _UNDOABLE and self._layout.has(k.UNDO):
            return say("withdrawn" if self._last_key == k.WITHDRAWN else "undo", key=caption(k.UNDO))
        return self._language.notice if self._language else ""

    @property
    def ready(self) -> bool:
        """Whether the next board's suggestions are in, or too late to wait for. Asking starts the search for them."""
        return bool(self._board) or self.asleep or not self._suggester or self._suggester.ready(self.text)

    def board(self) -> Board:
        """The next trial's board, with the best suggestions that can be had at once. It stays until `select`."""
        if self._board is None:
            self._board = self._sleeping_board() if self.asleep else self._typing_board()
        return self._board

    def keys_so_far(self) -> tuple[str, ...]:
        """The next board's keys, with gaps for the suggestions until it is `ready`."""
        return self.board().keys if self.ready else self._keys(())

    @property
    def columns(self) -> int:
        return self._layout.columns

    def select(self, selection: Selection, seconds: float) -> list[Action]:
        """Take the outcome of the trial on the last board, which lasted `seconds`."""
        board = self.board()
        self._shown, self._board, self._retracted = board.keys, None, ()
        key = k.EMPTY if selection.index is None else self._shown[selection.index]
        if self.asleep:
            self._slept_s += seconds
            return self._select_asleep(key)
        if key == k.EMPTY:
            return self._select_nothing(selection, seconds)
        self._idle_s, self.unheard, self._last_key = 0.0, False, key
        self._last = _Choice(self.text, self._shown, key, selection)
        if k.content(key):
            self._last_typed = self._last
            if not self.text:
                self._learnt = ""
        actions = self._command(key)
        self._retracted = self._editor.press(key, selection.trial)
        if self._suggester and k.kind(key) == "character":
            self._suggester.typed(self.text, board, selection.probabilities)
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
        # Every one of the carer's keys comes here.
        self._slept_s = 0.0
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

    def _select_nothing(self, selection: Selection, seconds: float) -> list[Action]:
        self.unheard = True
        if selection.undecided:
            self._last = _Choice(self.text, self._shown, k.EMPTY, selection)
            return []
        text = self.text
        self._editor.withdraw(selection.withdrawn)
        self._retracted = selection.withdrawn
        if self.text != text:
            self._last, self._last_key = None, k.WITHDRAWN
        elif self._last and self._last.key == k.EMPTY:
            self._last = None
        self._idle_s += seconds
        if 0 < self._settings.keyboard.sleep_after_s <= self._idle_s and not (self.alarm or self.new_typist):
            self._sleep()
        return [Typed(k.WITHDRAWN, self.text)] if self.text != text else []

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
        self.asleep, self._idle_s, self._slept_s, self._page = True, 0.0, 0.0, 0
        self._last = self._last_key = None

    def _select_asleep(self, key: str) -> list[Action]:
        if key == k.EMPTY or key != self._pending:
            self._pending = None if key == k.EMPTY else key
            return []
        self.asleep, self.unheard, self._pending = False, False, None
        return [Typed(key, self.text), *self._command(key)]

    def _sleeping_board(self) -> Board:
        keys = sleeping_keys(self._layout, k.STOP_ALARM if self.alarm else k.HELP, moved=bool(self._pending))
        return self._board_of(keys, sleeping_prior(keys, self._pending), None)

    def _typing_board(self) -> Board:
        room = self._layout.pages[self._page].count(k.WORD_SLOT) - len(self._shortcuts())
        offer = self._suggester.offer(self.text, room) if self._suggester else None
        keys = self._keys(tuple(offer.suggestions) if offer else ())
        prior = self._prior(keys, offer) if offer and self._settings.language.prior else even_prior(keys)
        if self._last and self._last.key == k.EMPTY:
            prior = after_indecision(keys, prior, self._last.probabilities)
        mending = bool(offer and offer.suggestions and self._settings.language.mend)
        costs = error_costs(keys, self._layout, mending=mending, least=1.0 if self.new_typist else 0.0)
        return self._board_of(keys, prior, costs if self._settings.stopping.by_cost else None)

    def _board_of(self, keys: tuple[str, ...], prior: tuple[float, ...], costs: tuple[float, ...] | None) -> Board:
        settings = self._settings
        stop = settings.stopping.after_idle() if self._idle_s else settings.stopping
        reading_s = settings.keyboard.reading_s * self._reading(keys)
        alternate = settings.flash.order == "alternate"
        return Board(keys, self.columns, prior, stop, reading_s, self._retracted, costs, alternate)

    def _reading(self, keys: tuple[str, ...]) -> float:
        """How much there is to read: one for anything new, and more for long suggestions."""
        fresh = any(key not in self._shown and k.kind(key) == "suggestion" for key in keys)
        moved = bool(self._shown) and sum(a != b for a, b in zip(keys, self._shown, strict=False)) > len(keys) / 2
        further_words = sum(k.content(key).count(" ") for key in keys if k.parse(key)[0] == "word")
        return bool(fresh or moved or self._pending) + _FURTHER_WORD * further_words

    def _keys(self, suggestions: tuple[str, ...]) -> tuple[str, ...]:
        page, shortcuts = self._layout.pages[self._page], self._shortcuts()
        gaps = page.count(k.WORD_SLOT) - len(shortcuts) - len(suggestions)
        slots = iter([*map(k.word_key, suggestions), *[k.EMPTY] * gaps, *shortcuts])
        keys = tuple(next(slots) if key == k.WORD_SLOT else self._in_context(key) for key in page)
        return with_stop_alarm(keys) if self.alarm else keys

    def _prior(self, keys: tuple[str, ...], offer: Offer) -> tuple[float, ...]:
        last, typed = self._last, self._last_typed
        last_doubt = 1 - last.selection.confidence if last and last.key != k.EMPTY else 0.0
        # After a letter, the language has weighed the doubt about the whole word.
        weighed = last and last.key.isalpha() and offer.mistyped
        doubt = offer.mistyped if weighed else max(last_doubt, offer.mistyped)
        later = {letter: offer.characters.get(letter, 0.0) for letter in self._layout.later_letters}
        text_offer = None if self._page else offer
        prior = board_prior(keys, text_offer, last.key if last else None, doubt, later, rested=bool(self._idle_s))
        if last and typed and last.key == k.BACKSPACE and typed.text == self.text:
            return after_correction(keys, prior, typed.probabilities, typed.key, last_doubt)
        return prior

    def _shortcuts(self) -> list[str]:
        """Commands that are likely enough just now to take the place of a suggestion."""
        last = self._last_key
        shortcuts = [k.STOP_ALARM] if self.alarm else []
        if last in _UNDOABLE:
            shortcuts.append(k.UNDO)
        elif last == k.SPEAK and self.text and self._layout.has(k.NEW_MESSAGE):
            shortcuts.append(k.NEW_MESSAGE)
        return shortcuts[: self._layout.pages[self._page].count(k.WORD_SLOT)]

    def _in_context(self, key: str) -> str:
        if key == k.HELP and self.alarm:
            return k.STOP_ALARM
        if key in k.CLOSING_MARKS and k.kind(self._editor.last_key or "") == "suggestion":
            return k.mark_key(key)
        return key
