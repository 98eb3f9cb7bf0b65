"""Real people's evidence, from models that never saw the characters that it comes from."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import calibration
from benchmarks import people
from benchmarks.people import CALIBRATION_CHARACTERS, SIDE, Characters
from calibration.training import fit_training_set, training_set
from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.model import Model
from decoder.recordings import Recording
from decoder.recordings.epochs import recorded_half_sequences

# Each is far longer than a response, and no multiple of the time between flashes.
_SHIFTS_S = (-5.03, -2.57, 2.29, 4.81)
# Chosen for speed: each fit still sees six of the eight characters.
_TUNING_FOLDS = 4


def akimpech_evidence(data: Path, *, tuning: bool = False) -> dict[str, Floats]:
    """Each person's log likelihood ratios: [characters, half-sequences, 6], rows then columns, with the target first.

    They come from the test characters or, for `tuning`, from cross-validation within the calibration characters.
    """
    evidence_of = _cross_validated if tuning else _tested
    if evidence := {name: evidence_of(characters) for name, characters in people.akimpech(data)}:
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


def _tested(characters: Characters) -> Floats:
    return _evidence(characters[:CALIBRATION_CHARACTERS], characters[CALIBRATION_CHARACTERS:])


def _cross_validated(characters: Characters) -> Floats:
    numbers = np.arange(CALIBRATION_CHARACTERS)
    folds = np.array_split(numbers, _TUNING_FOLDS)
    return np.concatenate([_evidence(characters[np.setdiff1d(numbers, fold)], characters[fold]) for fold in folds])


def _evidence(calibrating: Characters, scored: Characters) -> Floats:
    epochs, targets = calibrating.half_sequences()
    numbers = np.repeat(np.arange(len(calibrating)), len(targets) // len(calibrating))
    try:
        model = calibration.fit(epochs, targets, calibrating.sfreq, characters=numbers)
    except calibration.NoResponseError as refusal:
        # Leaving such a person out would flatter the mean.
        model = refusal.model
    epochs, targets = scored.half_sequences()
    evidence = [np.roll(model.log_evidence(half), -target) for half, target in zip(epochs, targets, strict=True)]
    return np.reshape(evidence, (len(scored), -1, SIDE))
