import numpy as np
import pytest
from scipy.special import expit

from decoder.errors import SpellerError
from decoder.signal.photodiode import measure_delay

FLASHES = 101 + 0.15625 * np.arange(60) + np.random.default_rng(0).uniform(0, 0.004, 60)


def light(onsets, sfreq=256, noise=0.01):
    stamps = 100 + np.arange(12 * sfreq) / sfreq
    since = stamps[:, None] - onsets
    pulses = (expit(since / 0.0015) - expit((since - 0.033) / 0.0015)).sum(axis=1)
    return pulses + np.random.default_rng(1).normal(0, noise, len(stamps)), stamps


@pytest.mark.parametrize("gain", [3e-3, -500])
@pytest.mark.parametrize("delay_ms", [-20, 13.4, 170])
def test_the_delay_is_found_between_samples_in_either_polarity(gain, delay_ms):
    signal, stamps = light(FLASHES + delay_ms / 1e3)
    result = measure_delay(gain * (signal + 40 + 0.05 * stamps), stamps, 256, FLASHES)
    assert result.delay_ms == pytest.approx(delay_ms, abs=0.3)
    assert result.jitter_ms < 0.5
    assert (result.matched, result.flashes) == (60, 60)


def test_jitter_is_measured():
    delays = np.random.default_rng(2).uniform(0.010, 0.027, 60)
    signal, stamps = light(FLASHES + delays)
    assert measure_delay(signal, stamps, 256, FLASHES).jitter_ms == pytest.approx(1e3 * delays.std(), abs=0.3)


def test_missed_pulses_nans_and_a_spike_cost_only_themselves():
    signal, stamps = light(np.delete(FLASHES, [10, 11, 30]) + 0.015)
    signal[1500:1560] = np.nan
    signal[2000] = -100
    result = measure_delay(signal, stamps, 256, FLASHES)
    assert result.delay_ms == pytest.approx(15, abs=0.3)
    assert 54 <= result.matched <= 57


@pytest.mark.parametrize("kind", ["flat", "noise", "hum", "drift", "other pulses"])
def test_a_channel_without_the_pulses_is_refused(kind):
    rng = np.random.default_rng(3)
    signal, stamps = light(np.sort(rng.uniform(101, 110, 50)))
    signal = {
        "flat": np.zeros_like(stamps),
        "noise": rng.normal(size=len(stamps)),
        "hum": np.sin(2 * np.pi * 50 * stamps),
        "drift": rng.normal(size=len(stamps)).cumsum(),
        "other pulses": signal,
    }[kind]
    with pytest.raises(SpellerError, match="No light pulses"):
        measure_delay(signal, stamps, 256, FLASHES)


def test_too_few_flashes_or_samples_are_refused():
    signal, stamps = light(FLASHES)
    with pytest.raises(SpellerError, match="Only 2 flashes"):
        measure_delay(signal, stamps, 256, FLASHES[:2])
    with pytest.raises(SpellerError, match="Too few samples"):
        measure_delay(signal[:0], stamps[:0], 256, FLASHES)
