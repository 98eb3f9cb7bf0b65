"""What a replay sends and when. Offline and live replay share it, and so make the same selections."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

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
from speller.session.results import Outcome, Result
from speller.text.editor import replay_text
from speller.text.keys import EMPTY, symbol

_LEAD_S = 5.0
_TAIL_S = 2.0
_EVERY_FLASH = StopRule(early=False, max_sequences=1000, attention_odds=0.0)


class Playback:
    """Some characters of one recording. A character's markers wait until the one before has been answered, because
    its prior depends on the text so far.
    """

    def __init__(
        self,
        recording: Recording,
        characters: list[Character],
        stop: StopRule,
        language: LanguageModel | None,
        *,
        fixed: bool,
    ) -> None:
        self.recording, self.characters = recording, characters
        self.selections: dict[int, Selection] = {}
        self.position = 0
        self._stop, self._language, self._fixed = stop, language, fixed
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
    def keys(self) -> list[str]:
        return [selection.key for _, selection in sorted(self.selections.items()) if selection.key is not None]

    def next_eeg(self, count: int) -> tuple[Floats, Floats]:
        part = slice(self.position, self.position + count)
        self.position = min(part.stop, len(self._stamps))
        return self._samples[part], self._stamps[part]

    def due_markers(self) -> list[Stamped]:
        """The markers up to the EEG sent so far. Trials are numbered from 0, and targets are left out."""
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
        if 0 <= selection.trial < self._opened and not (selection.key and self.characters[selection.trial].cancelled):
            self.selections.setdefault(selection.trial, selection)

    def outcomes(self) -> list[Outcome]:
        timing = shown_timing(self.recording.markers) or PAPER_TIMING
        outcomes = []
        for number, selection in sorted(self.selections.items()):
            trial = self.characters[number].trial
            wanted = None if trial.target is None else trial.keys[trial.target]
            outcomes.append(Outcome(selection, wanted, selection_seconds(selection.flashes, timing), len(trial.keys)))
        return outcomes

    def _open_next(self) -> None:
        number, character = self._opened, self.characters[self._opened]
        self._opened += 1
        self._queue.append(Stamped(character.time, self._prepared(character.trial, number)))
        self._queue += (Stamped(time, structs.replace(flash, trial=number)) for time, flash in character.flashes)
        end = End(run=character.trial.run, n=0, trial=number, cancelled=not character.completed)
        self._queue.append(Stamped(self._queue[-1].time, end))

    def _prepared(self, trial: Trial, number: int) -> Trial:
        """A trial that we decoded at the time keeps its own prior and rule. Any other was attended throughout."""
        prior, stop = trial.prior, trial.stop
        if self._language is None:
            prior = None
        elif stop is None:
            prior = self._language.key_prior(trial.keys, replay_text(self.keys))
        stop = _EVERY_FLASH if self._fixed else stop or structs.replace(self._stop, attention_odds=0.0)
        return structs.replace(trial, trial=number, prior=prior, stop=stop, target=None)


def plan_playbacks(
    recordings: Sequence[Recording],
    stop: StopRule,
    language: LanguageModel | None,
    characters: slice,
    sequences: int | None,
) -> list[Playback]:
    """One playback for each recording that holds some of the chosen characters."""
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
        if character.flashes and len(recordings[file].stamps):
            chosen.setdefault(file, []).append(_as_replayed(character))
    if not chosen:
        raise SpellerError("There are no flashes to replay. `speller inspect FILE` shows what a recording holds.")
    return [
        Playback(recordings[file], some, stop, language, fixed=sequences is not None) for file, some in chosen.items()
    ]


def result_of(playbacks: Sequence[Playback]) -> Result:
    """Copy-spelling is lined up with its targets, a symbol for each selection. Free typing is edited as it was then."""
    outcomes = [outcome for playback in playbacks for outcome in playback.outcomes()]
    wanted = [outcome.wanted for outcome in outcomes]
    if None in wanted or not outcomes:
        keys = [key for playback in playbacks for key in playback.keys]
        return Result(replay_text(keys, playbacks[0].characters[0].trial.text).rstrip(" "), None, outcomes)
    typed = "".join(symbol(outcome.selection.key or EMPTY) for outcome in outcomes)
    return Result(typed, "".join(symbol(key or EMPTY) for key in wanted), outcomes)


def _as_replayed(character: Character) -> Character:
    """Free typing that was cut short selected nothing at the time. Any other character gets its best guess."""
    return character if character.trial.stop else replace(character, completed=True, cancelled=False)


def _excerpt(recording: Recording, characters: list[Character]) -> tuple[Floats, Floats]:
    """The EEG that the characters need, then a blank tail so that every epoch is known to be whole or void."""
    clock, sfreq = np.fmax.accumulate(recording.stamps), recording.source.sfreq
    whole = characters[0].trial is recording.trials[0]
    first = 0 if whole else int(np.searchsorted(clock, characters[0].time - _LEAD_S))
    last_flash = max(character.flashes[-1].time for character in characters)
    end = int(np.searchsorted(clock, last_flash + _TAIL_S)) + round(sfreq)
    samples, stamps = recording.samples[first:end], recording.stamps[first:end]
    tail = np.max(stamps[np.isfinite(stamps)], initial=last_flash) + np.arange(1, round(_TAIL_S * sfreq)) / sfreq
    blank = np.full((len(tail), samples.shape[1]), np.nan, np.result_type(samples, np.float32))
    return np.concatenate([samples, blank]), np.concatenate([stamps, tail])
