from dataclasses import replace

import numpy as np
from benchmarks.live_rig import copy_spelling

from calibration.comparing import does_better
from calibration.training import fit_training_set, training_set
from speller.simulation.amplifier import Simulation


def test_a_calibration_displaces_only_a_model_that_reads_it_worse(model):
    brief = replace(copy_spelling(Simulation(seed=9), "THE QUICK", 2), name="today")
    new = fit_training_set(training_set([brief]))
    assert does_better(model, new, [brief])
    reversed_leads = replace(brief, samples=-brief.samples)
    assert not does_better(model, new, [reversed_leads])
    one_lead_off = replace(brief, samples=np.where(np.arange(8) == 0, np.nan, brief.samples))
    assert does_better(model, new, [one_lead_off])
    assert not does_better(
        replace(new, recordings=("today",)), new, [brief, replace(brief, name="more", samples=-brief.samples)]
    )
    other_headset = replace(model, channels=tuple(f"E{number}" for number in range(8)))
    assert not does_better(other_headset, new, [brief])
