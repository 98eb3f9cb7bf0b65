"""Runs that hold only a stimulus code at each sample, and leave their rate and keyboard to a data set's description.

Other labs save other experiments under the same field names, so a description is used only where the content bears
it out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from decoder.arrays import Bools, Floats, Ints
from decoder.recordings import flashes
from decoder.recordings.limits import Unreadable, check_keys
from decoder.recordings.names import key_name

# Chosen: two sequences of a 6x6 keyboard. A run that was cut before this may not have shown every code.
_FLASHES_TO_JUDGE = 24
# Chosen: flashes come on whole samples, but 250 Hz must differ from 240.
_STEP_TOLERANCE = 0.03
_USE_A_TABLE = "Save the EEG in a format that MNE opens, and give the flashes and the keyboard with --events."


@dataclass(frozen=True)
class CodedRun:
    """EEG [n_samples, n_channels], with the stimulus code (0 for none) and the target flag at each sample.

    `starts` holds the first sample of each character, if the file lists them. `target` names the attended key of a
    run that is one character.
    """

    samples: Floats
    codes: Ints
    flags: Bools
    starts: Ints | None = None
    target: str = ""

    @property
    def onsets(self) -> Ints:
        return flashes.find_onsets(self.codes)

    def characters(self, sfreq: float) -> list[Ints]:
        """Return the onsets of each character's flashes, in samples."""
        onsets, labels = self.onsets, None
        if self.starts is not None:
            numbers = np.searchsorted(np.sort(self.starts), onsets, side="right")
            # A list of single flashes or sequences says nothing about where characters start.
            if len(onsets) > len(np.unique(numbers)) * self.codes.max(initial=0):
                labels = numbers
        return [onsets[group] for group in flashes.group_flashes(onsets / sfreq, labels)]


@dataclass(frozen=True)
class DataSet:
    """What a published data set's description says. `step_s` is the time from one flash to the next."""

    name: str
    sfreq: float
    n_channels: int
    step_s: float

    def differences(self, runs: Sequence[CodedRun]) -> list[str]:
        """Say how the runs differ from the data set's, in the ways that put its rate in doubt."""
        found = []
        if (n_channels := runs[0].samples.shape[1]) != self.n_channels:
            found.append(f"{n_channels} channels, not {self.n_channels}")
        steps = np.concatenate([np.diff(run.onsets) for run in runs])
        expected = self.step_s * self.sfreq
        if len(steps) and abs(np.median(steps) / expected - 1) > _STEP_TOLERANCE:
            found.append(f"flashes {np.median(steps):g} samples apart, not {expected:g}")
        return found


def target_codes(codes: Ints, flagged: Bools) -> list[int]:
    """Return the codes that are flagged as targets on most of one character's flashes, in rising order."""
    found = [int(code) for code in np.unique(codes[flagged]) if flagged[codes == code].mean() > 0.5]
    # Flags on many other codes mean that these flashes are not one character's.
    return found if found and np.isin(codes[flagged], found).mean() > 0.75 else []


