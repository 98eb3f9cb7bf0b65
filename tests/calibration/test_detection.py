import numpy as np

from calibration.detection import permutation_p_value, standard_lead
from tests.support.evoked import SFREQ, examples, scored


def test_p_values_are_spread_out_for_noise_and_tiny_for_a_response():
    noise = [permutation_p_value(examples(40, size=0, seed=seed), SFREQ, 0) for seed in range(20)]
    assert 0.3 < np.mean(noise) < 0.7
    assert permutation_p_value(examples(40), SFREQ, 0) <= 0.002


def test_errors_that_recur_do_not_pass_for_a_response():
    leads = [standard_lead(*scored(16, 15, 1e-3, 0.5, seed)) for seed in range(40)]
    assert 0.6 < np.std(leads) < 1.4
