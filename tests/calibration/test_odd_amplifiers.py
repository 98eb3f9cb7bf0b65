from dataclasses import replace

import numpy as np
import pytest
from benchmarks.live_rig import copy_spelling

from calibration.training import training_set
from decoder.settings import Settings
from speller.replay import replay_offline
from speller.simulation.amplifier import Simulation
from tests.support.rig import CLEAR, QUICK, clear_model


@pytest.fixture(scope="module")
def run():
    return copy_spelling(Simulation(sfreq=200, response=CLEAR, faults=("bursts",), seed=2), "WATER", 4, QUICK)


@pytest.mark.parametrize("declared", [256.0, 300.0])
def test_a_recording_that_is_evenly_slower_than_it_declares_calibrates_and_replays(run, declared):
    misdeclared = replace(run, source=replace(run.source, sfreq=declared))
    right, wrong = training_set([run]), training_set([misdeclared])
    assert wrong.epochs.shape == right.epochs.shape
    assert np.corrcoef(wrong.epochs.ravel(), right.epochs.ravel())[0, 1] > 0.9
    assert replay_offline([misdeclared], clear_model(), Settings()).as_json()["typed"] == "WATER"


def test_an_aux_input_is_calibrated_on_in_the_right_unit_when_it_is_listed(run):
    source = replace(run.source, channels=(*run.source.channels[:-1], "Right AUX"))
    in_volts = replace(run, source=source, samples=run.samples * 1e-6)
    assert "Right AUX" not in training_set([in_volts]).channels
    listed = training_set([in_volts], channels=["Right AUX"])
    assert listed.epochs == pytest.approx(training_set([run], channels=["Oz"]).epochs, abs=1e-3)
