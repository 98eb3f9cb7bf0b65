from dataclasses import replace

import numpy as np
import pytest

from decoder.errors import SpellerError
from decoder.markers import Flash, Stamped, Trial
from decoder.recordings import Recording
from decoder.recordings.epochs import recorded_half_sequences
from decoder.signal.filtering import Preprocessing
from decoder.source import Source

ROWS = [tuple(range(row * 3, row * 3 + 3)) for row in range(2)]
COLUMNS = [(column, column + 3) for column in range(3)]


def recording(flashes):
    markers = [Stamped(1.0, Trial(run="r", n=0, trial=0, keys=tuple("ABCDEF"), columns=3))]
    markers += [Stamped(2 + n * 0.2, Flash(run="r", n=n + 1, trial=0, keys=keys)) for n, keys in enumerate(flashes)]
    source = Source("amp", 128.0, ("Cz",), ("",), ("",))
    samples = np.random.default_rng(0).normal(size=(1280, 1))
    return Recording("test", "test", source, samples, np.arange(1280) / 128, tuple(markers))


def halves(recorded, sequences=None):
    return [list(half.flashes) for half in recorded_half_sequences(recorded, Preprocessing(), ["cz"], sequences)]


def test_interleaved_rows_and_columns_are_sorted_into_half_sequences():
    assert halves(recording([COLUMNS[0], ROWS[0], COLUMNS[1], ROWS[1], COLUMNS[2]])) == [ROWS, COLUMNS]


def test_a_trial_that_stops_mid_sequence_keeps_its_last_flashes():
    assert halves(recording([*ROWS, *COLUMNS[:2]])) == [ROWS, COLUMNS[:2]]


def test_sequences_are_counted_on_any_grid():
    assert halves(recording([*ROWS, *COLUMNS] * 3), sequences=2) == [ROWS, COLUMNS] * 2


def test_flashes_that_never_cover_the_keyboard_are_all_used():
    assert halves(recording([(0, 1)] * 9)) == [[(0, 1)]] * 9


def test_flashes_past_the_end_of_the_eeg_or_the_keyboard_are_left_out():
    whole = recording([(99,), *ROWS, *COLUMNS])
    assert halves(replace(whole, samples=whole.samples[:440], stamps=whole.stamps[:440])) == [ROWS, COLUMNS[:1]]


def test_a_source_with_none_of_the_electrodes_is_named():
    with pytest.raises(SpellerError, match="amp has none of the electrodes Pz; it has Cz"):
        recorded_half_sequences(recording(ROWS), Preprocessing(), ["Pz"])
