"""A recording's half-sequences, cut by the same chain as live EEG."""

from collections.abc import Iterator, Sequence

from decoder.markers import Stamped
from decoder.recordings.recording import Recording
from decoder.signal.epochs import Epocher, EpochEvent, HalfSequence
from decoder.signal.filtering import Preprocessing
from decoder.trials import split_characters


def recorded_half_sequences(
    recording: Recording, preprocessing: Preprocessing, channels: Sequence[str], sequences: int | None = None
) -> Iterator[HalfSequence]:
    """Every half-sequence of a recording, or those of each character's first `sequences`."""
    epocher = Epocher(recording.source, preprocessing, channels)
    events: list[EpochEvent] = []
    for character in split_characters(recording.markers, sequences):
        for stamped in (Stamped(character.time, character.trial), *character.flashes):
            events += epocher.push_marker(stamped)
    events += epocher.push_eeg(recording.samples, recording.stamps) + epocher.finish()
    return (event for event in events if isinstance(event, HalfSequence))
