"""`speller calibrate` and `speller fit`."""

import os
import shlex
import subprocess
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import msgspec
from rich.console import Console
from rich.progress import Progress

from calibration import NoResponseError
from calibration.training import TrainingSet, fit_training_set, left_out_note, training_set
from decoder.errors import SpellerError
from decoder.files.private import make_directory, refuse_existing, unused_path
from decoder.live.job import Job
from decoder.model import Model
from decoder.quality.check import SignalCheck
from decoder.recordings import Recording, read_recording
from decoder.settings import Settings
from decoder.signal.channels import find_channels
from decoder.source import Source
from speller.cli.common import Reply, tell
from speller.cli.recordings import read_files
from speller.cli.station import Station, open_station, prepare_network
from speller.display.view import MessageView
from speller.home import User, display_delay_ms
from speller.keyboard.layouts import load_layout
from speller.models import does_better
from speller.session.copying import BRIEF_SEQUENCES, CopyTask
from speller.session.screens import Notice, Working
from speller.session.signal_check import SignalMonitor

_RESULT_S = 12.0
_FIT_SHARE = 0.7


@dataclass(frozen=True)
class Fitted:
    model: Model
    path: Path
    report: Path
    notes: tuple[str, ...]
    # False if the person's earlier model is better, and stays the one in use.
    in_use: bool = True

    def reply(self) -> Reply:
        model, validation = self.model, self.model.validation
        data: dict[str, Any] = {"model": str(self.path), "report": str(self.report)}
        data |= {"preset": model.preset, "notes": self.notes}
        data |= {
            "channels": model.channels,
            "left_out": model.left_out,
            "in_use": self.in_use,
            **msgspec.to_builtins(validation),
        }
        lines = [f"{validation.verdict.capitalize()}.", *self.findings(), *self.notes]
        return Reply(data, [*lines, f"Model:  {self.path}", f"Report: {self.report}"])

    def findings(self) -> tuple[str, ...]:
        validation = self.model.validation
        figures = f"{validation.accuracy:.0%} right and {validation.chars_per_min:.1f} characters a minute"
        more = ("`speller calibrate --more` adds to this calibration.",) * (validation.verdict != "ready")
        kept = "" if self.in_use else "The earlier model did better on this calibration, so it stays in use."
        findings = (
            f"Cross-validated by character: {figures}, before word prediction.",
            left_out_note(self.model),
            kept,
        )
        return (*filter(None, findings), *more)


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


def fit(arguments: Namespace, settings: Settings) -> Reply:
    refuse_existing(arguments.output)
    if not os.access(folder := make_directory(arguments.output.absolute().parent), os.W_OK):
        raise SpellerError(f"Cannot write in {folder}. Choose another folder for the model.")
    recordings = read_files(arguments.files, arguments, settings)
    preset = arguments.preset or settings.calibration.preset
    labels = [label.strip() for given in arguments.channels or () for label in given.split(",") if label.strip()]
    labels = list({label.casefold(): label for label in labels}.values())
    training = training_set(
        recordings,
        preset=preset,
        channels=labels or settings.amplifier.channels or None,
        characters=arguments.characters,
        sequences=arguments.sequences,
    )
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Fitting", total=1.0)
        fitted = fit_and_report(
            training,
            recordings,
            arguments.output,
            preset,
            lambda done: bar.update(task, completed=done),
            select_channels=arguments.select_channels,
        )
    return fitted.reply()


def calibrate(arguments: Namespace, settings: Settings) -> Reply:
    user, wanted = User(settings, arguments.user), settings.calibration
    preset = arguments.preset or wanted.preset
    # A number of sequences has always meant a fixed length, and the paper preset keeps the paper's protocol.
    ends_itself = wanted.ends_itself and not (arguments.fixed or arguments.sequences) and preset == "default"
    sequences = min(wanted.sequences, BRIEF_SEQUENCES) if ends_itself else arguments.sequences or wanted.sequences
    sentence = arguments.sentence or wanted.sentence
    task = CopyTask(load_layout(settings.keyboard), sentence, sequences, ends_itself=ends_itself)
    folder = user.last_calibration() if arguments.more else user.new_calibration()
    delay_ms = display_delay_ms(settings)
    prepare_network(settings)

    def objection(source: Source, check: SignalCheck) -> str | None:
        places = zip(
            settings.amplifier.channels, find_channels(settings.amplifier.channels, source.channels), strict=True
        )
        if absent := [label for label, place in places if place is None]:
            return f"{source.name} has no {', '.join(absent)}. Correct [amplifier] channels."
        return None if check.fit_to_calibrate else f"Cannot calibrate on this signal. {' '.join(check.problems[:1])}"

    with (
        closing(SignalMonitor(settings.amplifier)) as monitor,
        open_station(settings, headless=arguments.headless) as station,
    ):
        station.check_signal(monitor, objection)
        monitor.close()
        return copy_and_fit(station, task, user, folder, preset, delay_ms).reply()


def copy_and_fit(
    station: Station, task: CopyTask, user: User, folder: Path, preset: str, delay_ms: float = 0.0
) -> Fitted:
    """Record the task into `folder`, and fit a model to all that the folder then holds."""
    job = Job(settings=station.settings, recordings=str(folder), show_progress=task.ends_itself)
    station.run(task, station.timing(delay_ms), job)
    files = sorted(folder.glob("*.xdf"))
    if not files:
        raise SpellerError(f"Nothing was recorded in {folder}. Check the disk, and calibrate again.")
    if not task.done:
        quoted = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
        command = quoted(["speller", "fit", *map(str, files), "-o", str(user.new_model())])
        raise SpellerError(
            f"Calibration stopped after {task.position} characters. `speller calibrate --more` adds to them.\n"
            f"To fit them as they are: {command}"
        )

    def work(progress: Callable[[float], None]) -> Fitted:
        recordings = _readable(files)
        training = training_set(recordings, preset=preset, channels=station.settings.amplifier.channels or None)
        # It is fitted under a name that is not in use, in case it should lose.
        fitted = fit_and_report(training, recordings, user.new_model("spare"), preset, progress)
        return _put_to_use(fitted, user, recordings)

    working = Working(MessageView("Learning from the calibration", badge=station.badge), work)
    station.display.run(working)
    try:
        fitted = working.result()
    except SpellerError as error:
        _announce(station, "Calibration did not work", tuple(str(error).splitlines()))
        raise
    _announce(station, fitted.model.validation.verdict.capitalize(), fitted.findings())
    return fitted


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


def _announce(station: Station, title: str, lines: tuple[str, ...]) -> None:
    if not station.headless:
        station.display.run(Notice(MessageView(title, lines, badge=station.badge), _RESULT_S))
