"""Real people's evidence, from models that never saw the characters that it comes from."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import calibration
from benchmarks import people
from benchmarks.people import SIDE
from calibration.training import fit_training_set, training_set
from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.model import Model
from decoder.recordings import Recording
from decoder.recordings.epochs import recorded_half_sequences

# Each is far longer than a response, and no multiple of the time between flashes.
_SHIFTS_S = (-5.03, -2.57, 2.29, 4.81)


def akimpech_evidence(data: Path) -> dict[str, Floats]:
    """Each person's test characters: [characters, half-sequences, 6], rows then columns, with the target first."""
    if evidence := {name: _person(characters) for name, characters in people.akimpech(data)}:
        return evidence
    raise SpellerError(f"{data} has no Akimpech recordings. Name the folder of real recordings with --data.")


def bigp3bci_test_runs(data: Path) -> list[tuple[Model, list[Recording]]]:
    """For each person, a model fitted to their Train runs, and their Test runs."""
    train, test = people.bigp3bci(data, "Train"), people.bigp3bci(data, "Test")
    return [(fit_training_set(training_set(train[name])), runs) for name, runs in test.items() if name in train]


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


def _person(characters: people.Characters) -> Floats:
    calibrating, test = characters[: people.CALIBRATION_CHARACTERS], characters[people.CALIBRATION_CHARACTERS :]
    epochs, targets = calibrating.half_sequences()
    numbers = np.repeat(np.arange(len(calibrating)), len(targets) // len(calibrating))
    model = calibration.fit(epochs, targets, characters.sfreq, characters=numbers)
    epochs, targets = test.half_sequences()
    evidence = [np.roll(model.log_evidence(half), -target) for half, target in zip(epochs, targets, strict=True)]
    return np.reshape(evidence, (len(test), -1, SIDE))
