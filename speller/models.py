"""A person's models: which is in use, whether a new calibration beats it, and going back to an earlier one."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from calibration.training import training_set
from decoder.errors import SpellerError
from decoder.estimation.confidence import separation
from decoder.estimation.examples import Examples
from decoder.files.private import date_of, write_atomic
from decoder.model import Model
from decoder.recordings import Recording
from decoder.signal.channels import find_channels
from decoder.signal.levelling import Leveller
from speller.home import User

# A fit to more of the same calibration is usually better, so it has to be clearly worse to lose. Chosen.
_MORE_DATA_ALLOWANCE = 1.1


@dataclass(frozen=True)
class StoredModel:
    """`problem` says why `model` is None. `report` is None where there is none yet."""

    path: Path
    in_use: bool
    model: Model | None
    problem: str = ""

    @property
    def report(self) -> Path | None:
        return report if (report := self.path.with_suffix(".html")).exists() else None

    @property
    def description(self) -> str:
        """One line for a carer."""
        try:
            made = f"{datetime.strptime(date_of(self.path)[:15], '%Y%m%d-%H%M%S'):%Y-%m-%d %H:%M}"
        except ValueError:
            made = self.path.stem
        if self.model is None:
            return f"{made}: cannot be opened"
        source = "learnt while typing" if self.model.origin == "typing" else "calibrated"
        return f"{made}: {source}, about {self.model.validation.chars_per_min:.1f} characters a minute"


def list_models(user: User, most: int | None = None) -> list[StoredModel]:
    """The newest first, with those that were set aside."""
    paths = sorted(user.models.glob("*-*.npz"), key=date_of, reverse=True)[:most]
    current = user.current_model()
    return [_opened(path, in_use=path == current) for path in paths]


def go_back_to(user: User, path: Path) -> Path:
    """Make an earlier model the one in use, by copying it and its report under a new date. Nothing is deleted."""
    Model.load(path)
    write_atomic(copy := user.new_model(), path.read_bytes())
    if (report := path.with_suffix(".html")).exists():
        write_atomic(copy.with_suffix(".html"), report.read_bytes())
    return copy


def write_missing_reports(user: User, most: int = 3) -> None:
    """Report on the newest learnt models. The decoder has no time to draw, and a run that was killed had no chance."""
    for stored in list_models(user, most):
        if stored.model and stored.model.experience and not stored.report:
            # Plotting is slow to import.
            from calibration.report import write_learning_report

            write_learning_report(stored.path.with_suffix(".html"), stored.model)


def does_better(earlier: Model, new: Model, recordings: Sequence[Recording]) -> bool:
    """Whether the earlier model reads the new calibration better than that calibration's own cross-validated fits.

    Both are then judged on the same EEG, which neither has seen. A model that cannot read that EEG is not better.
    """
    if earlier.preset != new.preset or earlier.preprocessing != new.preprocessing:
        return False
    unseen = [recording for recording in recordings if recording.name not in earlier.recordings]
    try:
        if len(unseen) == len(recordings):
            return _separation_on(earlier, recordings, new.left_out) > new.validation.separation
        # Added to its own calibration, whose held-out separation stands for the part that it has seen.
        seen_share = 1 - sum(len(one.stamps) for one in unseen) / sum(len(one.stamps) for one in recordings)
        overall = seen_share * earlier.validation.separation + (1 - seen_share) * _separation_on(earlier, unseen, ())
    except SpellerError:
        return False
    return overall > _MORE_DATA_ALLOWANCE * new.validation.separation


def _separation_on(model: Model, recordings: Sequence[Recording], left_out: Sequence[int]) -> float:
    """An electrode that the recordings lack counts as missing, as it would in typing."""
    training = training_set(recordings, preset=model.preset)
    places = find_channels(model.channels, training.channels)
    if not model.can_do_without(label for label, place in zip(model.channels, places, strict=True) if place is None):
        return 0.0
    blank = np.full_like(training.epochs[:, :, 0], np.nan)
    epochs = np.stack([blank if place is None else training.epochs[:, :, place] for place in places], axis=2)
    level, evidence = Leveller(model.channel_rms), np.zeros(training.present.shape)
    for row, half, present in zip(evidence, epochs, training.present, strict=True):
        row[present] = model.log_evidence(level(half[present]))
    cued = ~np.isin(training.characters, left_out)
    return separation(evidence[cued], Examples(epochs, training.targets, training.present, training.characters)[cued])


def _opened(path: Path, *, in_use: bool) -> StoredModel:
    try:
        return StoredModel(path, in_use, Model.load(path))
    except SpellerError as error:
        return StoredModel(path, in_use, None, str(error))
