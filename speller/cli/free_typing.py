"""`speller type` and `speller decode`."""

import signal
import threading
from argparse import Namespace
from contextlib import closing
from pathlib import Path

import msgspec
from msgspec.structs import replace

from decoder.live.service import Service
from decoder.settings import Settings
from speller.cli.common import Reply
from speller.home import User
from speller.runs.messages import tell
from speller.runs.station import Run, open_station, prepare_network
from speller.runs.typing import Typing, report_learning, starting_model, typing_job
from speller.session.results import Result
from speller.session.signal_check import SignalMonitor


def type_freely(arguments: Namespace, settings: Settings) -> Reply:
    user = User(settings, arguments.user)
    if arguments.decoder:
        settings = replace(settings, network=replace(settings.network, address=arguments.decoder))
    prepare_network(settings)
    model = None if arguments.decoder else _starting_model(arguments, settings, user)
    typing = Typing(settings, user, model, their_own=not arguments.model)
    monitor = None if arguments.decoder else SignalMonitor(settings.amplifier)
    take_focus = not settings.output.type_into_application
    with open_station(settings, headless=arguments.headless, take_focus=take_focus) as station:
        if monitor:
            with closing(monitor):
                station.check_signal(monitor, typing.objection)
        typed = typing.run(station, external=bool(arguments.decoder))
    report_learning(user)
    return typing_reply(typed.result, typed.run, typed.transcript)


def _starting_model(arguments: Namespace, settings: Settings, user: User) -> Path | None:
    if (model := arguments.model or starting_model(settings, user)) is None:
        # In case the name was mistyped.
        tell(f"{user.name} is new, so the speller starts from nothing. {user.others_with_models()}".strip())
    return model


def typing_reply(result: Result, run: Run, transcript: Path) -> Reply:
    files = {
        "recordings": list(map(str, run.recordings)),
        "transcript": str(transcript) if transcript.exists() else None,
    }
    return Reply(
        result.as_json() | files | run.counts, [*result.lines(), *(f"Recording: {path}" for path in run.recordings)]
    )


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
