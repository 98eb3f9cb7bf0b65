"""Simulation II: EEG from a generative model, which is not the one that GLASS assumes.

The paper gives the design, the variance of the noise and its kind. It leaves the responses and the noise's
correlations to another paper's appendix, so those below are ours.
"""

import numpy as np
from scipy.signal import lfilter

from decoder.arrays import Floats, Ints
from studies.measures import Repeat, accuracies, fit_glass, glass_scores, least_squares_scores

SFREQ = 32.0
CHARACTERS = 19
SEQUENCES = 5
VARIANCES = (20, 40)
EPOCH_SAMPLES = 25
# 156.25 ms
FLASH_SAMPLES = 5

TEMPORAL_CORRELATION = 0.5
SPATIAL_CORRELATION = 0.5
# Set so that least squares is about as accurate as in the paper's table, with no regard to GLASS.
AMPLITUDES = {"one_shape": 5.75, "three_shapes": 4.9}

_SIDE = 6
_REPORTED_SEQUENCES = (3, 4, 5)


def _wave(peak_s: float, width_s: float) -> Floats:
    return np.exp(-0.5 * ((np.arange(EPOCH_SAMPLES) / SFREQ - peak_s) / width_s) ** 2)


# [channels, samples]. The outcome turns on whether one latent channel can hold all that a target adds, so both
# cases are run.
_EVERY_FLASH = np.outer([0.1, 0.15, 0.2], _wave(0.12, 0.04))
_TARGET_ADDS = {
    "one_shape": np.outer([1, 0.8, 0.6], _wave(0.33, 0.07) - 0.25 * _wave(0.18, 0.04)),
    "three_shapes": np.array(
        [
            _wave(0.30, 0.07),
            0.8 * _wave(0.33, 0.07) - 0.2 * _wave(0.18, 0.04),
            0.6 * _wave(0.36, 0.07) - 0.4 * _wave(0.18, 0.04),
        ]
    ),
}


class Study:
    REPEATS = 100

    @property
    def conditions(self) -> dict[str, object]:
        return {
            "characters": CHARACTERS,
            "sequences": SEQUENCES,
            "temporal_correlation": TEMPORAL_CORRELATION,
            "spatial_correlation": SPATIAL_CORRELATION,
            "amplitudes": AMPLITUDES,
        }

    def repeat(self, seed: int) -> Repeat:
        return {f"{shapes}_{variance}": _run(shapes, variance, seed) for shapes in AMPLITUDES for variance in VARIANCES}


def _run(shapes: str, variance: float, seed: int) -> dict[str, float]:
    rng = np.random.default_rng(seed)
    (training, known), (test, keys) = copy_spell(shapes, variance, rng), copy_spell(shapes, variance, rng)
    targets = known[:, None].repeat(SEQUENCES, axis=1).ravel()
    training, halves = (epochs.reshape(-1, *epochs.shape[3:]) for epochs in (training, test))
    measures: dict[str, float] = {}
    for decoder, scores in (
        ("glass", glass_scores(fit_glass(training, targets, SFREQ, seed), halves)),
        ("ols", least_squares_scores(training, targets, halves)),
    ):
        measures |= accuracies(decoder, scores.reshape(test.shape[:4]), keys, _REPORTED_SEQUENCES)
    return measures


def background(shape: tuple[int, int, int], variance: float, rng: np.random.Generator) -> Floats:
    """Noise [characters, channels, samples]: autoregressive in time, and alike between every two channels."""
    shared = rng.standard_normal((shape[0], 1, shape[2]))
    shocks = np.sqrt(SPATIAL_CORRELATION) * shared + np.sqrt(1 - SPATIAL_CORRELATION) * rng.standard_normal(shape)
    shocks[..., 1:] *= np.sqrt(1 - TEMPORAL_CORRELATION**2)
    return np.sqrt(variance) * lfilter([1], [1, -TEMPORAL_CORRELATION], shocks)


def copy_spell(shapes: str, variance: float, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """Epochs [characters, sequences, 2, flashes, channels, samples], which overlap, and keys [characters, 2]."""
    keys = rng.integers(_SIDE, size=(CHARACTERS, 2))
    turns = rng.random((CHARACTERS, SEQUENCES, 2 * _SIDE)).argsort(-1) + 2 * _SIDE * np.arange(SEQUENCES)[:, None]
    onsets = FLASH_SAMPLES * turns.reshape(CHARACTERS, SEQUENCES, 2, _SIDE)
    eeg = background((CHARACTERS, len(_EVERY_FLASH), int(onsets.max()) + EPOCH_SAMPLES), variance, rng)
    for (character, _, half, line), onset in np.ndenumerate(onsets):
        response = _EVERY_FLASH + (line == keys[character, half]) * _TARGET_ADDS[shapes]
        eeg[character, :, onset : onset + EPOCH_SAMPLES] += AMPLITUDES[shapes] * response
    windows = onsets[..., None] + np.arange(EPOCH_SAMPLES)
    return np.array([np.moveaxis(run[:, window], 0, -2) for run, window in zip(eeg, windows, strict=True)]), keys
