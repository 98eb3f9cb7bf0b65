"""`speller replay`."""

import secrets
from argparse import Namespace
from collections.abc import Sequence

from decoder.core import Decoder
from decoder.errors import SpellerError
from decoder.live.job import Job
from decoder.model import Model
from decoder.recordings import Recording
from decoder.settings import Settings
from speller.cli.common import Reply, tell
from speller.cli.recordings import read_files
from speller.language import LanguageModel, load_language
from speller.replay import replay_offline
from speller.replay.playback import plan_playbacks, result_of
from speller.session.results import Result


def replay(arguments: Namespace, settings: Settings) -> Reply:
    if not arguments.speed:
        raise SpellerError("--speed must be above 0.")
    model = Model.load(arguments.model)
    recordings = read_files(arguments.files, arguments, settings)
    for recording in recordings:
        if recording.trials and (missing := Decoder(model, recording.source).missing):
            tell(f"{recording.name} is decoded without {', '.join(missing)}.")
    language = None if arguments.no_language or not settings.language.prior else load_language(settings.language, None)
    if arguments.live:
        result = _replay_live(recordings, language, arguments, settings)
    else:
        result = replay_offline(
            recordings,
            model,
            settings,
            language=language,
            characters=arguments.characters,
            sequences=arguments.sequences,
        )
    return Reply(result.as_json(), result.lines())


def _replay_live(
    recordings: Sequence[Recording], language: LanguageModel | None, arguments: Namespace, settings: Settings
) -> Result:
    # Imported here, so that offline replay works on a machine where liblsl does not.
    from speller.cli.station import open_station, prepare_network, private_settings
    from speller.replay.live import LiveReplay
    from speller.session.link import DecoderLink

    playbacks = plan_playbacks(recordings, settings.stopping, language, arguments.characters, arguments.sequences)
    stream_id = f"replay-{secrets.token_hex(3)}"
    settings = private_settings(settings, stream_id)
    prepare_network(settings)
    with open_station(settings, headless=arguments.headless, badge="REPLAY") as station:
        job = Job(settings=settings, model=str(arguments.model), run=station.markers.run, recorded=True)
        with DecoderLink(station.markers, job, None) as link:
            station.display.run(LiveReplay(playbacks, link, stream_id, arguments.speed))
    return result_of(playbacks)
