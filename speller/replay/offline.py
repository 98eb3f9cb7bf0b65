"""Replay as fast as the decoder's core can go."""

from collections.abc import Sequence

from threadpoolctl import threadpool_limits

from decoder.core import Decoder, Event
from decoder.learning import Learner
from decoder.messages import Selection
from decoder.model import Model
from decoder.recordings.recording import Recording
from decoder.settings import Settings
from speller.language import LanguageModel
from speller.replay.playback import Playback, Replaying, plan_playbacks, result_of
from speller.session.results import Result

_CHUNK_S = 2.0


def replay_offline(
    recordings: Sequence[Recording],
    model: Model | Learner,
    settings: Settings,
    *,
    language: LanguageModel | None = None,
    characters: slice = slice(None),
    sequences: int | None = None,
    attention: bool = False,
) -> Result:
    """Decode the recordings' characters, as `Replaying` describes. A learner goes on from one file to the next."""
    playbacks = plan_playbacks(recordings, Replaying(settings.stopping, language, characters, sequences, attention))
    return play(playbacks, [model] * len(playbacks))


def play(playbacks: Sequence[Playback], models: Sequence[Model | Learner]) -> Result:
    """Decode each playback with its own model or learner."""
    # As in the live decoder, so that sums are rounded alike.
    with threadpool_limits(1, user_api="blas"):
        for playback, model in zip(playbacks, models, strict=True):
            _play(playback, Decoder(model, playback.recording.source))
    return result_of(playbacks)


def _play(playback: Playback, decoder: Decoder) -> None:
    def take(events: list[Event]) -> None:
        for event in events:
            if isinstance(event, Selection):
                playback.take(event)

    def send_markers() -> None:
        while markers := playback.due_markers():
            for stamped in markers:
                take(decoder.push_marker(stamped))

    while not playback.eeg_over:
        take(decoder.push_eeg(*playback.next_eeg(round(_CHUNK_S * playback.recording.source.sfreq))))
        send_markers()
    take(decoder.finish())
    send_markers()
