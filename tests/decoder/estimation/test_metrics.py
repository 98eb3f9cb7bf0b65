import numpy as np
import pytest

from decoder.estimation.metrics import selection_seconds, spell, utility
from decoder.posterior import KeyPosterior


def test_utility_is_the_papers():
    assert utility(0.9, selection_seconds(24)) == pytest.approx(0.8 * 5.1293 * 60 / 7.25, rel=1e-4)
    assert utility(0.4, 10) == 0


def test_spelling_stops_where_the_decoders_posterior_would():
    rng = np.random.default_rng(0)
    targets, keys = rng.integers(6, size=(40, 2)), np.arange(36).reshape(6, 6)
    evidence = rng.standard_normal((40, 5, 2, 6)) + 1.2 * np.eye(6)[targets][:, None]
    outcomes = []
    for character, (row, column) in zip(evidence, targets, strict=True):
        posterior = KeyPosterior(36)
        for number, half in enumerate(character.reshape(-1, 6)):
            posterior.update((keys, keys.T)[number % 2].tolist(), half)
            if posterior.confidence >= 0.9:
                break
        outcomes.append([posterior.best == keys[row, column], posterior.confidence, 6 * posterior.half_sequences])
    spelling = spell(evidence, targets)
    assert [spelling.accuracy, spelling.confidence, spelling.flashes] == pytest.approx(np.mean(outcomes, axis=0))