def decode_runs(
    runs: Sequence[CodedRun], sfreq: float, keyboard: flashes.Keyboard, *, rows_first: bool
) -> tuple[list[flashes.Run], list[str]]:
    """Return the runs with their characters, and warnings. `keyboard` and `rows_first` are what is expected.

    Keys that flashed singly get a keyboard of their own. Codes or targets that fit neither are refused.
    """
    codes = np.concatenate([run.codes[run.onsets] for run in runs])
    if len(codes) >= _FLASHES_TO_JUDGE:
        attended = [
            target_codes(run.codes[onsets], run.flags[onsets]) for run in runs for onsets in run.characters(sfreq)
        ]
        attended = [each for each in attended if each]
        n_codes = int(codes.max())
        singly = np.median([len(each) for each in attended]) == 1 if attended else n_codes == len(keyboard.keys)
        if singly:
            check_keys(n_codes)
            keyboard = _single_keys(runs, n_codes, keyboard)
            return [_decoded(run, sfreq, keyboard, np.eye(n_codes, dtype=bool)) for run in runs], []
        check_grid(codes, attended, keyboard, rows_first=rows_first)

    def reading(rows_first: bool) -> list[flashes.Run]:
        return [_decoded(run, sfreq, keyboard, keyboard.rows_and_columns(rows_first=rows_first)) for run in runs]

    # The named targets have the last word on whether rows or columns are numbered first.
    decoded = reading(rows_first)
    if _misnamed(runs, decoded):
        decoded = min(decoded, reading(not rows_first), key=lambda each: len(_misnamed(runs, each)))
    misnamed = _misnamed(runs, decoded)
    mismatch = f"targets, such as {''.join(misnamed[:1])[:20]!r}, are not where the usual keyboard has them"
    if len(misnamed) > len(runs) / 2:
        raise Unreadable(f"its {mismatch}. {_USE_A_TABLE}")
    return decoded, [f"{len(misnamed)} of its {mismatch}, so some keys are misnamed."] if misnamed else []


def check_grid(codes: Ints, attended: Sequence[list[int]], keyboard: flashes.Keyboard, *, rows_first: bool) -> None:
    """Refuse the flashes' `codes`, or each character's `attended` codes, if they are not this keyboard's lines."""
    meanings = keyboard.rows_and_columns(rows_first=rows_first)
    size = f"{len(meanings) - keyboard.columns}x{keyboard.columns}"
    used = np.unique(codes)
    if len(codes) >= _FLASHES_TO_JUDGE and used.tolist() != list(range(1, len(meanings) + 1)):
        raise Unreadable(
            f"it has {len(used)} stimulus codes, from {used[0]} to {used[-1]}, so its keyboard is not the usual "
            f"{size}, and it does not describe its own. {_USE_A_TABLE}"
        )
    n_crossing = sum(len(each) == 2 and (meanings[each[0] - 1] & meanings[each[1] - 1]).any() for each in attended)
    if n_crossing < len(attended) / 2:
        raise Unreadable(f"its target flashes are not a row and a column of the usual {size} keyboard. {_USE_A_TABLE}")


def _single_keys(runs: Sequence[CodedRun], n_keys: int, expected: flashes.Keyboard) -> flashes.Keyboard:
    """Name each key as the runs that attended to it do, or else as expected, or else by its code."""
    as_expected = n_keys == len(expected.keys)
    keys = list(expected.keys) if as_expected else [str(code) for code in range(1, n_keys + 1)]
    for run in runs:
        attended = target_codes(run.codes[run.onsets], run.flags[run.onsets])
        if run.target and len(attended) == 1 and attended[0] > 0:
            keys[attended[0] - 1] = key_name(run.target)
    return flashes.Keyboard(tuple(keys), expected.columns if as_expected else n_keys)


def _decoded(run: CodedRun, sfreq: float, keyboard: flashes.Keyboard, meanings: Bools) -> flashes.Run:
    characters = []
    for onsets in run.characters(sfreq):
        lit = flashes.lit_by_codes(run.codes[onsets], meanings)
        character = flashes.Character(keyboard, onsets / sfreq, lit, flashes.find_target(lit, run.flags[onsets]))
        if not run.flags.any() and key_name(run.target) in keyboard.keys:
            character = replace(character, target=keyboard.keys.index(key_name(run.target)))
        characters.append(character)
    return flashes.Run(run.samples, characters)


def _misnamed(runs: Sequence[CodedRun], decoded: Sequence[flashes.Run]) -> list[str]:
    """Return the named targets that the keyboard lacks, or has elsewhere than the flags say."""
    return [
        run.target
        for run, result in zip(runs, decoded, strict=True)
        for each in result.characters[:1]
        if run.target
        and key_name(run.target)
        not in (each.keyboard.keys if each.target is None else [each.keyboard.keys[each.target]])
    ]
