"""The real EEG that decoders are compared on, as whole characters with rows and columns in key order."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from calibration.training import PREPROCESSING, training_set
from decoder.arrays import Floats, Ints
from decoder.recordings import Recording, read_recording
from decoder.recordings.epochs import recorded_half_sequences

SIDE = 6
ROWS = tuple(tuple(range(SIDE * row, SIDE * (row + 1))) for row in range(SIDE))
COLUMNS = tuple(tuple(range(column, SIDE**2, SIDE)) for column in range(SIDE))
CALIBRATION_CHARACTERS = 8
SHORT_SEQUENCES = 3
# From one flash's onset to the next's, as recorded.
AKIMPECH_FLASH_MS = 187.5
BIGP3BCI_FLASH_MS = 125.0
IDLE_FLASH_MS = 219.0

# A person's runs in order, as (day, attended blocks, idle blocks).
IdleRuns = list[tuple[int, Recording, Recording]]


@dataclass(frozen=True)
class Characters:
    """`epochs` is [characters, sequences, 2, 6, channels, samples] and `targets` is [characters, 2]."""

    epochs: Floats
    targets: Ints
    sfreq: float

    def __len__(self) -> int:
        return len(self.targets)

    def __getitem__(self, characters: slice | Ints) -> "Characters":
        return Characters(self.epochs[characters], self.targets[characters], self.sfreq)

    def first_sequences(self, count: int) -> "Characters":
        return replace(self, epochs=self.epochs[:, :count])

    def half_sequences(self) -> tuple[Floats, Ints]:
        """Epochs and targets as `calibration.fit` takes them."""
        return self.epochs.reshape(-1, *self.epochs.shape[3:]), np.tile(self.targets, self.epochs.shape[1]).ravel()


def akimpech(data: Path) -> Iterator[tuple[str, Characters]]:
    """Everyone with characters left to test on after calibration."""
    for path in sorted(data.glob("akimpech/*.npz")):
        with np.load(path) as file:
            epochs, codes, targets, sfreq = (file[name] for name in ("epochs", "codes", "targets", "sfreq"))
        order = codes.reshape(len(codes), -1, 2 * SIDE).argsort(-1)
        epochs = np.take_along_axis(epochs.reshape(*order.shape, *epochs.shape[2:]), order[..., None, None], 2)
        if len(epochs) > CALIBRATION_CHARACTERS:
            shape = (*order.shape[:2], 2, SIDE, *epochs.shape[3:])
            yield path.stem, Characters(epochs.reshape(shape), targets.astype(int) % SIDE, float(sfreq))


def bigp3bci(data: Path, kind: str) -> dict[str, list[Recording]]:
    """Each person's "Train" or "Test" runs."""
    runs = defaultdict(list)
    for path in sorted(data.glob(f"bigp3bci/*_{kind}*.edf")):
        runs[path.stem.partition("_SE")[0]].append(read_recording(path))
    return runs


def idle(data: Path) -> dict[str, IdleRuns]:
    """Those of the people with idle blocks who have more than one run."""
    people: dict[str, IdleRuns] = defaultdict(list)
    for path in sorted(data.glob("idle/*_attended_raw.fif")):
        person, day, *_ = path.name.split("_")
        resting = path.with_name(path.name.replace("attended", "idle"))
        people[person].append((int(day.removeprefix("day")), read_recording(path), read_recording(resting)))
    return {person: sorted(runs, key=lambda run: run[0]) for person, runs in people.items() if len(runs) > 1}


def continuous(data: Path) -> dict[str, list[Recording]]:
    """Each person's calibration runs. Of BCI2000's samples, only eeg3 is a speller."""
    people = {f"BNCI {path.stem}": [read_recording(path)] for path in sorted(data.glob("bnci2015_003/*.mat"))}
    people |= {f"bigP3BCI {name}": runs for name, runs in bigp3bci(data, "Train").items()}
    if samples := [read_recording(path) for path in sorted(data.glob("bci2000/eeg3_*.dat"))]:
        people["BCI2000"] = samples
    return people


def cut(recordings: Sequence[Recording], preset: str) -> Characters | None:
    """The usable channels, by the product's own path; or None if there are not four whole 6x6 characters."""
    channels = training_set(recordings, preset=preset).channels
    epochs: dict[tuple[int, int], tuple[list[Floats], list[Floats]]] = defaultdict(lambda: ([], []))
    targets = {}
    for file, recording in enumerate(recordings):
        for half in recorded_half_sequences(recording, PREPROCESSING[preset], channels):
            if half.trial.target is None or len(half.trial.keys) != SIDE**2 or len(half.flashes) != SIDE:
                continue
            rows, columns = np.divmod(half.flashes, SIDE)
            for axis, lines in enumerate((rows, columns)):
                if (lines == lines[:, :1]).all() and np.isfinite(half.epochs).all():
                    epochs[file, half.character][axis].append(half.epochs[lines[:, 0].argsort()])
                    targets[file, half.character] = divmod(half.trial.target, SIDE)
    lengths = {character: min(map(len, axes)) for character, axes in epochs.items()}
    usual = int(np.median(list(lengths.values()) or 0))
    whole = [character for character, length in lengths.items() if length >= usual > 0]
    if len(whole) < 4:
        return None
    stacked = [np.stack([axis[:usual] for axis in epochs[character]], axis=1) for character in whole]
    return Characters(
        np.stack(stacked), np.array([targets[character] for character in whole]), PREPROCESSING[preset].sfreq
    )
