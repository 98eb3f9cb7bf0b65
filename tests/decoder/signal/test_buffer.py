import numpy as np
import pytest
from benchmarks.live_timing import measure_alignment

from decoder.signal.buffer import SignalBuffer
from decoder.signal.filtering import Preprocessing


def tone(sfreq=256.0, seconds=15):
    times = 100 + np.arange(round(seconds * sfreq)) / sfreq
    return np.column_stack([np.sin(2 * np.pi * 3 * times), np.cos(2 * np.pi * 5 * times)]), times


def buffered(samples, stamps, sfreq=256.0, picks=(0, 1)):
    buffer = SignalBuffer(Preprocessing(), sfreq, picks)
    buffer.push(samples, stamps)
    return buffer


def void(buffer):
    return [onset for onset in np.arange(101.01, 112, 0.25).round(2).tolist() if buffer.epoch(onset) is None]


@pytest.mark.parametrize("sfreq", [125.0, 500.0, 2048.0])
def test_every_rate_gives_the_same_epoch(sfreq):
    np.testing.assert_allclose(
        buffered(*tone(sfreq), sfreq).epoch(110.003), buffered(*tone()).epoch(110.003), atol=0.03
    )


def test_a_gap_voids_only_the_epochs_that_touch_it():
    samples, stamps = tone()
    kept = (stamps < 105) | (stamps > 105.2)
    assert void(buffered(samples[kept], stamps[kept])) == [104.26, 104.51, 104.76, 105.01, 105.26]


def test_a_backward_jump_voids_what_was_stamped_twice():
    samples, stamps = tone()
    stamps[stamps > 105] -= 0.5
    assert void(buffered(samples, stamps)) == [104.26, 104.51, 104.76, 105.01]


def test_a_clock_reset_leaves_no_flash_waiting():
    samples, stamps = tone()
    stamps[stamps > 105] -= 100
    buffer = buffered(samples, stamps)
    assert buffer.settled(104.9)
    assert buffer.epoch(104.9) is None
    assert buffer.epoch(8.0) is not None


def test_nans_void_the_channels_that_they_touch():
    samples, stamps = tone()
    samples[256 * 5, 0] = samples[256 * 8, :] = np.nan
    buffer = buffered(samples, stamps)
    assert np.isnan(buffer.epoch(104.5)).all(axis=1).tolist() == [True, False]
    assert void(buffer) == [107.26, 107.51, 107.76]


def test_channels_follow_the_picks():
    straight, picked = buffered(*tone()).epoch(105), buffered(*tone(), picks=(1, None, 0)).epoch(105)
    np.testing.assert_array_equal(picked[[2, 0]], straight)
    assert np.isnan(picked[1]).all()


def test_bursts_a_rate_error_and_dropouts_misplace_no_epoch_by_a_sample():
    figures = measure_alignment(60)
    assert figures["p99_ms"] < 1000 / 256 < figures["raw_stamps_p99_ms"]
