"""How a typing run went, from its markers and the selections made at the time."""

from dataclasses import dataclass
from itertools import accumulate
from statistics import fmean
from typing import Literal

from msgspec.structs import replace

from decoder.markers import End, Hello, Trial
from decoder.messages import Selection
from decoder.recordings import Recording

Kind = Literal["selection", "correction", "wrong key", "no selection"]
Verdict = Literal["went well", "many errors", "often empty", "too short", "nothing selected"]

# The keyboard's names for these keys are part of the marker format.
_CORRECTIONS = ("<backspace>", "<delete-word>", "<undo>")
_WAKE = "<wake>"
# Chosen to be longer than any pause between characters: flashing had stopped.
_BREAK_S = 90.0
# The verdict's limits: a count of selections, then shares. Chosen, not measured on typists.
_FEWEST_TO_JUDGE = 3
_MOST_ERRORS = 0.2
_LEAST_CONFIDENCE = 0.75
_MOST_EMPTY = 0.5


@dataclass(frozen=True)
class Choice:
    """A trial that came to an outcome, `minute`s into the run. `wanted` is the cued key, if there was one."""

    minute: float
    selection: Selection
    wanted: str | None

    @property
    def kind(self) -> Kind:
        """How the trial is marked in the report."""
        if self.selection.key is None:
            return "no selection"
        if self.wanted not in (None, self.selection.key):
            return "wrong key"
        return "correction" if self.selection.key in _CORRECTIONS else "selection"


@dataclass(frozen=True)
class TypingRun:
    """`choices` and `seconds` leave out the time that the keyboard slept, and `seconds` long breaks too."""

    choices: list[Choice]
    seconds: float
    asleep_seconds: float

    @property
    def selections(self) -> list[Selection]:
        """The outcomes that chose a key."""
        return [choice.selection for choice in self.choices if choice.selection.key is not None]

    @property
    def empty_trials(self) -> int:
        """How many trials selected nothing."""
        return len(self.choices) - len(self.selections)

    @property
    def corrections(self) -> int:
        """How many selections deleted or undid something."""
        return sum(selection.key in _CORRECTIONS for selection in self.selections)

    @property
    def accuracy(self) -> float | None:
        """The share of cued trials that selected the cued key, or None if none was cued."""
        hits = [choice.selection.key == choice.wanted for choice in self.choices if choice.wanted is not None]
        return fmean(hits) if hits else None

    @property
    def confidence(self) -> float:
        """The mean over the selections, of which there must be one."""
        return fmean(selection.confidence for selection in self.selections)

    @property
    def flashes(self) -> float:
        """The mean for a selection, of which there must be one."""
        return fmean(selection.flashes for selection in self.selections)

    def per_minute(self, count: int) -> float:
        """`count` as a rate over the time spent typing."""
        return 60 * count / self.seconds if self.seconds else 0.0

    @property
    def verdict(self) -> Verdict:
        """The report's headline."""
        if not self.selections:
            return "nothing selected"
        if self.empty_trials > _MOST_EMPTY * len(self.choices):
            return "often empty"
        if len(self.selections) < _FEWEST_TO_JUDGE:
            return "too short"
        if self.accuracy is not None:
            return "many errors" if self.accuracy < 1 - _MOST_ERRORS else "went well"
        # Without cues, the typist's corrections and the decoder's doubt are the only signs of errors.
        struggled = self.corrections > _MOST_ERRORS * len(self.selections) or self.confidence < _LEAST_CONFIDENCE
        return "many errors" if struggled else "went well"


def follow_run(recording: Recording) -> TypingRun:
    """Pair each trial with its outcome, and add up the time spent awake and asleep."""
    markers = [stamped for stamped in recording.markers if not isinstance(stamped.marker, Hello)]
    # The decoder repeats a selection until it is acknowledged; the keyboard takes the first.
    outcomes = {(selection.run, selection.trial): selection for selection in reversed(recording.selections)}
    cancelled = {(marker.run, marker.trial) for _, marker in markers if isinstance(marker, End) and marker.cancelled}
    withdrawn = {(selection.run, trial) for selection in recording.selections for trial in selection.withdrawn}
    times = [time for time, _ in markers]
    next_times = times[1:] + times[-1:]
    # Seconds from each marker to the next. A clock that jumps back adds none.
    steps = [after - before if after > before else 0.0 for before, after in zip(times, next_times, strict=True)]

    choices, asleep = [], False
    seconds = {False: 0.0, True: 0.0}
    for (_, marker), step, elapsed in zip(markers, steps, accumulate(steps, initial=0.0), strict=False):
        if isinstance(marker, Trial):
            asleep, name = _WAKE in marker.keys, (marker.run, marker.trial)
            outcome = outcomes.pop(name, None)
            # A key that arrived after its trial was cancelled was never typed.
            if outcome and not asleep and (outcome.key is None or name not in cancelled):
                wanted = None if marker.target is None else marker.keys[marker.target]
                left = replace(outcome, key=None, index=None) if name in withdrawn else outcome
                choices.append(Choice(elapsed / 60, left, wanted))
        if step < _BREAK_S:
            seconds[asleep] += step
    return TypingRun(choices, seconds[False], seconds[True])
