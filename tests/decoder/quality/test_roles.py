import numpy as np
import pytest

from tests.support.signals import LABELS, check, eeg, numbered, states

SFREQ = 250


def unicorn(seconds, head, seed):
    """Eight electrodes, then acceleration, rotation, battery, counter and validation."""
    rng = np.random.default_rng(seed)
    n = seconds * SFREQ
    acceleration = rng.normal([0.02, 0.98, -0.1], 0.003, (n, 3))
    rotation = rng.normal(0, 0.15, (n, 3)) if head == "still" else eeg(seconds, 3, SFREQ, seed + 100)
    rest = np.column_stack([np.full(n, 86.7), 51_000 + np.arange(n), np.ones(n)])
    return np.column_stack([eeg(seconds, 8, SFREQ, seed) + 200_000, acceleration, rotation, rest])


@pytest.mark.parametrize("seconds", [2, 60])
@pytest.mark.parametrize("head", ["still", "moving"])
@pytest.mark.parametrize("eeg_scale", [1, 1e-6])
def test_an_unlabelled_unicorn_has_eight_electrodes(seconds, head, eeg_scale):
    for seed in range(3):
        samples = unicorn(seconds, head, seed)
        samples[:, :8] *= eeg_scale
        result = check(samples.astype(np.float32), sfreq=SFREQ)
        assert states(result) == ["good"] * 8 + ["not EEG"] * 9
        assert result.problems == (f"Not EEG: {', '.join(numbered(17)[8:])}. Left out.",)


COUNT = np.arange(1024)
BEHAVIOURS = {
    "counter": COUNT,
    "wrapping counter": COUNT % 128,
    "packet counter": COUNT // 12,
    "clock": 1.7e9 + COUNT / 256 + np.random.default_rng(0).uniform(0, 0.003, 1024),
    "trigger": (COUNT % 40 < 8) * (COUNT // 40 % 12 + 1),
    "one pulse": COUNT == 700,
    "battery": 90 - COUNT // 600,
}


@pytest.mark.parametrize("place", [0, 4, 8])
@pytest.mark.parametrize("behaviour", BEHAVIOURS)
def test_one_odd_channel_is_known_by_behaviour(behaviour, place):
    result = check(np.insert(eeg(4), place, BEHAVIOURS[behaviour], axis=1))
    assert states(result) == ["good"] * place + ["not EEG"] + ["good"] * (8 - place)


def test_a_label_or_a_type_is_enough():
    result = check(eeg(n_channels=4), ("Cz", "Gyro X", "3", "4"), types=("EEG", "EEG", "EOG", ""))
    assert result.usable == ("Cz", "4")


def test_a_type_that_would_leave_no_eeg_is_ignored():
    assert len(check(eeg(), types=("misc",) * 8).usable) == 8


def test_a_dead_electrode_beside_a_counter_is_still_an_electrode():
    samples = np.column_stack([eeg(4, 7), np.zeros(1024), COUNT])
    assert states(check(samples, (*LABELS, "9")))[7:] == ["flat", "not EEG"]


def test_dead_electrodes_at_the_end_are_not_taken_for_sensors():
    samples = eeg()
    samples[:, 5:] = 0
    assert states(check(samples)) == ["good"] * 5 + ["flat"] * 3
