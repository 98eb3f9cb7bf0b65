import numpy as np
import pytest

from decoder.lsl.rebasing import Rebaser

UNIX = 1.79e9


def errors(stamp, lag=lambda time: 0.003, correction=0.0, seconds=120):
    """Each chunk's true time and the error of its re-based stamp, with the rebaser's warning."""
    rebaser, times = Rebaser(), 5000 + np.arange(0, seconds, 1 / 32)
    local = [
        rebaser(np.array([stamp(time)]), correction, time + lag(time), UNIX + time + lag(time))[0] for time in times
    ]
    return times - 5000, np.abs(local - times), rebaser.warning


def test_sound_stamps_from_another_computer_only_get_lsls_correction():
    _, error, warning = errors(lambda time: time - 4000, lambda time: 0.08, correction=4000)
    assert error.max() < 1e-9
    assert warning is None


def played(chunk, drift=0.0):
    """As mne-lsl's PlayerLSL sends 256 Hz: each chunk as its first sample is due, after a backlog of 0.6 s."""
    rebaser, times = Rebaser(256), 5000 + np.arange(60 * 256) / 256
    backlog = chunk * (154 // chunk + 1)
    errors = []
    for part in np.split(times, range(backlog, len(times) - chunk + 1, chunk))[:-1]:
        now = part[-chunk] - 0.003
        errors.append(np.abs(rebaser(part + drift * (part - 5000), 0.0, now, UNIX + now) - part).max())
    return max(errors), rebaser.warning


@pytest.mark.parametrize("chunk", [1, 16, 64, 200])
def test_a_player_that_sends_each_chunk_ahead_of_time_is_on_the_lsl_clock(chunk):
    assert played(chunk) == (0, None)


def test_a_player_whose_stamps_drift_is_still_caught():
    assert "re-based" in played(16, drift=0.002)[1]


def test_passing_congestion_changes_nothing():
    _, error, warning = errors(lambda time: time, lambda time: 0.003 + max(0, 2 - abs(time - 5050)) / 4)
    assert error.max() < 1e-9
    assert warning is None


@pytest.mark.parametrize("scale", [1, 1000])
def test_unix_time_is_re_based_exactly(scale):
    _, error, warning = errors(lambda time: (UNIX + time) * scale, lambda time: 0.05)
    assert error.max() < 1e-5
    assert "Unix" in warning


def test_an_unknown_clock_is_re_based_by_arrival():
    _, error, warning = errors(lambda time: time - 4990)
    assert error.max() < 0.004
    assert "arrival" in warning


@pytest.mark.parametrize("jump", [-0.5, -300, 300])
def test_a_lasting_jump_is_undone_within_a_second(jump):
    times, error, _ = errors(lambda time: time + jump * (time > 5030))
    assert error[(times < 30) | (times > 31)].max() < 0.004


@pytest.mark.parametrize("drift", [0.002, -0.002])
@pytest.mark.parametrize("age", [0, 60, 600])
def test_stamps_that_count_samples_at_a_wrong_rate_do_not_drift_away(drift, age):
    times, error, _ = errors(lambda time: time + drift * (time - 5000 + age), seconds=600)
    assert error[times > 3].max() < 0.2
    assert error[times > 60].max() < 0.01
