"""`speller demo` and `speller simulate`: the simulated typist."""

import contextlib
import secrets
import threading
import time
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from msgspec.structs import replace

from calibration.training import fit_training_set, training_set
from decoder.errors import SpellerError
from decoder.processes.parent import Child
from decoder.settings import OutputSettings, Settings
from speller.cli.calibrating import copy_and_fit
from speller.cli.common import Reply
from speller.cli.free_typing import typing_reply
from speller.display.view import MessageView
from speller.home import DEMO_USER, User
from speller.keyboard.composer import Composer
from speller.keyboard.intent import untypeable
from speller.keyboard.layouts import copy_targets, load_layout
from speller.language import load_language
from speller.locales import calibration_sentence, load_locale
from speller.output import Outputs
from speller.runs.messages import tell
from speller.runs.station import Station, open_station, prepare_network, private_settings
from speller.runs.typing import predicting, report_learning, typing_job
from speller.session.copying import CopyTask
from speller.session.free_typing import TypingTask
from speller.session.results import Result
from speller.session.screens import Working
from speller.simulation.amplifier import SimulatedAmplifier, Simulation
from speller.simulation.faults import FAULTS
from speller.simulation.recording import simulate_copy_spelling

# Keeps a calibration that somebody has to watch to about three minutes.
_SHOWN_SEQUENCES = 4
_START_S = 60.0


def demo(arguments: Namespace, settings: Settings) -> Reply:
    goal, layout = _goal(arguments, settings).strip(), load_layout(settings.keyboard, settings.language.code)
    if not goal:
        raise SpellerError("There is nothing to type. Give some text with --text.")
    if lacking := untypeable(layout, goal):
        raise SpellerError(f"The keyboard has no {', '.join(map(repr, lacking))}. Choose other text.")
    wanted = settings.calibration
    copying = CopyTask(layout, calibration_sentence(settings), min(wanted.sequences, _SHOWN_SEQUENCES))
    name = f"SimulatedTypist-{secrets.token_hex(3)}"
    settings, user = private_settings(settings, name), User(settings, DEMO_USER)
    prepare_network(settings)
    simulation = Simulation(name=name, network=settings.network, text=goal)
    with contextlib.ExitStack() as stack:
        station = stack.enter_context(open_station(settings, headless=arguments.headless, badge="SIMULATED"))
        typist = Child("speller.simulation", replace(simulation, seed=1))
        stack.callback(typist.stop)

        def prepare(progress: Callable[[float], None]) -> tuple[Composer, Path | None]:
            model = None
            if not (arguments.calibrate or arguments.learn):
                model = _calibrate_unseen(station, simulation, user, progress)
            language = load_language(settings.language, None)
            predictor = stack.enter_context(predicting(language, settings))
            composer = Composer(settings, language, predictor=predictor)
            _wait_for(typist)
            return composer, model

        working = Working(MessageView("Preparing the simulated typist", badge=station.badge), prepare)
        station.display.run(working)
        composer, model = working.result()
        if arguments.calibrate:
            model = copy_and_fit(station, copying, user, user.new_calibration(), wanted.preset).path
        transcript = user.new_transcript()
        outputs = Outputs(OutputSettings(speech=False, clipboard=False), transcript, station.display.copy)
        stack.callback(outputs.close)
        task = TypingTask(composer, outputs, goal=goal, most_trials=4 * len(goal) + 12)
        earlier = user.current_model()
        run = station.run(task, station.timing(), replace(typing_job(settings, user, model), learn=arguments.learn))
    if arguments.learn and user.current_model() != earlier:
        model = user.current_model()
        report_learning(user)
    reply = typing_reply(Result(task.text.rstrip(" "), goal, task.outcomes), run, transcript)
    lines = [*reply.lines, f"Model:     {model}"] if model else reply.lines
    return Reply(reply.data | {"model": str(model) if model else None}, lines)


def _goal(arguments: Namespace, settings: Settings) -> str:
    """What the simulated typist wants to say, as the keyboard spells it."""
    code = settings.language.code
    text = load_locale(code).demo if arguments.text is None else arguments.text
    return load_layout(settings.keyboard, code).spelt(text)


def _calibrate_unseen(station: Station, simulation: Simulation, user: User, progress: Callable[[float], None]) -> Path:
    settings, wanted = station.settings, station.settings.calibration
    layout = load_layout(settings.keyboard, settings.language.code)
    keys, targets = copy_targets(layout, calibration_sentence(settings))
    recording = simulate_copy_spelling(
        simulation, keys, targets, wanted.sequences, station.timing(), layout.columns, settings.flash.pattern
    )
    model = fit_training_set(training_set([recording], preset=wanted.preset), preset=wanted.preset, progress=progress)
    model.save(path := user.new_model())
    return path


def _wait_for(typist: Child) -> None:
    give_up = time.monotonic() + _START_S
    while not typist.greeting:
        if not typist.alive or time.monotonic() > give_up:
            raise SpellerError(
                "The simulated typist cannot reach the keyboard over LSL. Check lsl_api.cfg and the firewall."
            )
        time.sleep(0.02)


def simulate(arguments: Namespace, settings: Settings) -> Reply:
    if unknown := [fault for fault in arguments.fault if fault not in FAULTS]:
        raise SpellerError(f"There is no fault {unknown[0]!r}. Choose from: {', '.join(FAULTS)}.")
    if not arguments.name.strip():
        raise SpellerError("The stream needs a name. Give one with --name.")
    prepare_network(settings)
    amplifier = SimulatedAmplifier(
        Simulation(
            name=arguments.name,
            network=settings.network,
            text=_goal(arguments, settings),
            response=arguments.response,
            faults=tuple(arguments.fault),
            photodiode_ms=arguments.photodiode,
        )
    )
    tell(f"Streaming simulated EEG as {arguments.name}. Ctrl-C stops.")
    with contextlib.suppress(KeyboardInterrupt):
        amplifier.run(threading.Event())
    return Reply({"stream": arguments.name}, ["Stopped."])
