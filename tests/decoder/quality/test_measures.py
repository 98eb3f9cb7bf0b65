import numpy as np
import pytest

from decoder.quality.delivery import measure_rate, share_spoilt
from decoder.quality.measures import measure_channels


@pytest.mark.parametrize("mains", [50, 60])
def test_hum_is_measured_and_does_not_leak_into_the_level(mains):
    wave = 1000 * np.sqrt(2) * np.sin(2 * np.pi * mains * np.arange(500) / 250)
    measures = measure_channels(wave[:, None], 250)
    assert measures.hum[0] == pytest.approx(1000, rel=0.01)
    assert measures.level[0] < 1


@pytest.mark.parametrize("seconds", [2, 60])
@pytest.mark.parametrize("burst", [1, 9, 32])
@pytest.mark.parametrize("rate", [255.5, 256.5])
def test_bursts_and_a_small_rate_error_are_not_loss(seconds, burst, rate):
    numbers = np.arange(3, seconds * 256)
    stamps = (numbers // burst + 1) * burst / rate + numbers % burst * 1e-6
    measured, loss = measure_rate(stamps, 256)
    assert measured == pytest.approx(rate, rel=0.003)
    assert loss == 0


@pytest.mark.parametrize("share", [0.05, 0.5])
def test_scattered_loss_is_measured(share):
    stamps = np.flatnonzero(np.random.default_rng(0).random(5120) > share) / 256
    assert measure_rate(stamps, 256) == pytest.approx((256 * (1 - share), share), rel=0.15)


def test_one_dropout_in_a_long_recording_is_counted():
    stamps = np.delete(np.arange(25_600), np.s_[5000:5064]) / 256
    assert measure_rate(stamps, 256)[1] == pytest.approx(0.0025, rel=0.05)


@pytest.mark.parametrize("jump", [60, -60])
def test_a_pause_between_runs_or_a_clock_reset_is_not_loss(jump):
    stamps = np.arange(2560) / 256
    stamps[1000:] += jump
    assert measure_rate(stamps, 256) == pytest.approx((256, 0))


@pytest.mark.parametrize(("every", "share"), [(0.75, 1.0), (2.0, 0.49), (1000, 0.0)])
def test_frequent_short_gaps_spoil_many_epochs(every, share):
    stamps = 0.1 + np.arange(256 * 60) / 256
    assert share_spoilt(stamps[stamps % every > 0.07], 256) == pytest.approx(share, abs=0.03)
