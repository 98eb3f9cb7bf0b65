import numpy as np
import pytest

from decoder.estimation.noise import geometric_solve, regularise
from tests.support.evoked import halves


def covariance(n, seed):
    flat = halves(n, size=0, seed=seed)[0].reshape(6 * n, -1).astype(float)
    return flat.T @ flat / len(flat)


def test_fewer_epochs_than_dimensions_still_whiten_new_data():
    estimate = regularise(covariance(12, 0).reshape(4, 26, 4, 26)).reshape(104, 104)
    assert estimate == pytest.approx(estimate.T)
    ratios = np.linalg.eigvals(np.linalg.solve(estimate, covariance(1500, 1))).real
    assert ratios.min() > 0.3
    assert ratios.max() < 2.5


def test_geometric_solve():
    known, wanted = covariance(50, 0)[:8, :8], covariance(50, 1)[:8, :8]
    solution = geometric_solve(known, wanted)
    assert solution @ known @ solution == pytest.approx(wanted)
