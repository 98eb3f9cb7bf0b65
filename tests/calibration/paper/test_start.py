import numpy as np
import pytest

from calibration.paper.start import find_start, walk_basis


@pytest.mark.parametrize("n_samples", [1, 3, 26, 205])
def test_the_basis_gives_exactly_a_unit_random_walk_from_zero(n_samples):
    basis = walk_basis(n_samples)
    steps = np.arange(1, n_samples + 1)
    assert basis.T @ basis == pytest.approx(np.minimum.outer(steps, steps))


def test_the_start_subtracts_a_channel_that_only_shares_the_noise():
    rng = np.random.default_rng(0)
    response = np.exp(-(((np.arange(26) - 10) / 3) ** 2))
    epochs = 0.5 * rng.standard_normal((200, 6, 2, 26)) + 2 * rng.standard_normal((200, 6, 1, 26))
    epochs[:, 0, 0] += response
    epochs -= epochs.mean(1, keepdims=True)
    basis = walk_basis(26)
    start = find_start(epochs, epochs[:, 0].sum(0), basis)
    assert start.weight_mean == pytest.approx([1, -1], abs=0.1)
    assert np.corrcoef(start.walk_mean @ basis, response)[0, 1] > 0.9
