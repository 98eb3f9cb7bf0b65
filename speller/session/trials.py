"""Trial after trial: pause, flash, take the selection. It waits out every fault and goes on by itself."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from decoder.markers import End, Flash, FlashTiming, Trial
from decoder.messages import Belief, Selection
from decoder.stopping import StopRule
from speller.display.view import CarerKey, KeyboardView
from speller.session.carer import CarerCall, CarerNeed
from speller.session.link import DecoderLink
from speller.session.patterns import Doubt, Pattern, half_sequences
from speller.session.plan import Plan, Task
from speller.session.schedule import FlashClock

_POLL_S = 0.05
# Derived: the length of an epoch in both presets.
_EPOCH_S = 0.8
# Chosen: time to see the last selection before the window goes.
_CLOSING_S = 1.5
# Time to find the key again after a hold, however short the usual pause.
_LEAST_RESUME_S = 1.0
# Flashing for this long with no word on the trial means that its opening marker was lost.
_UNHEARD_S = 10.0
# Chosen: twice the flashes of a half-sequence on the usual board.
_LONGEST_HALF = 12
# Suggestions may come this far into the pause, as a share of it. The first flash is never put off for them.
_LATEST_SUGGESTIONS = 0.3
_SUGGESTIONS_POLL_S = 0.01
# The characters of the message that a trial's marker carries. Chosen to keep it far inside its size limit.
_MARKER_TEXT = 1000
_NO_ANSWER = CarerNeed("The decoder is not answering. Check the amplifier, or quit and start again.")


@dataclass
class _OpenTrial:
    number: int
    plan: Plan
    flashes: Iterator[tuple[int, ...]]
    opened: float
    heard: float
    doubt: Doubt | None


class Session:
    """An `Activity`. `quit` is true if the carer ended it. Without a `call`, nobody is ever called."""

    def __init__(
        self,
        task: Task,
        link: DecoderLink,
        timing: FlashTiming,
        frame_s: float,
        pattern: Pattern,
        badge: str = "",
        call: CarerCall | None = None,
    ) -> None:
        self.finished = False
        self.quit = False
        self.clock = FlashClock(timing, frame_s)
        self._task, self._link, self._timing, self._pattern, self._badge = task, link, timing, pattern, badge
        self._call = call or CarerCall()
        self._rng = np.random.default_rng()
        self._trial: _OpenTrial | None = None
        self._decoder: str | None = None
        self._paused = self._interrupted = False
        self._held = True
        self._appearing: tuple[int, ...] | None = None
        self._resume_at = 0.0
        self._end_at: float | None = None
        # Once flashing is under way, the time by which some trial should have ended.
        self._answer_due: float | None = None
        self._longest_half_s = _LONGEST_HALF * (timing.on_ms + timing.off_ms) / 1000
        self.view = self._dressed(task.plan().view)

    @property
    def wake_fd(self) -> int:
        return self._link.fileno()

    def press(self, key: CarerKey) -> None:
        stopped_alarm, cap_was_off = self._task.silence(), self._call.cap_off
        self._interrupted |= stopped_alarm
        taken = self._call.takes(key, stopped_alarm=stopped_alarm)
        if self._call.cap_off != cap_was_off:
            # Sleep rather than a pause: if the cap goes back on and nobody says so, the typist can still wake it.
            self._task.rest(self._call.cap_off)
            self._paused, self._interrupted = False, True
        elif taken:
            return
        elif key == "quit":
            self.quit = True
        elif key == "new-message":
            self._task.new_message()
            self._interrupted = True
        elif key in ("pause", "continue"):
            self._paused = key == "pause" and not self._paused

    def tick(self, now: float) -> float:
        if self._interrupted:
            self._close_trial(now, cancelled=True)
            self._interrupted, self._held = False, True
            self.view = self._dressed(self._task.plan().view)
        self._listen(now)
        deadline, obstacle = now + _POLL_S, self._obstacle(now)
        if self.quit:
            self._close_trial(now, cancelled=True)
            self.finished = True
        elif self._task.done:
            if self._trial:
                # A calibration hears that it has enough once the next cue is up.
                self._close_trial(now, cancelled=True)
                self.view = self._dressed(self._task.plan().view)
            self.finished = now >= self._resume_at + _CLOSING_S
        elif obstacle:
            self._hold(obstacle, now)
        else:
            deadline = min(self._advance(now), deadline)
        self._watch_over_typist(obstacle, now)
        return deadline

    def shown(self, time: float) -> None:
        keys, self._appearing = self._appearing, None
        if keys is not None and self._trial is not None:
            late = self.clock.lit(time)
            stamp = time + self._timing.display_delay_ms / 1000
            self._link.markers.send(Flash, stamp, trial=self._trial.number, keys=keys, late=late)

    def _listen(self, now: float) -> None:
        for event in self._link.poll(now):
            trial = self._trial
            # Anything for another trial is a repeat or comes too late. This is what types each selection once.
            if trial is None or event.trial != trial.number:
                continue
            trial.heard = now
            if isinstance(event, Belief) and trial.doubt:
                trial.doubt.hear(event)
            if isinstance(event, Selection) and trial.plan.sequences is None and _fits(event, trial.plan):
                self._conclude(trial, event, now)
        if status := self._link.status:
            self._task.hear(status)
        if status and status.decoder != self._decoder:
            self._decoder, self._held = status.decoder, True
            self._close_trial(now, cancelled=True)
        elif status and status.run is None:
            self._close_trial(now, cancelled=True)

    def _obstacle(self, now: float) -> str | None:
        """Why flashing has to wait, or None."""
        if self._paused:
            return "Paused. Press P to go on."
        if self._call.cap_off and not self.view.asleep:
            return "Waiting until the cap is on."
        return self._link.problem(now)

    def _watch_over_typist(self, obstacle: str | None, now: float) -> None:
        need = CarerNeed(obstacle) if obstacle else self._task.carer_needed
        if need is None and self._answer_due is not None and now > self._answer_due:
            need = _NO_ANSWER
        if self.view.alarm:
            # The typist's own call is ringing, and must not be mistaken for the speller's.
            self._call.all_well()
            need = None
        self._call.watch(now, need)
        if self.view.banner != self._call.banner:
            self.view = self._dressed(self.view)

    def _hold(self, reason: str, now: float) -> None:
        """Evidence outlasts a fault, but after a carer's pause the typist may want another key."""
        if self._paused:
            self._close_trial(now, cancelled=True)
        self._show(replace(self._dressed(self._task.plan().view), notice=reason))
        self._held, self._answer_due = True, None

    def _advance(self, now: float) -> float:
        if self._trial is None:
            patience_s = _LATEST_SUGGESTIONS * self._timing.pause_ms / 1000
            plan = self._task.plan(waiting=now < self._resume_at + patience_s)
            if not plan.final:
                self._show(self._dressed(plan.view))
                return now + _SUGGESTIONS_POLL_S
            self._trial = self._open_trial(plan, now)
            self._begin_pause(self._trial, now)
        elif self._held:
            self._begin_pause(self._trial, now)
        trial = self._trial
        if self.view.lit:
            if now < self.clock.dark_at:
                return self.clock.dark_at
            self.view = replace(self.view, lit=frozenset())
        elif self._end_at is not None:
            if now < self._end_at:
                return self._end_at
            self._conclude(trial, None, now)
            return now
        elif now >= self.clock.next_onset:
            return self._flash(trial, now)
        return self.clock.next_onset

    def _begin_pause(self, trial: _OpenTrial, now: float) -> None:
        plan = trial.plan
        pause = self._timing.pause_ms / 1000 + plan.reading_s
        self.clock.next_onset = now + max(pause, _LEAST_RESUME_S) if self._held else self._resume_at + pause
        trial.heard, self._held = self.clock.next_onset, False
        if self._answer_due is None:
            sequences = plan.sequences or (plan.stop or StopRule()).max_sequences
            self._answer_due = self.clock.next_onset + 2 * sequences * self._longest_half_s + _UNHEARD_S
        self.view = self._dressed(plan.view)

    def _open_trial(self, plan: Plan, now: float) -> _OpenTrial:
        number, view = next(self._link.markers.trial_ids), plan.view
        self._link.markers.send(
            Trial,
            now,
            trial=number,
            keys=view.keys,
            columns=view.columns,
            prior=plan.prior,
            target=plan.target,
            text=view.text[-_MARKER_TEXT:],
            stop=plan.stop,
            retracted=plan.retracted,
            costs=plan.costs,
        )
        doubt = None if plan.alternate or plan.prior is None else Doubt(plan.prior)
        halves = half_sequences(self._pattern, len(view.keys), view.columns, self._rng, doubt)
        limit = None if plan.sequences is None else 2 * plan.sequences
        flashes = itertools.chain.from_iterable(itertools.islice(halves, limit))
        return _OpenTrial(number, plan, flashes, now, now, doubt)

    def _flash(self, trial: _OpenTrial, now: float) -> float:
        if trial.plan.sequences is None and now - trial.heard > _UNHEARD_S + self._longest_half_s:
            self._close_trial(now, cancelled=True)
        elif (keys := next(trial.flashes, None)) is None:
            # The next cue would evoke a response of its own inside the last epochs.
            self._end_at = now + min(_EPOCH_S, self._timing.pause_ms / 2000)
        else:
            self._appearing = keys
            self.view = replace(self.view, lit=frozenset(keys), cue=None, chosen=None)
        return now

    def _conclude(self, trial: _OpenTrial, selection: Selection | None, now: float) -> None:
        # The task keeps the text before the end marker acknowledges it.
        self._task.conclude(selection, now - trial.opened)
        self._close_trial(now, cancelled=selection is not None and selection.index is None)
        if selection is None:
            self._resume_at = self.clock.next_onset
        self._answer_due = None
        if self._task.carer_needed is None:
            self._call.all_well()
        view = self._task.plan().view
        # A typist who has woken the keyboard is wearing the cap.
        self._call.cap_off &= view.asleep
        if self._task.done or self.view.asleep != view.asleep:
            self.view = self._dressed(view)

    def _close_trial(self, now: float, *, cancelled: bool) -> None:
        if self._trial is not None:
            self._link.markers.send(End, now, trial=self._trial.number, cancelled=cancelled)
            self._trial, self._end_at, self._resume_at = None, None, now

    def _show(self, view: KeyboardView) -> None:
        """A display draws again whenever the view is another object."""
        if view != self.view:
            self.view = view

    def _dressed(self, view: KeyboardView) -> KeyboardView:
        decoder_warnings = self._link.status.warnings if self._link.status else ()
        warnings = filter(None, (self._call.warning, *decoder_warnings, self.clock.warning, self._task.warning))
        return replace(view, warning=" ".join(dict.fromkeys(warnings)), badge=self._badge, banner=self._call.banner)


def _fits(selection: Selection, plan: Plan) -> bool:
    keys = plan.view.keys
    if selection.index is None:
        return selection.key is None
    return 0 <= selection.index < len(keys) and keys[selection.index] == selection.key
