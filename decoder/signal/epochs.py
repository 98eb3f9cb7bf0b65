"""From EEG chunks and markers to half-sequences of epochs. Live typing, replay and calibration all use this."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.markers import End, Flash, Stamped, Trial
from decoder.signal.buffer import SignalBuffer
from decoder.signal.channels import find_channels
from decoder.signal.filtering import Preprocessing
from decoder.source import Source
from decoder.trials import belongs_to

# Filtering costs nearly the same for one sample as for many, so EEG waits until this much is there or an epoch is due.
# Chosen for speed; it does not change the result.
_BATCH_S = 0.25
# A long chunk is fed in pieces, so that its epochs are cut before they leave the buffer. Chosen well under its history.
_PIECE_S = 4.0
# Rows and columns that interleave keep two half-sequences open. Patterns that never light every key would keep more.
# Chosen as twice that.
_MOST_OPEN = 4
# Markers that may wait for their EEG. Chosen only to bound memory.
_MOST_WAITING = 100_000
# The flashes over which the share of void epochs is told. Chosen: five sequences of a 6x6 keyboard.
_RECENT_FLASHES = 60


@dataclass(frozen=True, eq=False)
class HalfSequence:
    """Flashes that light no key twice, in the order shown, less those whose epochs are void.

    `character` counts trials from 0. `epochs` is [flashes, channels, times] in the source's units. `shown` is how many
    flashes the trial had up to here, void or not.
    """

    character: int
    trial: Trial
    flashes: tuple[tuple[int, ...], ...]
    onsets: Floats
    epochs: Floats
    shown: int


@dataclass
class _OpenHalf:
    lit: set[int] = field(default_factory=set)
    flashes: list[tuple[tuple[int, ...], float, Floats]] = field(default_factory=list)


EpochEvent = Trial | HalfSequence | End


class Epocher:
    """Cuts an epoch for each flash and gathers them into half-sequences, with no I/O and no clock.

    The events depend neither on the chunks nor on whether EEG or markers come first, so long as markers are less than
    `buffer.HISTORY_S` behind. `missing` holds those of `channels` that the source lacks.
    """

    def __init__(self, source: Source, preprocessing: Preprocessing, channels: Sequence[str]) -> None:
        picks = find_channels(channels, source.channels)
        self.missing = tuple(label for label, pick in zip(channels, picks, strict=True) if pick is None)
        if len(self.missing) == len(channels):
            raise SpellerError(
                f"{source.name} has none of the electrodes {', '.join(channels)}; it has {', '.join(source.channels)}. "
                "Set [amplifier] labels, or calibrate on this amplifier."
            )
        self.voided = 0
        self.recent_voids = deque([False] * _RECENT_FLASHES, maxlen=_RECENT_FLASHES)
        self._buffer = SignalBuffer(preprocessing, source.sfreq, picks)
        self._batch = _BATCH_S * source.sfreq
        self._piece = max(1, round(_PIECE_S * source.sfreq))
        self._chunks: list[tuple[Floats, Floats]] = []
        self._unfiltered = 0
        self._markers: deque[Stamped] = deque(maxlen=_MOST_WAITING)
        self._trial: Trial | None = None
        self._character = -1
        self._shown = 0
        self._open: list[_OpenHalf] = []

    @property
    def next_due(self) -> float:
        """No EEG stamped before this time can bring an event."""
        return self._markers[0].time + self._buffer.epoch_span if self._markers else np.inf

    def push_eeg(self, samples: Floats, stamps: Floats) -> list[EpochEvent]:
        """Take [n_samples, n_source_channels] with their raw stamps. The arrays must not change afterwards."""
        if len(stamps):
            self._chunks.append((samples, stamps))
            self._unfiltered += len(stamps)
        return self._filter_waiting() if self._unfiltered >= self._batch or self._epoch_due() else []

    def push_marker(self, stamped: Stamped) -> list[EpochEvent]:
        """Take the next marker, and return the events that are now complete."""
        if np.isfinite(stamped.time):
            self._markers.append(stamped)
        events = self._resolve()
        return events + self._filter_waiting() if self._epoch_due() else events

    def finish(self) -> list[EpochEvent]:
        """The recording is over: epochs that are not whole are void."""
        events = self._filter_waiting()
        self._buffer.finish()
        return events + self._resolve() + self._close_all()

    def _epoch_due(self) -> bool:
        return bool(self._chunks and self._chunks[-1][1][-1] >= self.next_due)

    def _filter_waiting(self) -> list[EpochEvent]:
        if not self._chunks:
            return []
        samples, stamps = (np.concatenate(part) for part in zip(*self._chunks, strict=True))
        self._chunks, self._unfiltered = [], 0
        events: list[EpochEvent] = []
        for start in range(0, len(stamps), self._piece):
            self._buffer.push(samples[start : start + self._piece], stamps[start : start + self._piece])
            events += self._resolve()
        return events

    def _resolve(self) -> list[EpochEvent]:
        """Work through the waiting markers in order, up to the first flash whose EEG is still to come."""
        events: list[EpochEvent] = []
        while self._markers:
            time, marker = self._markers[0]
            if isinstance(marker, Trial):
                events += [*self._close_all(), marker]
                self._trial, self._shown = marker, 0
                self._character += 1
            elif isinstance(marker, Flash | End) and self._trial is not None and belongs_to(marker, self._trial):
                if isinstance(marker, End):
                    events += [*self._close_all(), marker]
                    self._trial = None
                elif not self._buffer.settled(time):
                    break
                elif max(marker.keys) < len(self._trial.keys):
                    events += self._add_flash(marker.keys, time, len(self._trial.keys))
            self._markers.popleft()
        return events

    def _add_flash(self, keys: tuple[int, ...], onset: float, n_keys: int) -> list[HalfSequence]:
        """Put a flash in the oldest open half-sequence that has lit none of its keys. Return any that this closes."""
        half = next((half for half in self._open if half.lit.isdisjoint(keys)), None)
        if half is None:
            self._open.append(half := _OpenHalf())
        half.lit.update(keys)
        self._shown += 1
        epoch = self._buffer.epoch(onset)
        self.recent_voids.append(epoch is None)
        if epoch is None:
            self.voided += 1
        else:
            half.flashes.append((keys, onset, epoch))
        if len(half.lit) == n_keys:
            return self._close(half)
        return self._close(self._open[0]) if len(self._open) > _MOST_OPEN else []

    def _close_all(self) -> list[HalfSequence]:
        return [closed for half in list(self._open) for closed in self._close(half)]

    def _close(self, half: _OpenHalf) -> list[HalfSequence]:
        self._open = [other for other in self._open if other is not half]
        if not half.flashes or self._trial is None:
            return []
        flashes, onsets, epochs = zip(*half.flashes, strict=True)
        return [HalfSequence(self._character, self._trial, flashes, np.array(onsets), np.stack(epochs), self._shown)]
