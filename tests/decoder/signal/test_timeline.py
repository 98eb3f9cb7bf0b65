import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from decoder.signal.timeline import Timeline, smooth_stamps

SFREQ = 256.0


def true_times(seconds=60, rate=SFREQ):
    return 1000 + np.arange(int(seconds * rate)) / rate


def bursty(times, size=9, seed=0):
    """Each burst is stamped on arrival, a little after its last sample."""
    rng = np.random.default_rng(seed)
    index = np.arange(len(times))
    last = np.minimum(index // size * size + size - 1, len(times) - 1)
    return times[last] + rng.exponential(0.001, len(times) // size + 1)[index // size] + index % size * 1e-6


def breaks(stamps):
    timeline = Timeline(SFREQ)
    return sum(stretch.after_break for stretch in timeline.push(stamps) + timeline.finish()) - 1


def error(stamps, truth):
    return np.percentile(np.abs(smooth_stamps(stamps, SFREQ) - truth), 99)


def test_regular_stamps_are_kept():
    assert error(true_times(), true_times()) < 1e-9


@pytest.mark.parametrize("rate", [SFREQ * 0.998, SFREQ * 1.002, 250.0])
def test_bursts_and_a_wrong_rate_are_smoothed_and_are_not_loss(rate):
    truth = true_times(300, rate)
    assert error(bursty(truth), truth) < 1 / SFREQ
    assert breaks(bursty(truth)) == 0


def test_times_are_right_straight_after_each_dropout():
    truth = true_times(120, SFREQ * 0.998)
    kept = np.arange(len(truth)) // 9 % 200 < 194
    assert error(bursty(truth)[kept], truth[kept]) < 1 / SFREQ
    assert breaks(bursty(truth)[kept]) == 17


def test_a_stall_that_loses_nothing_is_no_gap():
    truth = true_times()
    stamps = truth.copy()
    stamps[5000:5060] = truth[5060]
    assert np.abs(smooth_stamps(stamps, SFREQ) - truth).max() < 1e-6
    assert breaks(stamps) == 0


@pytest.mark.parametrize("size", [192, 256, 400])
def test_very_long_bursts_are_not_loss(size):
    truth = true_times(100)[: 25_600 // size * size]
    assert np.percentile(np.abs(smooth_stamps(bursty(truth, size), SFREQ) - truth)[size:], 99) < 0.01
    assert breaks(bursty(truth, size)) == 0


def test_large_chunks_that_are_back_dated_from_a_late_push_soon_stop_looking_like_loss():
    truth = true_times(300)
    stamps = truth + np.random.default_rng(0).exponential(0.02, 600).repeat(128)
    assert np.std(smooth_stamps(stamps, SFREQ) - truth) < 0.4 * np.std(stamps - truth)
    assert breaks(stamps) < 10


def test_short_losses_that_recur_are_not_taken_for_a_slower_rate():
    truth = true_times()[np.arange(256 * 60) % 512 > 9]
    assert error(truth, truth) < 1e-6


def test_a_short_loss_is_bridged_at_the_right_times():
    truth = np.delete(true_times(), range(5000, 5005))
    assert np.abs(smooth_stamps(truth, SFREQ) - truth).max() < 1e-6
    assert breaks(truth) == 0


def test_half_the_declared_rate_is_learnt():
    truth = true_times(rate=SFREQ / 2)
    assert np.abs(smooth_stamps(truth, SFREQ) - truth)[-2000:].max() < 1e-6


def test_a_backward_jump_starts_a_segment():
    stamps = true_times()
    stamps[5000:] -= 0.5
    assert breaks(stamps) == 1
    assert error(stamps, stamps) < 1e-9


@given(st.lists(st.sampled_from([0, 1e-6, 1 / SFREQ, 0.02, 0.2, 5, -0.01, -3]), min_size=1, max_size=60), st.data())
def test_any_stamps_give_one_time_each_whatever_the_chunks(oddities, data):
    steps = np.full(len(oddities) * 40, 1 / SFREQ)
    steps[::40] = oddities
    stamps = np.cumsum(steps)
    cuts = sorted(data.draw(st.lists(st.integers(0, len(stamps)), max_size=200)))
    timeline = Timeline(SFREQ)
    stretches = [stretch for chunk in np.split(stamps, cuts) for stretch in timeline.push(chunk)] + timeline.finish()
    times = np.concatenate([stretch.times for stretch in stretches])
    assert len(times) == len(stamps)
    np.testing.assert_array_equal(times, smooth_stamps(stamps, SFREQ))
