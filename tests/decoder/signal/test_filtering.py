import numpy as np
import pytest

from decoder.signal.filtering import BandPass, Preprocessing


def filtered(samples, sfreq=256.0):
    return BandPass(Preprocessing(), sfreq, samples.shape[1])(samples)


@pytest.mark.parametrize(("hz", "low", "high"), [(4, 0.95, 1.01), (50, 0, 0.1), (0.05, 0, 0.02)])
def test_the_band(hz, low, high):
    tone = np.sin(2 * np.pi * hz * np.arange(256 * 60) / 256)[:, None]
    assert low <= np.abs(filtered(tone)[-256 * 20 :]).max() <= high


def test_a_dc_offset_makes_no_transient():
    noise = np.random.default_rng(0).normal(size=(500, 2))
    np.testing.assert_allclose(filtered(noise + 50_000), filtered(noise), atol=1e-6)


def test_nans_stay_where_they_are():
    samples = np.random.default_rng(0).normal(size=(500, 2)) + 1000
    samples[:20, 0], samples[200:210, 1], samples[300, 1] = np.nan, np.nan, np.inf
    result = filtered(samples)
    np.testing.assert_array_equal(np.isnan(result), ~np.isfinite(samples))
    assert np.nanmax(np.abs(result)) < 5


def test_a_rate_below_the_band_still_filters():
    assert np.abs(filtered(np.arange(3200.0)[:, None] * 0.01, 32.0)[-1]) < 1e-3
