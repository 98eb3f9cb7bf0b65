"""UMM, unsupervised mean-difference maximisation (Sosulski and Tangermann 2023, arXiv 2306.11830), as a peer.

Each key implies a difference between its flashes' mean and the others'. UMM takes the key whose difference is largest
in the Mahalanobis metric, with earlier characters' differences averaged in by their confidence. It has our artefact
guard and our block-Toeplitz covariance, both fitted to all the EEG so far. This is our own code for the published idea,
and has not been compared with the authors'.
"""

from collections.abc import Sequence

import numpy as np

from benchmarks.people import SIDE, Characters
from decoder.estimation.evoked import scatter
from decoder.estimation.examples import Examples
from decoder.estimation.guarding import adaptive_guard
from decoder.estimation.noise import regularise

_KEYS = np.arange(SIDE**2)
# [rows then columns, flashes, keys]
_LIT = np.array([np.arange(SIDE)[:, None] == line for line in divmod(_KEYS, SIDE)], float)


def umm(characters: Characters, lengths: Sequence[int]) -> list[int]:
    """Each character's key, from its first so many half-sequences and the characters before it. No label is read."""
    trials = [epochs.reshape(-1, *epochs.shape[2:])[:n] for epochs, n in zip(characters.epochs, lengths, strict=True)]
    keys: list[int] = []
    weights: list[float] = []
    for number in range(len(trials)):
        epochs = np.concatenate(trials[: number + 1])
        unlabelled = np.zeros(len(epochs), int)
        raw = Examples(epochs, unlabelled, np.ones(epochs.shape[:2], bool), unlabelled)
        cleaned = adaptive_guard(raw, characters.sfreq).clean(epochs)[0]
        guarded = Examples(cleaned, unlabelled, raw.present, unlabelled)
        squares = scatter(guarded)
        precision = np.linalg.inv(regularise(squares.reshape(cleaned.shape[2:] * 2)).reshape(squares.shape))

        by_trial = np.split(guarded.deviations.reshape(*cleaned.shape[:2], -1), np.cumsum(lengths[:number]).astype(int))
        differences = [np.einsum("nfk,nfd->kd", _LIT[np.arange(len(one)) % 2], one) / len(one) for one in by_trial]
        earlier = sum(weight * one[key] for weight, one, key in zip(weights, differences, keys, strict=False))
        pooled = (earlier + differences[-1]) / (sum(weights) + 1)
        distances = np.einsum("kd,kd->k", pooled @ precision, pooled)
        ranked = np.sort(distances)
        keys.append(int(distances.argmax()))
        weights.append(min((ranked[-1] - ranked[-2]) / ranked[:-1].std(), 1.0))
    return keys
