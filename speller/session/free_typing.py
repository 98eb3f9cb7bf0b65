"""The task of typing freely."""

from decoder.messages import Acquaintance, Selection, Status
from speller.display.view import KeyboardView
from speller.keyboard.composer import Composer
from speller.keyboard.intent import wanted_key
from speller.output import Action, Outputs
from speller.session.carer import CarerNeed
from speller.session.plan import Plan
from speller.session.results import Outcome
from speller.text.draft import Draft

_UNHEARD = CarerNeed("No key is being selected. The typist may be resting, or trying in vain: ask, and check the cap.")
_OVERSLEPT = CarerNeed("The keyboard has slept for a long time. Check that the typist is resting, and check the cap.")
_NO_RESPONSE = CarerNeed(
    "No response to the flashes is found. Check that the typist can see a key and counts its flashes, then the "
    "electrodes at the back of the head, the reference and the ground. If that fails, rest and calibrate.",
    at_once=True,
)


class TypingTask:
    """Free typing. With a `goal`, known only for the simulated typist, it ends there or after `most_trials`."""

    def __init__(
        self,
        composer: Composer,
        outputs: Outputs,
        draft: Draft | None = None,
        goal: str | None = None,
        most_trials: int | None = None,
    ) -> None:
        self.outcomes: list[Outcome] = []
        self._composer, self._outputs, self._draft = composer, outputs, draft
        self._goal, self._most_trials = goal, most_trials
        self._chosen: tuple[int, str] | None = None
        self._acquaintance: Acquaintance | None = None
        self._say = composer.locale.say
        self._status = self._say("draft_is_back" if composer.text else "invitation")

    @property
    def text(self) -> str:
        return self._composer.text

    @property
    def done(self) -> bool:
        if self._most_trials is not None and len(self.outcomes) >= self._most_trials:
            return True
        return self._goal is not None and self._wanted() is None

    @property
    def warning(self) -> str:
        draft_warning = self._draft.warning if self._draft else ""
        return " ".join(filter(None, (draft_warning, self._composer.warning, self._outputs.notice)))

    @property
    def carer_needed(self) -> CarerNeed | None:
        if not self._composer.unheard:
            return _OVERSLEPT if self._composer.overslept else None
        if self._acquaintance == "no response":
            return _NO_RESPONSE
        # Empty trials are usual at first, and the decoder says when there have been too many.
        return None if self._acquaintance == "new" else _UNHEARD

    def hear(self, status: Status) -> None:
        self._acquaintance = status.learning
        self._composer.new_typist = status.learning in ("new", "no response")

    def plan(self, *, waiting: bool = True) -> Plan:
        composer = self._composer
        board = composer.board() if composer.ready or not waiting else None
        keys = board.keys if board else composer.keys_so_far()
        place, key = self._chosen or (0, None)
        status = f"{self._status} {self._say('getting_to_know')}" if composer.new_typist else self._status
        view = KeyboardView(
            keys,
            composer.columns,
            chosen=place if keys[place : place + 1] == (key,) else None,
            text=composer.text,
            goal=self._goal or "",
            status=composer.hint or status,
            asleep=composer.asleep,
            alarm=composer.alarm,
            language=composer.locale.code,
        )
        if board is None:
            return Plan(view, final=False)
        return Plan(
            view,
            prior=board.prior,
            stop=board.stop,
            reading_s=board.reading_s,
            retracted=board.retracted,
            costs=board.costs,
            alternate=board.alternate,
        )

    def conclude(self, selection: Selection | None, seconds: float) -> None:
        assert selection is not None
        self.outcomes.append(Outcome(selection, self._wanted(), seconds, len(self._composer.board().keys)))
        self._carry_out(self._composer.select(selection, seconds))
        if selection.index is None or selection.key is None:
            self._chosen, self._status = None, self._say("undecided" if selection.undecided else "nothing_selected")
        else:
            self._chosen = (selection.index, selection.key)
            caption = self._composer.locale.caption(selection.key)
            self._status = self._say("selected", key=caption) if caption else self._say("selected_empty")

    def silence(self) -> bool:
        actions = self._composer.silence()
        self._carry_out(actions)
        return bool(actions)

    def rest(self, resting: bool) -> None:
        self._composer.rest(resting)

    def new_message(self) -> None:
        self._carry_out(self._composer.new_message())
        self._chosen, self._status = None, self._say("invitation")

    def _carry_out(self, actions: list[Action]) -> None:
        if self._draft and actions:
            self._draft.save(self.text, self._composer.history)
        for action in actions:
            self._outputs.perform(action)

    def _wanted(self) -> str | None:
        keys = self._composer.keys_so_far()
        index = None if self._goal is None else wanted_key(keys, self.text, self._goal)
        return None if index is None else keys[index]
