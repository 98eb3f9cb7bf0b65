"""Other programs' flashes, turned into our markers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from decoder.arrays import Bools, Floats, Ints
from decoder.markers import End, Flash, FlashTiming, Hello, Stamped, Trial
from decoder.recordings.limits import Unreadable, check_keys
from decoder.recordings.names import STANDARD_KEYS
from decoder.recordings.recording import Recording
from decoder.source import Source

_RUN_ID = "recording"
# Between runs that were stored apart: long enough to count as a gap in the EEG.
_RUN_GAP_S = 5.0
# The decoder's filter needs a moment of EEG to start on before the first flash.
_LEAD_IN_S = 0.5
_MARKER_MARGIN_S = 0.01


@dataclass(frozen=True)
class Keyboard:
    keys: tuple[str, ...]
    columns: int

    def rows_and_columns(self, *, rows_first: bool) -> Bools:
        """Return [n_codes, n_keys]: the keys that each stimulus code lights."""
        row, column = np.divmod(np.arange(len(self.keys)), self.columns)
        rows = row == np.arange(row[-1] + 1)[:, None]
        columns = column == np.arange(self.columns)[:, None]
        return np.vstack([rows, columns] if rows_first else [columns, rows])

    def lit(self, flashes: Sequence[Sequence[int]]) -> Bools:
        """Return [n_flashes, n_keys] for flashes given as lists of key indices."""
        table = np.zeros((len(flashes), len(self.keys)), dtype=bool)
        for row, keys in zip(table, flashes, strict=True):
            row[list(keys)] = True
        return table


STANDARD_KEYBOARD = Keyboard(STANDARD_KEYS, 6)


def unnamed_keyboard(n_rows: int, n_columns: int) -> Keyboard:
    """A grid whose file does not say what the keys show. R2C3 is the key in row 2 and column 3."""
    check_keys(n_rows * n_columns)
    keys = (f"R{row + 1}C{column + 1}" for row in range(n_rows) for column in range(n_columns))
    return Keyboard(tuple(keys), n_columns)


@dataclass(frozen=True)
class Character:
    """The flashes for one selection: `onsets` [n_flashes] in seconds and `lit` [n_flashes, n_keys]."""

    keyboard: Keyboard
    onsets: Floats
    lit: Bools
    target: int | None
    cancelled: bool = False


@dataclass(frozen=True)
class Run:
    """Evenly sampled EEG [n_samples, n_channels], with times counted from its first sample.

    `gaps` gives the start and end of each stretch where the samples only stand in for EEG that was lost.
    """

    samples: Floats
    characters: Sequence[Character]
    gaps: Sequence[tuple[float, float]] = ()


def find_onsets(codes: Ints | Bools) -> Ints:
    """Return the samples at which a state takes a new value other than zero."""
    return np.flatnonzero((codes != 0) & (codes != np.r_[0, codes[:-1]]))


def flash_seconds(lit: Ints | Bools, n_flashes: int, sfreq: float) -> float:
    """Return how long a flash lasts on average, from a state that is non-zero while it does."""
    return int(np.count_nonzero(lit)) / max(n_flashes, 1) / sfreq


def lit_by_codes(codes: Ints, table: Bools) -> Bools:
    """Look up stimulus codes, which count from 1, in a [n_codes, n_keys] table."""
    strange = codes[(codes < 1) | (codes > len(table))]
    if len(strange):
        raise Unreadable(
            f"it has stimulus code {strange[0]}, but its keyboard has codes 1 to {len(table)}. "
            "Only row-and-column speller runs can be read from this format."
        )
    return table[codes - 1]


def group_flashes(onsets: Floats, labels: Ints | None = None) -> list[Ints]:
    """Group flashes into characters: where their `labels` change or, with no labels, at each pause."""
    if len(onsets) < 2:
        return [np.arange(1)] * len(onsets)
    if labels is None:
        steps = np.diff(onsets)
        usual = np.median(steps)
        ends = steps > max(2.5 * usual, usual + 0.5)
    else:
        ends = labels[1:] != labels[:-1]
    return np.split(np.arange(len(onsets)), np.flatnonzero(ends) + 1)


def find_target(lit: Bools, flagged: Bools) -> int | None:
    """Return the one key that explains which flashes are flagged as targets. A few wrong flags are forgiven."""
    wrong = np.count_nonzero(lit != flagged[:, None], axis=0)
    best = np.flatnonzero(wrong == wrong.min())
    return int(best[0]) if len(best) == 1 and wrong.min() < flagged.sum() / 3 else None


def make_characters(
    keyboard: Keyboard, onsets: Floats, lit: Bools, flagged: Bools, labels: Ints | None = None
) -> list[Character]:
    return [
        Character(keyboard, onsets[group], lit[group], find_target(lit[group], flagged[group]))
        for group in group_flashes(onsets, labels)
    ]


def make_markers(characters: Sequence[Character], on_s: float) -> tuple[Stamped, ...]:
    """Tell the story as our keyboard would have. `on_s` is the length of a flash, or 0 if the file does not say."""
    if not characters:
        return ()
    starts = np.array([character.onsets[0] for character in characters])
    pauses = starts[1:] - [character.onsets[-1] for character in characters[:-1]]
    margin = float(np.clip(min(pauses, default=np.inf) / 3, 0, _MARKER_MARGIN_S))
    hello = Hello(run=_RUN_ID, n=0, timing=_timing(characters, pauses, on_s))
    story = [Stamped(float(starts[0]) - 2 * margin, hello)]
    for trial, character in enumerate(characters):
        keys, columns = character.keyboard.keys, character.keyboard.columns
        opening = Trial(run=_RUN_ID, n=len(story), trial=trial, keys=keys, columns=columns, target=character.target)
        story.append(Stamped(float(starts[trial]) - margin, opening))
        for onset, lit in zip(character.onsets.tolist(), character.lit, strict=True):
            flash = Flash(run=_RUN_ID, n=len(story), trial=trial, keys=tuple(np.flatnonzero(lit).tolist()))
            story.append(Stamped(onset, flash))
        end = End(run=_RUN_ID, n=len(story), trial=trial, cancelled=character.cancelled)
        story.append(Stamped(story[-1].time + margin, end))
    return tuple(story)


def _timing(characters: Sequence[Character], pauses: Floats, on_s: float) -> FlashTiming | None:
    steps = np.concatenate([np.diff(character.onsets) for character in characters])
    if not len(steps):
        return None
    step = float(np.median(steps))
    on = min(on_s, step) or step / 2
    pause = max(float(np.median(pauses)) - step, 0.0) if len(pauses) else 0.0
    return FlashTiming(on_ms=round(1e3 * on, 3), off_ms=round(1e3 * (step - on), 3), pause_ms=round(1e3 * pause, 3))


def join_runs(
    name: str, format: str, source: Source, runs: Sequence[Run], on_s: float, warnings: Sequence[str] = ()
) -> Recording:
    """Put runs on one clock, in order and with a gap between them."""
    pieces, stamps = [], []
    characters: list[Character] = []
    start = 0.0
    for run in (run for run in runs if len(run.samples)):
        first_flash = run.characters[0].onsets[0] if run.characters else _LEAD_IN_S
        n_padding = max(0, int(np.ceil((_LEAD_IN_S - first_flash) * source.sfreq)))
        samples = np.concatenate([np.repeat(run.samples[:1], n_padding, axis=0), run.samples])
        times = (np.arange(len(samples)) - n_padding) / source.sfreq
        real = np.ones(len(samples), dtype=bool)
        for gap in run.gaps:
            first, last = np.searchsorted(times, np.array(gap) - 0.5 / source.sfreq)
            real[first if first > n_padding else 0 : last] = False
        origin = start - times[0]
        pieces.append(samples if real.all() else samples[real])
        stamps.append(origin + times[real])
        characters += [replace(each, onsets=origin + each.onsets) for each in run.characters]
        start = np.ceil(origin + times[-1] + _RUN_GAP_S)
    if not pieces:
        raise Unreadable("it has a header but no EEG. Copy or record it again.")
    if _ends_in_a_stub(characters):
        warnings = [*warnings, "The last character stops after too few flashes to use, and is left out."]
        characters.pop()
    markers = make_markers(characters, on_s)
    return Recording(
        name, format, source, np.concatenate(pieces), np.concatenate(stamps), markers, warnings=(*warnings,)
    )


def _ends_in_a_stub(characters: Sequence[Character]) -> bool:
    """Whether a labelled run stopped before its last character's flashes could tell the target from other keys."""
    if len(characters) < 2 or characters[-1].target is not None or characters[-2].target is None:
        return False
    lit = characters[-1].lit
    return np.unique(lit, axis=1).shape[1] < lit.shape[1]
