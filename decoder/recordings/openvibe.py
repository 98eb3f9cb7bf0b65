"""The stimulations of OpenViBE's P300 speller, turned into characters. They do not say what the keys show."""

import numpy as np

from decoder.arrays import Bools, Floats, Ints
from decoder.recordings import flashes
from decoder.recordings.coded_runs import target_codes
from decoder.recordings.events import Events
from decoder.recordings.limits import Unreadable

FORMAT = "OpenViBE GDF"

# OpenViBE's OVTK_StimulationId codes. Label_00 to Label_FF name the rows, and after them the columns.
_TRIAL_START, _FLASH_START, _FLASH_STOP = 0x8005, 0x800B, 0x800C
_FIRST_LABEL, _LAST_LABEL = 0x8100, 0x81FF
_TARGET = 0x8205
# Chosen: a flash's label and flag are sent with it, but may be dated a few samples apart.
_TOGETHER_S = 0.03
# What OpenViBE's own 6x6 speller shows.
_DEFAULT_KEYBOARD = flashes.Keyboard(tuple("ABCDEFGHIJKLMNOPQRSTUVWXYZ1234567890"), 6)


def speller_events(times: Floats, codes: Ints) -> Events | None:
    """Read stimulations with their times in seconds. Return None if they are not a speller's."""
    order = np.argsort(times, kind="stable")
    times, codes = times[order], codes[order]
    is_label = (codes >= _FIRST_LABEL) & (codes <= _LAST_LABEL)
    starts = np.unique(times[codes == _FLASH_START])
    onsets = starts[_coincide(starts, times[is_label])]
    if len(onsets) < 2:
        return None
    labels = codes[is_label][_nearest(onsets, times[is_label])]
    flagged = _coincide(onsets, times[codes == _TARGET])
    trials = np.searchsorted(times[codes == _TRIAL_START], onsets + _TOGETHER_S)
    groups = flashes.group_flashes(onsets, trials if 1 < len(set(trials)) < len(trials) else None)

    if not flagged.any():
        # A label with no flash is a cue: it names the row or the column of the next character's target.
        is_cue = is_label & ~_coincide(times, onsets)
        cued_flash = np.searchsorted(onsets, times)
        for group in groups:
            flagged[group] = np.isin(labels[group], codes[is_cue & (cued_flash == group[0])])

    used, lines = np.unique(labels, return_inverse=True)
    attended = [found for group in groups if (found := target_codes(lines[group], flagged[group]))]
    keyboard, meanings, warnings = _keyboard(used, attended)
    characters = []
    for group in groups:
        lit = meanings[lines[group]]
        characters.append(flashes.Character(keyboard, onsets[group], lit, flashes.find_target(lit, flagged[group])))
    return Events(characters, _flash_seconds(onsets, times[codes == _FLASH_STOP]), [], warnings, in_samples=False)


def _nearest(times: Floats, others: Floats) -> Ints:
    """For each time, the index of the nearest of the sorted `others`."""
    return np.searchsorted((others[1:] + others[:-1]) / 2, times)


def _coincide(times: Floats, others: Floats) -> Bools:
    if not len(others):
        return np.zeros(len(times), dtype=bool)
    return np.abs(others[_nearest(times, others)] - times) <= _TOGETHER_S


def _flash_seconds(onsets: Floats, stops: Floats) -> float:
    following = np.searchsorted(stops, onsets, side="right")
    ended = following < len(stops)
    return float(np.median(stops[following[ended]] - onsets[ended])) if ended.any() else 0.0


def _keyboard(labels: Ints, attended: list[list[int]]) -> tuple[flashes.Keyboard, Bools, list[str]]:
    """Return the keyboard, [n_labels, n_keys] saying which keys each label lights, and warnings.

    `labels` are those that flashed, in rising order. `attended` has each character's targets, as indices of `labels`.
    """
    n_lines = len(labels)
    if attended and np.median([len(each) for each in attended]) == 1:
        keys = tuple(str(number) for number in range(1, n_lines + 1))
        return flashes.Keyboard(keys, n_lines), np.eye(n_lines, dtype=bool), []

    # The rows end after every target's first label and before its second, and at any jump in the labels.
    pairs = [each for each in attended if len(each) == 2]
    possible = [n_rows for n_rows in range(1, n_lines) if all(row < n_rows <= column for row, column in pairs)]
    jumps = (np.flatnonzero(np.diff(labels) > 1) + 1).tolist()
    possible = [n_rows for n_rows in possible if jumps in ([], [n_rows])]
    if len(possible) != 1 and n_lines / 2 not in possible:
        raise Unreadable(
            f"its OpenViBE stimulations flash {n_lines} rows and columns, but do not show how many are rows. "
            "Give the flashes and the keyboard in an events table, with --events."
        )
    n_rows = possible[0] if len(possible) == 1 else n_lines // 2
    n_columns = n_lines - n_rows
    if (n_rows, n_columns) == (6, 6):
        keyboard, naming = _DEFAULT_KEYBOARD, "with OpenViBE's usual keys"
    else:
        keyboard, naming = flashes.unnamed_keyboard(n_rows, n_columns), "with keys named by row and column"
    warning = f"OpenViBE does not store its keyboard. It was read as {n_rows}x{n_columns}, {naming}."
    return keyboard, keyboard.rows_and_columns(rows_first=True), [warning]
