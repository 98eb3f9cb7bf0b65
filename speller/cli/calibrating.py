"""`speller calibrate` and `speller fit`."""

import os
import shlex
import subprocess
import sys
from argparse import Namespace
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import msgspec
from rich.console import Console
from rich.progress import Progress

from calibration.training import left_out_note, training_set
from decoder.errors import SpellerError
from decoder.files.private import make_directory, refuse_existing
from decoder.settings import Settings
from speller.cli.common import Reply
from speller.cli.recordings import read_files
from speller.display.view import MessageView
from speller.home import User, display_delay_ms
from speller.runs.calibrating import Fitted, copy_task, fit_and_report, fit_folder, objection, record
from speller.runs.station import Station, open_station, prepare_network
from speller.session.copying import CopyTask
from speller.session.screens import Notice, Working
from speller.session.signal_check import SignalMonitor

_RESULT_S = 12.0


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
    return _reply(fitted)


def calibrate(arguments: Namespace, settings: Settings) -> Reply:
    user = User(settings, arguments.user)
    preset = arguments.preset or settings.calibration.preset
    task = copy_task(settings, preset, arguments.sentence, arguments.sequences, fixed=arguments.fixed)
    folder = user.last_calibration() if arguments.more else user.new_calibration()
    delay_ms = display_delay_ms(settings)
    prepare_network(settings)
    with (
        closing(SignalMonitor(settings.amplifier)) as monitor,
        open_station(settings, headless=arguments.headless) as station,
    ):
        station.check_signal(monitor, partial(objection, settings))
        monitor.close()
        return _reply(copy_and_fit(station, task, user, folder, preset, delay_ms))


def copy_and_fit(
    station: Station, task: CopyTask, user: User, folder: Path, preset: str, delay_ms: float = 0.0
) -> Fitted:
    """Record the task into `folder`, and fit a model to all that the folder then holds."""
    record(station, task, folder, delay_ms)
    if not task.done:
        if not (files := sorted(folder.glob("*.xdf"))):
            raise SpellerError("Calibration stopped before anything was recorded.")
        quoted = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
        command = quoted(["speller", "fit", *map(str, files), "-o", str(user.new_model())])
        raise SpellerError(
            f"Calibration stopped after {task.position} characters. `speller calibrate --more` adds to them.\n"
            f"To fit them as they are: {command}"
        )

    work = partial(fit_folder, station.settings, user, folder, preset)
    working = Working(MessageView("Learning from the calibration", badge=station.badge), work)
    station.display.run(working)
    try:
        fitted = working.result()
    except SpellerError as error:
        _announce(station, "Calibration did not work", tuple(str(error).splitlines()))
        raise
    _announce(station, fitted.model.validation.verdict.capitalize(), _findings(fitted))
    return fitted


def _reply(fitted: Fitted) -> Reply:
    model, validation = fitted.model, fitted.model.validation
    data: dict[str, Any] = {"model": str(fitted.path), "report": str(fitted.report)}
    data |= {"preset": model.preset, "notes": fitted.notes}
    data |= {
        "channels": model.channels,
        "left_out": model.left_out,
        "in_use": fitted.in_use,
        **msgspec.to_builtins(validation),
    }
    lines = [f"{validation.verdict.capitalize()}.", *_findings(fitted), *fitted.notes]
    return Reply(data, [*lines, f"Model:  {fitted.path}", f"Report: {fitted.report}"])


def _findings(fitted: Fitted) -> tuple[str, ...]:
    validation = fitted.model.validation
    figures = f"{validation.accuracy:.0%} right and {validation.chars_per_min:.1f} characters a minute"
    more = ("`speller calibrate --more` adds to this calibration.",) * (validation.verdict != "ready")
    kept = "" if fitted.in_use else "The earlier model did better on this calibration, so it stays in use."
    findings = (
        f"Cross-validated by character: {figures}, before word prediction.",
        left_out_note(fitted.model),
        kept,
    )
    return (*filter(None, findings), *more)


def _announce(station: Station, title: str, lines: tuple[str, ...]) -> None:
    if not station.headless:
        station.call_carer_to(Notice(MessageView(title, lines, badge=station.badge), _RESULT_S))
