"""`speller report`."""

from argparse import Namespace
from dataclasses import replace

from msgspec import structs

from calibration.report import write_typing_report
from decoder.errors import SpellerError
from decoder.files.private import refuse_existing, unused_path
from decoder.model import Model
from decoder.recordings import Recording
from decoder.settings import Settings
from decoder.trials import split_characters
from speller.cli.common import Reply
from speller.cli.recordings import one_file, read_files
from speller.home import User
from speller.replay import replay_offline
from speller.runs.reports import typed_text


def report(arguments: Namespace, settings: Settings) -> Reply:
    path = one_file(arguments.file) if arguments.file else User(settings, arguments.user).newest_typing_run()
    (recording,) = read_files([path], arguments, settings)
    output = arguments.output or unused_path(path.with_suffix(".html"))
    refuse_existing(output)
    model = Model.load(arguments.model) if arguments.model else None
    if not recording.selections and not any(trial.stop for trial in recording.trials):
        if model is None:
            raise SpellerError(
                f"{recording.name} is not one of our typing runs.\n"
                "Give --model to decode it, or use `speller fit` for a calibration's report."
            )
        recording = _decoded(recording, model, settings)
    write_typing_report(output, recording, text=typed_text(recording), model=model)
    return Reply({"report": str(output)}, [f"Report: {output}"])


def _decoded(recording: Recording, model: Model, settings: Settings) -> Recording:
    """The recording as if this model had made its selections at the time."""
    outcomes = replay_offline([recording], model, settings).outcomes
    trials = [character.trial for character in split_characters(recording.markers) if character.flashes]
    selections = (structs.replace(one.selection, trial=trials[one.selection.trial].trial) for one in outcomes)
    return replace(recording, selections=tuple(selections))
