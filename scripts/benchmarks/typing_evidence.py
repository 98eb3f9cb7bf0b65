"""Real people's evidence, from models that never saw the characters that it comes from."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import calibration
from benchmarks.typing_loop import SIDE
from calibration.training import fit_training_set, training_set
from decoder.arrays import Floats
from decoder.epochs import recorded_half_sequences
from decoder.errors import SpellerError
from decoder.model import Model
from decoder.recordings import Recording, read_recording

_CALIBRATION_CHARACTERS = 8
# Each is far longer than a response, and no multiple of the time between flashes.
_SHIFTS_S = (-5.03, -2.57, 2.29, 4.81)


def akimpech_evidence(data: Path) -> dict[str, Floats]:
    """Each person's test characters: [characters, half-sequences, 6], rows then columns, with the target first."""
    return {path.stem: _person(path) for path in _files(data / "akimpech", "*.npz")}


def bigp3bci(data: Path) -> tuple[Model, list[Recording]]:
    """A model fitted to the Train runs, and the Test runs."""
    train, test = (map(read_recording, _files(data / "bigp3bci", f"*{part}*.edf")) for part in ("Train", "Test"))
    return fit_training_set(training_set(train)), list(test)


def unrelated_evidence(model: Model, recordings: list[Recording]) -> Floats:
    """Evidence from continuous EEG cut at the wrong times, as if nobody were watching: [stretches, flashes]."""
    assert model.preprocessing
    evidence = [
        model.log_evidence(half.epochs)
        for recording in recordings
        for shifted in (replace(recording, stamps=recording.stamps + shift) for shift in _SHIFTS_S)
        for half in recorded_half_sequences(shifted, model.preprocessing, model.channels)
    ]
    flashes, length = np.concatenate(evidence), 30 * SIDE
    return flashes[: len(flashes) // length * length].reshape(-1, length)


def _person(path: Path) -> Floats:
    with np.load(path) as file:
        epochs, codes, targets, sfreq = (file[name] for name in ("epochs", "codes", "targets", "sfreq"))
    n_characters, shape = len(epochs), epochs.shape[2:]
    order = np.argsort(codes.reshape(n_characters, -1, 2 * SIDE))[..., None, None]
    halves = np.take_along_axis(epochs.reshape(n_characters, -1, 2 * SIDE, *shape), order, axis=2)
    halves = halves.reshape(n_characters, -1, SIDE, *shape)
    lines = np.tile(targets % SIDE, halves.shape[1] // 2)
    n = _CALIBRATION_CHARACTERS
    characters = np.repeat(np.arange(n), halves.shape[1])
    model = calibration.fit(np.concatenate(halves[:n]), lines[:n].ravel(), float(sfreq), characters=characters)
    evidence = np.array([[model.log_evidence(half) for half in character] for character in halves[n:]])
    return np.take_along_axis(evidence, (lines[n:, :, None] + np.arange(SIDE)) % SIDE, axis=2)


def _files(folder: Path, pattern: str) -> list[Path]:
    if paths := sorted(folder.glob(pattern)):
        return paths
    raise SpellerError(f"There are no {pattern} files in {folder}. Name the folder of real recordings with --data.")
