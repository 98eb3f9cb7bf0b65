"""`speller type` and `speller decode`."""

import signal
import threading
from argparse import Namespace
from contextlib import closing
from pathlib import Path

import msgspec
from msgspec.structs import replace

from decoder.errors import SpellerError
from decoder.live.job import Job
from decoder.live.service import Service
from decoder.markers import FlashTiming
from decoder.model import Model
from decoder.quality.check import SignalCheck
from decoder.settings import Settings
from decoder.signal.channels import find_channels
from decoder.source import Source
from speller.cli.common import Reply, tell
from speller.cli.station import Run, open_station, prepare_network
from speller.home import User, display_delay_ms
from speller.keyboard.composer import Composer
from speller.language import load_language
from speller.models import write_missing_reports
from speller.output import Outputs
from speller.session.free_typing import TypingTask
from speller.session.results import Result
from speller.session.signal_check import SignalMonitor

_NOTABLE_PERIOD_CHANGE = 0.15


def type_freely(arguments: Namespace, settings: Settings) -> Reply:
    user = User(settings, arguments.user)
    if arguments.decoder:
        settings = replace(settings, network=replace(settings.network, address=arguments.decoder))
    prepare_network(settings)
    path = None if arguments.decoder else _starting_model(arguments, settings, user)
    model = Model.load(path) if path else None
    language = load_language(settings.language, user.words)
    composer = Composer(settings, language, user.draft.load(), user.draft.load_history())
    # A model that was calibrated before the delay was measured has learnt the delay itself.
    delay_ms = 0.0 if model and model.timing and not model.timing.display_delay_ms else display_delay_ms(settings)
    monitor = None if arguments.decoder else SignalMonitor(settings.amplifier)
    take_focus = not settings.output.type_into_application
    with open_station(settings, headless=arguments.headless, take_focus=take_focus) as station:
        if monitor:
            with closing(monitor):
                station.check_signal(monitor, lambda source, check: _objection(model, source, check))
        if model:
            _compare_timing(model, station.timing())
        transcript = user.new_transcript()
        with closing(Outputs(settings.output, transcript, station.display.copy)) as outputs:
            task = TypingTask(composer, outputs, user.draft)
            job = typing_job(settings, user, path, their_own=not arguments.model)
            run = station.run(task, station.timing(delay_ms), job, external=bool(arguments.decoder))
    report_learning(user)
    return typing_reply(Result(task.text, None, task.outcomes), run, transcript)


def _starting_model(arguments: Namespace, settings: Settings, user: User) -> Path | None:
    if arguments.model or not settings.learning.enabled:
        return arguments.model or user.newest_model()
    if (model := user.current_model()) is None:
        # In case the name was mistyped.
        tell(f"{user.name} is new, so the speller starts from nothing. {user.others_with_models()}".strip())
    return model


def typing_job(settings: Settings, user: User, model: Path | None, *, their_own: bool = True) -> Job:
    """What is learnt from a model that may be somebody else's is kept, but does not become the user's own."""
    return Job(
        settings=settings,
        model=str(model) if model else None,
        recordings=str(user.recordings),
        learn=settings.learning.enabled,
        models=str(user.models),
        model_kind="model" if their_own else "spare",
        channels=settings.amplifier.channels,
    )


def report_learning(user: User) -> None:
    """The run is over and its text is safe, so a report that cannot be written is no reason to fail."""
    try:
        write_missing_reports(user)
    except (SpellerError, OSError) as error:
        tell(f"The report on what was learnt was not written: {error}")


def typing_reply(result: Result, run: Run, transcript: Path) -> Reply:
    files = {
        "recordings": list(map(str, run.recordings)),
        "transcript": str(transcript) if transcript.exists() else None,
    }
    return Reply(
        result.as_json() | files | run.counts, [*result.lines(), *(f"Recording: {path}" for path in run.recordings)]
    )


def _objection(model: Model | None, source: Source, check: SignalCheck) -> str | None:
    if model is None:
        return None if check.fit_to_calibrate else f"Cannot start on this signal. {' '.join(check.problems[:1])}"
    places = find_channels(model.channels, source.channels)
    lost = [
        label
        for label, place in zip(model.channels, places, strict=True)
        if place is None or check.channels[place].state in ("flat", "railed")
    ]
    if all(place is None for place in places):
        return (
            f"The model needs {', '.join(lost)}, but {source.name} has {', '.join(source.channels)}. "
            "Set [amplifier] labels, or calibrate again."
        )
    if lost and not model.can_do_without(lost):
        return f"The model cannot do without {', '.join(lost)}. Connect the electrodes, or calibrate again."
    return None


def _compare_timing(model: Model, timing: FlashTiming) -> None:
    if model.timing:
        then, now = model.timing.on_ms + model.timing.off_ms, timing.on_ms + timing.off_ms
        if abs(now - then) > _NOTABLE_PERIOD_CHANGE * then:
            tell(f"The model is for flashes {then:.0f} ms apart, not {now:.0f}. Calibrate again at this speed.")


def decode(arguments: Namespace, settings: Settings) -> Reply:
    user = User(settings, arguments.user)
    prepare_network(settings)
    model = _starting_model(arguments, settings, user)
    service = Service(typing_job(settings, user, model, their_own=not arguments.model))
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    tell(f"Publishing on {service.address}. Ctrl-C stops.")
    service.run(stop, on_problem=lambda problem: tell(problem or "Decoding."))
    report_learning(user)
    recording = [f"Recording: {service.status.recording}"] if service.status.recording else []
    return Reply(msgspec.to_builtins(service.status), ["Stopped.", *recording])
