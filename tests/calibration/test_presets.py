import numpy as np
import pytest
from benchmarks.synthetic import PEAK_S

import calibration


def white_with_a_bump(sfreq, unit):
    rng, times = np.random.default_rng(0), np.arange(round(0.8 * sfreq)) / sfreq
    weights, effect = np.array([0.8, -0.6, 0, 0, 0, 0]), np.sqrt(32 / sfreq) * np.exp(-(((times - PEAK_S) / 0.07) ** 2))
    epochs, targets = rng.standard_normal((400, 6, 6, len(times))), rng.integers(6, size=400)
    epochs[np.arange(400), targets] += np.outer(weights, effect)
    return unit * epochs, targets, weights, effect / unit


@pytest.mark.parametrize(("preset", "sfreq", "unit"), [("default", 32, 1), ("default", 128, 1e-6), ("paper", 32, 20)])
def test_the_summary_recovers_a_known_effect_on_real_electrodes_and_in_real_time(preset, sfreq, unit):
    epochs, targets, weights, effect = white_with_a_bump(sfreq, unit)
    summary = calibration.fit(epochs, targets, sfreq, preset).summary
    assert np.linalg.norm(summary.weights) == pytest.approx(1)
    assert summary.weights @ weights > 0.97
    assert summary.selection[:2].min() > 0.9 > summary.selection[2:].max()
    assert np.linalg.norm(summary.effect - effect) < 0.35 * np.linalg.norm(effect)
    peak, late = effect.argmax(), summary.times > 0.6
    assert 0 < summary.effect_low[peak] < summary.effect[peak] < summary.effect_high[peak]
    assert summary.nonzero[peak] > 0.99
    assert summary.nonzero[late].mean() < 0.9
    assert np.mean((summary.effect_low[late] <= 0) & (summary.effect_high[late] >= 0)) > 0.6
