import signal

import numpy as np
import pytest

from speller.ui.pacing import signals_deferred, swap_lead


def test_ctrl_c_waits_until_qt_has_returned():
    finished = []

    def interrupted():
        with signals_deferred():
            signal.raise_signal(signal.SIGINT)
            finished.append(True)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            interrupted()
    finally:
        signal.signal(signal.SIGINT, previous)
    assert finished


@pytest.mark.parametrize("frames", [1.0, 1.9, 2.45, 2.55, 7.5001, 200.2])
def test_a_swap_falls_on_the_refresh_nearest_to_its_deadline(frames):
    frame_s, last_swap = 1 / 60, 50.0
    deadline = last_swap + frames * frame_s
    start = deadline - swap_lead(deadline, last_swap, frame_s)
    assert np.ceil((start - last_swap) / frame_s) == round(frames)
