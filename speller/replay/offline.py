"""Replay as fast as the decoder's core can go."""

from collections.abc import Sequence

from decoder.core import Decoder, Event
from decoder.messages import Selection
from decoder.model import Model
from decoder.recordings.recording import Recording
from decoder.settings import Settings
from speller.language import LanguageModel
from speller.replay.playback import Playback, plan_playbacks, result_of
from speller.session.results import Result

_CHUNK_S = 2.0


def replay_offline(
    recordings: Sequence[Recording],
    model: Model,
    settings: Settings,
    *,
    language: LanguageModel | None = None,
    characters: slice = slice(None),
    sequences: int | None = None,
) -> Result:
    """Decode the recordings' characters. `sequences` uses the first few of each, with no early stopping."""
    playbacks = plan_playbacks(recordings, settings.stopping, language, characters, sequences)
    for playback in playbacks:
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
