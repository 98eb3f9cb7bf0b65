"""The decoders and the measures that the two studies share."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.special import log_softmax, logsumexp

from calibration.draws import Draws
from calibration.paper import fit_paper
from decoder.arrays import Floats, Ints
from decoder.estimation.metrics import spell

# One repeat's measures by scenario, and their mean and standard deviation over repeats.
Repeat = dict[str, dict[str, float]]
Figures = dict[str, dict[str, dict[str, float]]]


def fit_glass(epochs: Floats, targets: Ints, sfreq: float, seed: int) -> Draws:
    return fit_paper(epochs, targets, np.ones(epochs.shape[:2], bool), sfreq, seed=seed)


def glass_scores(draws: Draws, epochs: Floats) -> Floats:
    """The log of the posterior predictive, [n, flashes], over every draw."""
    coefficients = draws.spatial[:, :, None] * draws.temporal[:, None]
    log_odds = np.tensordot(epochs, coefficients, ((2, 3), (1, 2)))
    return logsumexp(log_softmax(log_odds, axis=1) + draws.log_weights, axis=-1)


def least_squares_scores(training: Floats, targets: Ints, epochs: Floats) -> Floats:
    """The paper's OLS peer: regress target or not on each flash's samples."""
    features = training.reshape(-1, training[0, 0].size)
    labels = np.eye(training.shape[1])[targets].ravel()
    coefficients = np.linalg.lstsq(features - features.mean(0), labels - labels.mean())[0]
    return np.tensordot(epochs, coefficients.reshape(training.shape[2:]))


def accuracies(decoder: str, scores: Floats, targets: Ints, sequences: Iterable[int]) -> dict[str, float]:
    """Characters right, from scores [characters, sequences, 2, flashes] and targets [characters, 2]."""
    right = spell(scores, targets).accuracy_by_sequences
    return {f"{decoder}_accuracy_{count}": right[count - 1] for count in sequences}


def summarise(repeats: Sequence[Repeat]) -> Figures:
    def spread(scenario: str, measure: str) -> dict[str, float]:
        values = [repeat[scenario][measure] for repeat in repeats]
        return {"mean": float(np.mean(values)), "sd": float(np.std(values, ddof=min(1, len(values) - 1)))}

    return {scenario: {name: spread(scenario, name) for name in measures} for scenario, measures in repeats[0].items()}
