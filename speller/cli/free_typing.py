"""`speller type` and `speller decode`."""

import signal
import threading
from argparse import Namespace
from contextlib import closing
from pathlib import Path

import msgspec
from msgspec.structs import replace

from decoder.live.job import Job
from decoder.live.service import Service
from decoder.markers import FlashTiming
from decoder.model import Model
from decoder.quality.check import SignalCheck
from decoder.settings import Settings
from decoder.signal.channels import find_channels
from decoder.source import Source
from speller.cli.common import Reply, tell
from speller.cli.station import Run, Station, open_station, prepare_network
from speller.home import User, display_delay_ms
from speller.keyboard.composer import Composer
from speller.language import load_language
from speller.output import Outputs
from speller.session.results import Result
from speller.session.signal_check import SignalMonitor
from speller.session.tasks import TypingTask

_NOTABLE_PERIOD_CHANGE = 0.15


def type_freely(arguments: Namespace, settings: Settings) -> Reply:
    user = User(settings, arguments.user)
    if arguments.decoder:
        settings = replace(settings, network=replace(settings.network, address=arguments.decoder))
    prepare_network(settings)
    path = None if arguments.decoder else arguments.model or user.newest_model()
    model = Model.load(path) if path else None
    language = load_language(settings.language, user.words)
    composer = Composer(settings, language, user.draft.load(), user.draft.load_history())
    # A model that was calibrated before the delay was measured has learnt the delay itself.
    delay_ms = 0.0 if model and model.timing and not model.timing.display_delay_ms else display_delay_ms(settings)
    monitor = SignalMonitor(settings.amplifier) if model else None
    take_focus = not settings.output.type_into_application
    with open_station(settings, headless=arguments.headless, take_focus=take_focus) as station:
        if model and monitor:
            with closing(monitor):
                station.check_signal(monitor, lambda source, check: _objection(model, source, check))
            _compare_timing(model, station.timing())
        transcript = user.new_transcript()
        with closing(Outputs(settings.output, transcript, station.display.copy)) as outputs:
            task = TypingTask(composer, outputs, user.draft)
            run = run_typing(station, task, user, path, delay_ms)
    return typing_reply(Result(task.text, None, task.outcomes), run, transcript)


def run_typing(station: Station, task: TypingTask, user: User, model: Path | None, delay_ms: float = 0.0) -> Run:
    """With no model, the decoder is one that somebody else started."""
    return station.run(task, station.timing(delay_ms), user.recordings, model, external=model is None)


def typing_reply(result: Result, run: Run, transcript: Path) -> Reply:
    files = {
        "recordings": list(map(str, run.recordings)),
        "transcript": str(transcript) if transcript.exists() else None,
    }
    return Reply(
        result.as_json() | files | run.counts, [*result.lines(), *(f"Recording: {path}" for path in run.recordings)]
    )


def _objection(model: Model, source: Source, check: SignalCheck) -> str | None:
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
    model = arguments.model or user.newest_model()
    service = Service(Job(settings=settings, model=str(model), recordings=str(user.recordings)))
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    tell(f"Publishing on {service.address}. Ctrl-C stops.")
    service.run(stop, on_problem=lambda problem: tell(problem or "Decoding."))
    recording = [f"Recording: {service.status.recording}"] if service.status.recording else []
    return Reply(msgspec.to_builtins(service.status), ["Stopped.", *recording])
