import json
import sys

import numpy as np
import pytest
import simulations
from scipy.special import softmax
from studies import generative, label_switching

from calibration.draws import Draws


def test_targets_are_drawn_from_the_softmax_and_a_tenth_drift():
    rng = np.random.default_rng(0)
    log_odds = np.array([2.0, 1, 0, 0, -1, 0])
    targets = label_switching.draw_targets(np.tile(log_odds, (20_000, 1)), rng)
    assert np.bincount(targets) / len(targets) == pytest.approx(softmax(log_odds), abs=0.01)
    assert np.mean(label_switching.drift(targets, rng) != targets) == pytest.approx(0.1, abs=0.01)


def test_switching_moves_each_drawn_target_to_its_characters_row():
    rng = np.random.default_rng(0)
    drawn, wanted = rng.integers(6, size=(2, 50))
    order = label_switching.switch_labels(drawn, wanted, rng)
    assert np.array_equal(order[np.arange(50), wanted], drawn)
    assert (np.sort(order) == np.arange(6)).all()


def test_both_kinds_of_noise_have_the_stated_variance_and_correlations():
    rng = np.random.default_rng(0)
    added = label_switching.add_noise(np.zeros((20_000, 2)), rng)
    assert np.cov(added.T) == pytest.approx(np.array([[1, 0.5], [0.5, 1]]), abs=0.03)
    background = generative.background((20_000, 2, 2), 20, rng).reshape(-1, 4)
    assert np.cov(background.T)[0] == pytest.approx([20, 10, 10, 5], abs=0.6)


def test_recovery_is_measured_whatever_the_sign():
    spatial = -np.array([[1.0, 1, 0, 0, 0]]) / np.sqrt(2)
    draws = Draws(spatial, -np.array([[1.0, 1]]), np.zeros(1), np.array([1, 1, 0, 0, 0.25]), 1.0, 0.0)
    measures = label_switching.recovery(draws, np.eye(5)[0], np.array([2.0, 1]))
    assert list(measures.values())[:4] == pytest.approx([0.2, 45, 0.5, 0.25])


def test_the_second_study_runs_without_data_and_noise_costs_accuracy(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["simulations.py", "--only", "II", "--repeats", "1", "--json"])
    simulations.main()
    quiet, noisy, *_ = json.loads(capsys.readouterr().out)["II"]["scenarios"].values()
    assert quiet["glass_accuracy_5"]["mean"] > 0.8
    assert quiet["glass_accuracy_3"]["mean"] > noisy["glass_accuracy_3"]["mean"]


def test_missing_data_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "argv", ["simulations.py", "--data", str(tmp_path)])
    with pytest.raises(SystemExit, match="no bigP3BCI Train runs"):
        simulations.main()
