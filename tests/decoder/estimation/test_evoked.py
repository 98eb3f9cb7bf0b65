from dataclasses import replace

import numpy as np
import pytest

from decoder.estimation.evoked import fit_folds
from tests.support.evoked import SFREQ, examples

TIMES = np.arange(26) / SFREQ


def coefficients(data):
    return list(fit_folds(data, TIMES, data.folds(3), lambda evoked: evoked.coefficients))


def test_a_fold_is_fitted_as_if_its_half_sequences_had_never_been_seen():
    data = examples(96)
    changed = replace(data, targets=np.where(data.folds(3) == 1, 0, data.targets), epochs=data.epochs.copy())
    changed.epochs[data.folds(3) == 1] *= 2
    before, after = coefficients(data), coefficients(changed)
    assert after[1] == pytest.approx(before[1], abs=1e-6)
    assert after[0] != pytest.approx(before[0], abs=1e-2)


def test_the_priors_bring_the_response_closer_to_the_truth():
    data = examples(48)
    truth = (data.epochs - examples(48, size=0).epochs)[data.is_target][0].ravel()
    *_, evoked = fit_folds(data, TIMES, data.folds(3), lambda evoked: evoked)
    denoised = evoked.covariance @ evoked.coefficients.ravel()
    assert np.linalg.norm(denoised - truth) < 0.6 * np.linalg.norm(evoked.contrast.ravel() - truth)
