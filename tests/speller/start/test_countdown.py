import math

from speller.start.countdown import Countdown


def test_only_unbroken_good_signal_counts_and_a_red_electrode_gives_time_to_mend_it():
    countdown = Countdown(8)

    def left(now, good=True, to_mend=False):
        countdown.update(now, good=good, to_mend=to_mend)
        return countdown.left

    assert [left(100), left(102), left(102.5, good=False)] == [2, 0, math.inf]
    assert [left(103), left(105, to_mend=True), left(105)] == [2, 16, 0]
