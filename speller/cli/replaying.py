"""`speller replay`."""

import secrets
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from decoder.core import Decoder
from decoder.errors import SpellerError
from decoder.learning import Learner
from decoder.live.job import Job
from decoder.model import Model
from decoder.quality.check import assess
from decoder.recordings import Recording
from decoder.settings import Settings
from speller.cli.common import Reply
from speller.cli.recordings import read_files
from speller.language import load_language
from speller.replay.offline import play
from speller.replay.playback import Playback, Replaying, plan_playbacks, result_of
from speller.runs.messages import tell
from speller.session.results import Result


def replay(arguments: Namespace, settings: Settings) -> Reply:
    if not arguments.speed:
        raise SpellerError("--speed must be above 0.")
    if arguments.model:
        Model.load(arguments.model)  # A mistake here should show before large files are read.
    recordings = read_files(arguments.files, arguments, settings)
    # Our own runs bring their priors, and whether those are used does not depend on today's settings.
    with_prior = settings.language.prior or all(recording.learning for recording in recordings)
    language = load_language(settings.language, None) if with_prior and not arguments.no_language else None
    how = Replaying(settings.stopping, language, arguments.characters, arguments.sequences, arguments.attention)
    playbacks = plan_playbacks(recordings, how)

    first = playbacks[0].recording
    path = arguments.model or (None if arguments.learn else _recorded_model(first, arguments.files))
    model = _decoding_with(path, first, settings, learn=arguments.learn or first.learning is not None)
    for playback in playbacks:
        if missing := Decoder(model, playback.recording.source).missing:
            tell(f"{playback.recording.name} is decoded without {', '.join(missing)}.")
    if arguments.live:
        result = _replay_live(playbacks, path, model, arguments, settings)
    elif first.learning and not arguments.learn:
        result = play(playbacks, _as_recorded(playbacks, model, arguments.files, settings))
    else:
        result = play(playbacks, [model] * len(playbacks))
    return Reply(result.as_json(), result.lines())


def _decoding_with(path: Path | None, recording: Recording, settings: Settings, *, learn: bool) -> Model | Learner:
    model = Model.load(path) if path else None
    if model:
        return Learner(model) if learn else model
    if not learn:
        raise SpellerError("Give --model, or --learn to start from nothing.")
    if recording.learning:
        return Learner(None, recording.learning.channels)
    usable = settings.amplifier.channels or assess(recording.source, recording.samples, recording.stamps).usable
    return Learner(None, usable)


def _recorded_model(recording: Recording, files: Sequence[Path]) -> Path | None:
    """The model that a learning run began with, from the user's folder or from beside the recording."""
    if not (recording.learning and recording.learning.model):
        return None
    name = Path(recording.learning.model).name
    folders = (folder for file in files for folder in (file.resolve().parent.parent / "models", file.parent))
    if found := next((folder / name for folder in folders if (folder / name).is_file()), None):
        return found
    raise SpellerError(f"{recording.name} began from {name}, which is not beside it. Give that file with --model.")


def _as_recorded(
    playbacks: Sequence[Playback], first: Model | Learner, files: Sequence[Path], settings: Settings
) -> list[Model | Learner]:
    """Each further file of a learning run began from a saved model. Where that is lost, learning goes on instead."""
    models = [first]
    for recording in (playback.recording for playback in playbacks[1:]):
        try:
            path = _recorded_model(recording, files)
            models.append(_decoding_with(path, recording, settings, learn=recording.learning is not None))
        except SpellerError:
            tell(f"{recording.name} is decoded with what was learnt from the files before it.")
            models.append(models[-1])
    return models


def _replay_live(
    playbacks: Sequence[Playback], path: Path | None, model: Model | Learner, arguments: Namespace, settings: Settings
) -> Result:
    # Imported here, so that offline replay works on a machine where liblsl does not.
    from speller.replay.live import LiveReplay
    from speller.runs.station import open_station, prepare_network, private_settings
    from speller.session.link import DecoderLink

    stream_id = f"replay-{secrets.token_hex(3)}"
    settings = private_settings(settings, stream_id)
    prepare_network(settings)
    with open_station(settings, headless=arguments.headless, badge="REPLAY") as station:
        job = Job(
            settings=settings,
            model=str(path) if path else None,
            run=station.markers.run,
            recorded=True,
            learn=isinstance(model, Learner),
            channels=model.channels,
        )
        with DecoderLink(station.markers, job, None) as link:
            station.display.run(LiveReplay(playbacks, link, stream_id, arguments.speed))
    return result_of(playbacks)
