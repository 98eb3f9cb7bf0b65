"""A person's models: which is in use, their reports, and going back to an earlier one."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from decoder.errors import SpellerError
from decoder.files.private import date_of, write_atomic
from decoder.model import Model
from speller.home import User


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


def _opened(path: Path, *, in_use: bool) -> StoredModel:
    try:
        return StoredModel(path, in_use, Model.load(path))
    except SpellerError as error:
        return StoredModel(path, in_use, None, str(error))
