"""What a replay sends and when. Offline and live replay share it, and so make the same selections."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from msgspec import structs

from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.estimation.metrics import PAPER_TIMING, selection_seconds
from decoder.markers import End, Stamped, Trial
from decoder.messages import Selection
from decoder.recordings.recording import Recording
from decoder.stopping import StopRule
from decoder.trials import Character, shown_timing, split_characters
from speller.language import LanguageModel
from speller.session.results import Outcome, Result, revised_keys
from speller.text.editor import selected_text
from speller.text.keys import EMPTY, symbol

# EEG before the first character, for the filter to settle, and after the last flash, for its epoch. Both chosen.
_LEAD_S = 5.0
_TAIL_S = 2.0
_EVERY_FLASH = StopRule(early=False, max_sequences=1000)


@dataclass(frozen=True)
class Replaying:
    """How to decode. `sequences` uses the first few of each character, with no early stopping. `attention` applies the
    test for attention to other programs' trials, which are otherwise made to select a key.
    """

    stop: StopRule
    language: LanguageModel | None = None
    characters: slice = field(default_factory=lambda: slice(None))
    sequences: int | None = None
    attention: bool = False


class Playback:
    """Some characters of one recording. A character's markers wait until the one before has been answered, because
    its prior depends on the text so far.

    Trials are numbered through the whole replay, and a file goes on with the run before it, so that a learner can
    revise the trials of an earlier file.
    """

    def __init__(
        self, recording: Recording, characters: list[Character], how: Replaying, earlier: "Playback | None"
    ) -> None:
        self.recording, self.characters = recording, characters
        self.first_trial: int = earlier.first_trial + len(earlier.characters) if earlier else 0
        # By the character's place in this playback.
        self.selections: dict[int, Selection] = {}
        self.position = 0
        self._how, self._earlier = how, earlier
        self._run: str = earlier._last_run if earlier else characters[0].trial.run
        self._last_run: str = self._run_of(characters[-1].trial)
        self._numbers = {(one.trial.run, one.trial.trial): self.first_trial + n for n, one in enumerate(characters)}
        self._samples, self._stamps = _excerpt(recording, characters)
        self._clock = np.fmax.accumulate(self._stamps)
        self._queue: deque[Stamped] = deque()
        self._opened = 0

    @property
    def time(self) -> float:
        return float(self._clock[max(self.position, 1) - 1])

    @property
    def eeg_over(self) -> bool:
        return self.position >= len(self._stamps)

    @property
    def waiting(self) -> bool:
        """Whether the last character sent has still to be answered."""
        last = self._opened - 1
        return last >= 0 and not self._queue and self.characters[last].completed and last not in self.selections

    @property
    def over(self) -> bool:
        return self.eeg_over and self._opened == len(self.characters) and not self._queue and not self.waiting

    @property
    def forced(self) -> bool:
        """Whether some trials had to select a key, attended or not."""
        return not self._how.attention and any(character.trial.stop is None for character in self.characters)

    @property
    def in_order(self) -> list[Selection]:
        return [selection for _, selection in sorted(self.selections.items())]

    def next_eeg(self, count: int) -> tuple[Floats, Floats]:
        part = slice(self.position, self.position + count)
        self.position = min(part.stop, len(self._stamps))
        return self._samples[part], self._stamps[part]

    def due_markers(self) -> list[Stamped]:
        """The markers up to the EEG sent so far. Targets are left out."""
        due = []
        while self._queue or (self._opened < len(self.characters) and not self.waiting):
            if not self._queue:
                self._open_next()
            if self._queue[0].time > self.time and not self.eeg_over:
                break
            due.append(self._queue.popleft())
        return due

    def take(self, selection: Selection) -> None:
        """A key that was decided after the keyboard had cancelled its trial was never typed."""
        place = selection.trial - self.first_trial
        if 0 <= place < self._opened and not (selection.key and self.characters[place].cancelled):
            self.selections.setdefault(place, selection)

    def outcomes(self) -> list[Outcome]:
        timing = shown_timing(self.recording.markers) or PAPER_TIMING
        outcomes = []
        for number, selection in sorted(self.selections.items()):
            trial = self.characters[number].trial
            wanted = None if trial.target is None else trial.keys[trial.target]
            outcomes.append(Outcome(selection, wanted, selection_seconds(selection.flashes, timing), len(trial.keys)))
        return outcomes

    def _open_next(self) -> None:
        number, character = self.first_trial + self._opened, self.characters[self._opened]
        self._opened += 1
        trial = self._prepared(character.trial, number)
        self._queue.append(Stamped(character.time, trial))
        for time, flash in character.flashes:
            self._queue.append(Stamped(time, structs.replace(flash, run=trial.run, trial=number)))
        if character.completed or character.cancelled:
            end = End(run=trial.run, n=0, trial=number, cancelled=character.cancelled, if_attended=self._how.attention)
            self._queue.append(Stamped(self._queue[-1].time, end))

    def _run_of(self, trial: Trial) -> str:
        """A keyboard that was restarted within the recording began a new run then, and so it does now."""
        return self._run if trial.run == self.characters[0].trial.run else trial.run

    def _prepared(self, trial: Trial, number: int) -> Trial:
        """A trial that we decoded at the time keeps its own prior and rule."""
        language, prior = self._how.language, trial.prior
        if language is None:
            prior = None
        elif trial.stop is None:
            prior = language.key_prior(trial.keys, selected_text(self.in_order))
        taken_back = ((trial.run, earlier) for earlier in trial.retracted)
        retracted = tuple(self._numbers[earlier] for earlier in taken_back if earlier in self._numbers)
        costs = trial.costs if self._how.sequences is None else None
        changes = {"prior": prior, "stop": self._stop_rule(trial), "costs": costs, "retracted": retracted}
        return structs.replace(trial, run=self._run_of(trial), trial=number, target=None, **changes)

    def _stop_rule(self, trial: Trial) -> StopRule:
        how = self._how
        if trial.stop and how.sequences is None:
            return trial.stop
        stop = how.stop if how.sequences is None else _EVERY_FLASH
        stop = structs.replace(stop, attention_odds=how.stop.attention_odds if how.attention else 0.0)
        before = self.in_order or (self._earlier.in_order if self._earlier else [])
        return stop.after_idle() if before and before[-1].key is None and not before[-1].undecided else stop


def plan_playbacks(recordings: Sequence[Recording], how: Replaying) -> list[Playback]:
    """One playback for each recording that holds some of the chosen characters."""
    characters, sequences = how.characters, how.sequences
    everything = [
        (file, character)
        for file, recording in enumerate(recordings)
        for character in split_characters(recording.markers, sequences)
    ]
    if everything and not everything[characters]:
        raise SpellerError(
            f"That range holds none of the {len(everything)} characters. Choose one within 0:{len(everything)}."
        )
    chosen: dict[int, list[Character]] = {}
    for file, character in everything[characters]:
        # Our own trials count even with no flash: one that was cancelled in its pause was a break in attention.
        if (character.flashes or character.trial.stop) and len(recordings[file].stamps):
            chosen.setdefault(file, []).append(_as_replayed(character))
    chosen = {file: some for file, some in chosen.items() if any(character.flashes for character in some)}
    if not chosen:
        raise SpellerError("There are no flashes to replay. `speller inspect FILE` shows what a recording holds.")
    playbacks: list[Playback] = []
    for file, some in chosen.items():
        playbacks.append(Playback(recordings[file], some, how, playbacks[-1] if playbacks else None))
    return playbacks


def result_of(playbacks: Sequence[Playback]) -> Result:
    """Copy-spelling is lined up with its targets, a symbol for each selection. Free typing is edited as it was then."""
    outcomes = [outcome for playback in playbacks for outcome in playback.outcomes()]
    forced = any(playback.forced for playback in playbacks)
    wanted = [outcome.wanted for outcome in outcomes]
    if None in wanted or not outcomes:
        selections = [outcome.selection for outcome in outcomes]
        return Result(
            selected_text(selections, playbacks[0].characters[0].trial.text).rstrip(" "), None, outcomes, forced
        )
    typed = "".join(symbol(key or EMPTY) for key in revised_keys(outcomes))
    return Result(typed, "".join(symbol(key or EMPTY) for key in wanted), outcomes, forced)


def _as_replayed(character: Character) -> Character:
    """Free typing that was cut short selected nothing at the time. Any other character gets its best guess."""
    return character if character.trial.stop else replace(character, completed=True, cancelled=False)


def _excerpt(recording: Recording, characters: list[Character]) -> tuple[Floats, Floats]:
    """The EEG that the characters need, then a blank tail so that every epoch is known to be whole or void."""
    clock, sfreq = np.fmax.accumulate(recording.stamps), recording.source.sfreq
    whole = characters[0].trial is recording.trials[0]
    first = 0 if whole else int(np.searchsorted(clock, characters[0].time - _LEAD_S))
    last_flash = max(character.flashes[-1].time for character in characters if character.flashes)
    end = int(np.searchsorted(clock, last_flash + _TAIL_S)) + round(sfreq)
    samples, stamps = recording.samples[first:end], recording.stamps[first:end]
    tail = np.max(stamps[np.isfinite(stamps)], initial=last_flash) + np.arange(1, round(_TAIL_S * sfreq)) / sfreq
    blank = np.full((len(tail), samples.shape[1]), np.nan, np.result_type(samples, np.float32))
    return np.concatenate([samples, blank]), np.concatenate([stamps, tail])
