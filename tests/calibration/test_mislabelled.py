from dataclasses import replace

import numpy as np
from benchmarks.learning_stream import calibrated

from calibration.mislabelled import mislabelled_characters
from calibration.training import left_out_note
from tests.support.evoked import scored
from tests.support.learning import characters, fitted


def test_characters_with_another_key_attended_are_left_out_and_named():
    targets = characters(seed=4).targets.copy()
    targets[2] = (targets[2] + 2) % 6
    targets[5, 0] = (targets[5, 0] + 3) % 6
    model = calibrated(replace(characters(seed=4), targets=targets))
    assert (fitted().left_out, model.left_out) == ((), (2, 5))
    assert model.validation.separation > 0.9 * fitted().validation.separation
    assert set(model.experience.trials) == {0, 1, 3, 4, 6, 7}
    assert "characters 3, 6" in left_out_note(model)


def test_a_weak_response_is_not_taken_for_the_wrong_key():
    found = [mislabelled_characters(*scored(12, 20, 0.6, seed=seed)) for seed in range(20)]
    assert np.mean(list(map(len, found))) < 0.2
