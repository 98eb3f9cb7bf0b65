"""Simulation I: real EEG, with targets drawn from a known GLASS model."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.signal import lfilter, resample_poly

from calibration.draws import Draws
from decoder.arrays import Floats, Ints
from decoder.errors import SpellerError
from decoder.quality.check import assess
from decoder.recordings import read_recording
from decoder.recordings.epochs import recorded_half_sequences
from decoder.signal.filtering import Preprocessing
from studies.measures import Repeat, accuracies, fit_glass, glass_scores, least_squares_scores

# The other eight channels of these recordings are near-copies of one another.
CHANNELS = ("Pz", "PO7", "PO8", "Oz", "Fz", "Cz", "P3", "P4")
N_SIGNAL = 4
SFREQ = 256.0
DRIFT = 0.1
NOISE_CORRELATION = 0.5

# As near to the paper's unfiltered EEG as the decoding path allows.
_WIDE_BAND = Preprocessing(low_hz=0.1, high_hz=100.0, order=2, sfreq=SFREQ, epoch_s=0.8)
_SIDE = 6
_TEST_CHARACTERS = 200
_REPORTED_SEQUENCES = (1, 3, 6)


@dataclass(frozen=True)
class Study:
    """Epochs are [n, flashes, channels, samples] in microvolts. `early` is the first fifth of each character."""

    REPEATS = 50

    training: Floats
    early: Ints
    test: Floats
    weights: Floats
    effect: Floats

    @classmethod
    def from_folder(cls, data: Path) -> "Study":
        training, targets, places = _read(data, "Train")
        # As in the paper, the truth is a fit to the real targets that is kept on four channels.
        real = fit_glass(training[:, :, :N_SIGNAL], targets, SFREQ, seed=0)
        weights = np.pad(np.median(real.spatial, axis=0), (0, len(CHANNELS) - N_SIGNAL))
        length = np.linalg.norm(weights)
        early = np.flatnonzero(places < round((places.max() + 1) / 5))
        return cls(training, early, _read(data, "Test")[0], weights / length, length * np.median(real.temporal, axis=0))

    @property
    def conditions(self) -> dict[str, object]:
        return {
            "half_sequences": {
                "standard": len(self.training),
                "less_training": len(self.early),
                "test": len(self.test),
            },
            "samples": len(self.effect),
            "true_weights": dict(zip(CHANNELS, self.weights.round(3).tolist(), strict=True)),
        }

    def repeat(self, seed: int) -> Repeat:
        rng = np.random.default_rng(seed)
        targets = draw_targets(self.weights @ self.training @ self.effect, rng)
        # A test character is any six sequences' worth of half-sequences, each with a target of its own.
        halves = rng.random((_TEST_CHARACTERS, len(self.test))).argsort(1)[:, : 2 * max(_REPORTED_SEQUENCES)]
        halves = halves.reshape(_TEST_CHARACTERS, -1, 2)
        answers = draw_targets((self.weights @ self.test @ self.effect)[halves], rng)
        keys = rng.integers(_SIDE, size=(_TEST_CHARACTERS, 2))

        def run(training: Floats, targets: Ints, test: Floats, answers: Ints) -> dict[str, float]:
            draws = fit_glass(training, targets, SFREQ, seed)
            measures = recovery(draws, self.weights, self.effect)
            order = switch_labels(answers, keys[:, None], rng)
            for decoder, scores in (
                ("glass", glass_scores(draws, test)),
                ("ols", least_squares_scores(_at_32_hz(training), targets, _at_32_hz(test))),
                ("truth", self.weights @ test @ self.effect),
            ):
                measures |= accuracies(decoder, scores[halves[..., None], order], keys, _REPORTED_SEQUENCES)
            return measures

        return {
            "standard": run(self.training, targets, self.test, answers),
            "less_training": run(self.training[self.early], targets[self.early], self.test, answers),
            "attention_drift": run(self.training, drift(targets, rng), self.test, drift(answers, rng)),
            "noisy_eeg": run(add_noise(self.training, rng), targets, add_noise(self.test, rng), answers),
        }


def draw_targets(log_odds: Floats, rng: np.random.Generator) -> Ints:
    """One draw from the softmax over the last axis."""
    return (log_odds + rng.gumbel(size=log_odds.shape)).argmax(-1)


def switch_labels(drawn: Ints, wanted: Ints, rng: np.random.Generator) -> Ints:
    """Which flash each row or column gets: the drawn target goes to the wanted one, and the rest are shuffled.

    Training needs no switching, because no decoder here can tell one row or column from another.
    """
    target_first = (rng.random((*drawn.shape, _SIDE)) - np.eye(_SIDE)[drawn]).argsort(-1)
    places = (np.arange(_SIDE) - wanted[..., None]) % _SIDE
    return np.take_along_axis(target_first, np.broadcast_to(places, target_first.shape), -1)


def drift(targets: Ints, rng: np.random.Generator) -> Ints:
    """Swap some targets with a non-target."""
    return (targets + (rng.random(targets.shape) < DRIFT) * rng.integers(1, _SIDE, targets.shape)) % _SIDE


def add_noise(epochs: Floats, rng: np.random.Generator) -> Floats:
    """Add stationary autoregressive noise with a variance of one to each channel."""
    shocks = rng.standard_normal(epochs.shape)
    shocks[..., 1:] *= np.sqrt(1 - NOISE_CORRELATION**2)
    return epochs + lfilter([1], [1, -NOISE_CORRELATION], shocks)


def recovery(draws: Draws, weights: Floats, effect: Floats) -> dict[str, float]:
    """The paper's measures of estimation, with the sign that the model cannot identify matched to the truth."""
    spatial = np.median(draws.spatial, axis=0)
    length = float(np.linalg.norm(spatial))
    cosine = float(spatial @ weights) / length if length else 0.0
    temporal = np.copysign(1, cosine) * np.median(draws.temporal, axis=0)
    return {
        "effect_error": float(np.sum((temporal - effect) ** 2) / np.sum(effect**2)),
        "error_angle_degrees": float(np.degrees(np.arccos(min(abs(cosine), 1)))),
        "selection_signal": float(draws.selection[:N_SIGNAL].mean()),
        "selection_noise": float(draws.selection[N_SIGNAL:].mean()),
        "effective_sample_size": draws.effective_sample_size,
    }


def _at_32_hz(epochs: Floats) -> Floats:
    return resample_poly(epochs, 1, round(SFREQ / 32), axis=-1, padtype="line")


def _read(data: Path, kind: str) -> tuple[Floats, Ints, Ints]:
    """Whole half-sequences, their real targets, and their places within their characters."""
    paths = sorted((data / "bigp3bci").glob(f"*{kind}*.edf"))
    if not paths:
        raise SpellerError(f"There are no bigP3BCI {kind} runs in {data / 'bigp3bci'}. Name the data with --data.")
    epochs, targets, places = zip(*(half for path in paths for half in _halves(path)), strict=True)
    return np.array(epochs, np.float32), np.array(targets), np.array(places)


def _halves(path: Path) -> Iterable[tuple[Floats, int, int]]:
    recording = read_recording(path)
    microvolts = assess(recording.source, recording.samples, recording.stamps).microvolts
    seen: list[int] = []
    for half in recorded_half_sequences(recording, _WIDE_BAND, CHANNELS, None):
        lit = [place for place, keys in enumerate(half.flashes) if half.trial.target in keys]
        if lit and len(half.flashes) == _SIDE:
            yield half.epochs * microvolts, lit[0], seen.count(half.character)
            seen.append(half.character)
