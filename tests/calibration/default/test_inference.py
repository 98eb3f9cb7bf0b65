import numpy as np

from calibration.default.inference import Whitened, infer
from decoder.estimation.evoked import fit_folds
from tests.support.evoked import SFREQ, examples


def test_each_fit_of_a_batch_learns_from_its_own_half_sequences_only():
    data, times = examples(96), np.arange(26) / SFREQ
    folds = data.folds(3)
    starts, included = list(fit_folds(data, times, folds, Whitened.of)), folds != np.arange(4)[:, None]
    before = infer(data, included, starts, times, 0, lambda _: None).means
    data.epochs[folds == 1] *= -1
    after = infer(data, included, starts, times, 0, lambda _: None).means
    change = np.linalg.norm(after - before, axis=(1, 2)) / np.linalg.norm(before, axis=(1, 2))
    assert change[1] < 1e-4
    assert change[[0, 2, 3]].min() > 0.1
