"""Calibration: whether the signal will do, recording the copied sentence, and fitting a model to it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from calibration import NoResponseError
from calibration.comparing import does_better
from calibration.training import TrainingSet, fit_training_set, training_set
from decoder.errors import SpellerError
from decoder.files.private import unused_path
from decoder.libraries import load_library
from decoder.live.job import Job
from decoder.model import Model
from decoder.quality.check import SignalCheck
from decoder.recordings import Recording, read_recording
from decoder.settings import Settings
from decoder.signal.channels import find_channels
from decoder.source import Source
from speller.home import User
from speller.keyboard.layouts import load_layout
from speller.locales import calibration_sentence
from speller.runs.messages import tell
from speller.runs.station import Run, Station
from speller.session.copying import BRIEF_SEQUENCES, CopyTask

# The fit's part of the progress bar; the rest is the report's. Chosen.
_FIT_SHARE = 0.7


@dataclass(frozen=True)
class Fitted:
    model: Model
    path: Path
    report: Path
    notes: tuple[str, ...]
    # False if the person's earlier model is better, and stays the one in use.
    in_use: bool = True


def copy_task(
    settings: Settings, preset: str, sentence: str = "", sequences: int = 0, *, fixed: bool = False
) -> CopyTask:
    """`sentence` and `sequences` default to the settings'."""
    wanted = settings.calibration
    # A number of sequences has always meant a fixed length, and the paper preset keeps the paper's protocol.
    ends_itself = wanted.ends_itself and not (fixed or sequences) and preset == "default"
    sequences = min(wanted.sequences, BRIEF_SEQUENCES) if ends_itself else sequences or wanted.sequences
    layout = load_layout(settings.keyboard, settings.language.code)
    return CopyTask(layout, sentence or calibration_sentence(settings), sequences, ends_itself=ends_itself)


def objection(settings: Settings, source: Source, check: SignalCheck) -> str | None:
    """Why calibration cannot start on this signal, or None."""
    listed = settings.amplifier.channels
    places = find_channels(listed, source.channels)
    if absent := [label for label, place in zip(listed, places, strict=True) if place is None]:
        return f"{source.name} has no {', '.join(absent)}. Correct [amplifier] channels."
    return None if check.fit_to_calibrate else f"Cannot calibrate on this signal. {' '.join(check.problems[:1])}"


def record(station: Station, task: CopyTask, folder: Path, delay_ms: float) -> Run:
    # The fit needs torch. If it does not load, say so before the person has spent minutes.
    load_library("torch")
    settings = station.settings
    job = Job(
        settings=settings, recordings=str(folder), show_progress=task.ends_itself, channels=settings.amplifier.channels
    )
    run = station.run(task, station.timing(delay_ms), job)
    if task.position and not any(folder.glob("*.xdf")):
        raise SpellerError(f"Nothing was recorded in {folder}. Check the disk, and calibrate again.")
    return run


def fit_folder(
    settings: Settings, user: User, folder: Path, preset: str, progress: Callable[[float], None] = lambda _: None
) -> Fitted:
    """Fit a model to all the recordings in the folder, and put it to use unless the person has a better one."""
    recordings = _readable(sorted(folder.glob("*.xdf")))
    training = training_set(recordings, preset=preset, channels=settings.amplifier.channels or None)
    # It is fitted under a name that is not in use, in case it should lose.
    fitted = fit_and_report(training, recordings, user.new_model("spare"), preset, progress)
    return _put_to_use(fitted, user, recordings)


def fit_and_report(
    training: TrainingSet,
    recordings: Sequence[Recording],
    path: Path,
    preset: str,
    progress: Callable[[float], None],
    *,
    select_channels: bool = False,
) -> Fitted:
    """Save the model and, beside it, its report. With no usable response there is a report but no model."""
    # Plotting is slow to import, and the demo does without it.
    from calibration.report import write_calibration_report

    report = unused_path(path.with_name(f"{path.name}.html") if path.suffix == ".html" else path.with_suffix(".html"))
    try:
        model = fit_training_set(
            training, preset=preset, select_channels=select_channels, progress=lambda done: progress(_FIT_SHARE * done)
        )
    except NoResponseError as error:
        write_calibration_report(report, error.model, training, recordings)
        raise SpellerError(f"{error}\nNo model was saved. Report: {report}") from None
    model.save(path)
    write_calibration_report(report, model, training, recordings)
    progress(1.0)
    return Fitted(model, path, report, training.notes)


def _put_to_use(fitted: Fitted, user: User, recordings: Sequence[Recording]) -> Fitted:
    """A worse calibration never displaces a better model."""
    with suppress(SpellerError):  # An earlier model that cannot be opened is no rival.
        if (earlier := user.current_model()) and does_better(Model.load(earlier), fitted.model, recordings):
            return replace(fitted, in_use=False)
    path = fitted.path.rename(user.new_model())
    return replace(fitted, path=path, report=fitted.report.rename(unused_path(path.with_suffix(".html"))))


def _readable(files: Sequence[Path]) -> list[Recording]:
    """A decoder that died at once leaves a file with nothing in it, which must not spoil the others."""
    recordings = []
    for path in files:
        try:
            recordings.append(read_recording(path))
        except SpellerError as error:
            tell(f"Left out {error}")
    return recordings
