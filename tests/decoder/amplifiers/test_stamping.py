import numpy as np
import pytest

from decoder.amplifiers.stamping import COUNTERS, date_back
from decoder.signal.timeline import smooth_stamps


@pytest.mark.parametrize(("board", "sfreq"), [("cyton", 250), ("cyton-daisy", 125)])
@pytest.mark.parametrize("n_lost", [3, 20, 256, 300])
def test_packets_lost_inside_a_burst_become_a_gap_of_the_right_length(board, sfreq, n_lost):
    counter = COUNTERS[board]
    numbers = np.delete(np.arange(2000), np.arange(610, 610 + n_lost))
    bursts = np.split(numbers, np.flatnonzero(np.diff(numbers // 60)) + 1)
    stamps = [
        date_back(np.full(len(burst), burst[-1] / sfreq), burst * counter.step % 256, counter, sfreq)
        for burst in bursts
    ]
    assert smooth_stamps(np.concatenate(stamps), sfreq) == pytest.approx(numbers / sfreq, abs=1e-3)
