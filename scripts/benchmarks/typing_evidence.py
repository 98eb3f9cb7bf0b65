"""Real people's evidence, from models that never saw the characters that it comes from."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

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
from decoder.signal.epochs import HalfSequence
from decoder.signal.levelling import Leveller

# Each is far longer than a response, and no multiple of the time between flashes.
_SHIFTS_S = (-5.03, -2.57, 2.29, 4.81)
# Chosen for speed: each fit still sees six of the eight characters.
_TUNING_FOLDS = 4
_HALF_SEQUENCES = 30


class Person(NamedTuple):
    """`evidence` is [characters, half-sequences, 6]: rows then columns, each turned so that its target comes first."""

    evidence: Floats
    neighbour_share: float = 0.0


def akimpech_evidence(data: Path, *, tuning: bool = False) -> dict[str, Person]:
    """From the test characters or, for `tuning`, from cross-validation within the calibration characters."""
    evidence_of = _cross_validated if tuning else _tested
    if evidence := {name: evidence_of(characters) for name, characters in people.akimpech(data)}:
        return evidence
    raise SpellerError(f"{data} has no Akimpech recordings. Name the folder of real recordings with --data.")


def bigp3bci_test_runs(data: Path) -> list[tuple[Model, list[Recording]]]:
    """For each person, a model fitted to their Train runs, and their Test runs."""
    train, test = people.bigp3bci(data, "Train"), people.bigp3bci(data, "Test")
    return [(fit_training_set(training_set(train[name])), runs) for name, runs in test.items() if name in train]


def shifted_evidence(model: Model, recordings: list[Recording]) -> tuple[Person, Floats]:
    """The evidence of continuous EEG, and then of the same cut at the wrong times, as if nobody were watching."""
    shifted = [replace(one, stamps=one.stamps + shift) for one in recordings for shift in _SHIFTS_S]
    return _attending(model, recordings), _stretches(model, shifted)


def idle_evidence(runs: people.IdleRuns) -> tuple[Person, Floats]:
    """The evidence of a person's later attended blocks and of all their idle ones, by a fit to their first run."""
    model = fit_training_set(training_set([runs[0][1]]))
    return _attending(model, [attended for _, attended, _ in runs[1:]]), _stretches(model, [one for *_, one in runs])


def _scored(model: Model, recordings: list[Recording]) -> Iterator[tuple[HalfSequence, Floats]]:
    for recording in recordings:
        level = Leveller(model.channel_rms)
        for half in recorded_half_sequences(recording, model.cutting, model.channels):
            yield half, model.log_evidence(level(half.epochs))


def _attending(model: Model, recordings: list[Recording]) -> Person:
    """Each target and five other flashes stand in for six rows or columns. It only leads up to looking away."""
    halves = [
        np.roll(evidence, -place)[:SIDE]
        for half, evidence in _scored(model, recordings)
        for place, keys in enumerate(half.flashes)
        if half.trial.target in keys and len(evidence) >= SIDE
    ]
    whole = len(halves) // _HALF_SEQUENCES * _HALF_SEQUENCES
    return Person(np.reshape(halves[:whole], (-1, _HALF_SEQUENCES, SIDE)))


def _stretches(model: Model, recordings: list[Recording]) -> Floats:
    """[stretches, flashes], each as long as the longest trial."""
    flashes, length = np.concatenate([evidence for _, evidence in _scored(model, recordings)]), _HALF_SEQUENCES * SIDE
    return flashes[: len(flashes) // length * length].reshape(-1, length)


def _tested(characters: Characters) -> Person:
    return _evidence(characters[:CALIBRATION_CHARACTERS], characters[CALIBRATION_CHARACTERS:])


def _cross_validated(characters: Characters) -> Person:
    numbers = np.arange(CALIBRATION_CHARACTERS)
    folds = np.array_split(numbers, _TUNING_FOLDS)
    parts = [_evidence(characters[np.setdiff1d(numbers, fold)], characters[fold]) for fold in folds]
    return Person(np.concatenate([part.evidence for part in parts]), fmean(part.neighbour_share for part in parts))


def _evidence(calibrating: Characters, scored: Characters) -> Person:
    epochs, targets = calibrating.half_sequences()
    numbers = np.repeat(np.arange(len(calibrating)), len(targets) // len(calibrating))
    try:
        model = calibration.fit(epochs, targets, calibrating.sfreq, characters=numbers)
    except calibration.NoResponseError as refusal:
        # Leaving such a person out would flatter the mean.
        model = refusal.model
    epochs, targets = scored.half_sequences()
    evidence = [np.roll(model.log_evidence(half), -target) for half, target in zip(epochs, targets, strict=True)]
    return Person(np.reshape(evidence, (len(scored), -1, SIDE)), model.neighbour_share)
