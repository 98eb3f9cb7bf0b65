"""Recent filtered EEG, from which epochs are cut by time."""

from collections.abc import Sequence

import numpy as np

from decoder.arrays import Floats
from decoder.signal.filtering import BandPass, Preprocessing
from decoder.signal.timeline import Stretch, Timeline

# All three are chosen, not derived.
# How much EEG is kept, and so how far the markers may lag behind it.
HISTORY_S = 20.0
# How much is dropped after a break, while the restarted filter settles.
SETTLE_S = 0.1
# A longer backward jump is a new clock; after a shorter one, the stretch that was stamped twice is void.
CLOCK_RESET_S = 5.0


class SignalBuffer:
    """Smooths the stamps, filters the samples and keeps them in segments, each an unbroken run.

    `sfreq` is the source's rate in Hz. `picks` gives each model channel's column in the source, or None where the
    source lacks it.
    """

    def __init__(self, preprocessing: Preprocessing, sfreq: float, picks: Sequence[int | None]) -> None:
        self._offsets = preprocessing.times
        self._columns = [pick for pick in picks if pick is not None]
        self._present = np.array([pick is not None for pick in picks])
        self._timeline = Timeline(sfreq)
        self._filter = BandPass(preprocessing, sfreq, len(self._columns))
        self._untimed: Floats = np.empty((0, len(self._columns)))
        self._history = round(HISTORY_S * sfreq)
        self._times = np.empty(0)
        self._segments = np.empty(0, np.int64)
        self._samples = np.empty((0, len(self._columns)), np.float32)
        self._length = 0
        self._segment = 0
        self._valid_from = -np.inf
        self._newest = -np.inf
        self._abandoned_at = np.inf

    @property
    def epoch_span(self) -> float:
        """Seconds from a flash to its epoch's last sample."""
        return float(self._offsets[-1])

    def push(self, samples: Floats, stamps: Floats) -> None:
        """Take [n_samples, n_source_channels] with their raw stamps [n_samples], in seconds."""
        if not (timed := np.isfinite(stamps)).all():
            samples, stamps = samples[timed], stamps[timed]
        self._untimed = np.concatenate([self._untimed, samples[:, self._columns]])
        self._store(self._timeline.push(stamps))

    def finish(self) -> None:
        """No more EEG will come, so every epoch is now either whole or void."""
        self._store(self._timeline.finish())
        self._newest = np.inf

    def settled(self, onset: float) -> bool:
        """Whether this flash's epoch has been filled, or never will be."""
        return onset + self.epoch_span <= self._newest or abs(onset - self._abandoned_at) < CLOCK_RESET_S / 2

    def epoch(self, onset: float) -> Floats | None:
        """[n_channels, n_times], or None where a gap touches it. A channel that is missing in any part is all NaN."""
        times, wanted = self._times[: self._length], onset + self._offsets
        if not self._length or not (times[0] < onset and wanted[-1] <= times[-1]):
            return None
        after = np.searchsorted(times, wanted)
        before = after - 1
        if self._segments[before[0]] != self._segments[after[-1]]:
            return None
        damaged = np.isnan(self._samples[before[0] : after[-1] + 1].sum(axis=0))
        if damaged.all():
            return None
        # Linear interpolation between the samples on either side of each wanted time.
        share = (wanted - times[before]) / (times[after] - times[before])
        values = self._samples[before].T * (1 - share) + self._samples[after].T * share
        values[damaged] = np.nan
        epoch = np.full((len(self._present), len(wanted)), np.nan, np.float32)
        epoch[self._present] = values
        return epoch

    def _store(self, stretches: list[Stretch]) -> None:
        for times, after_break in stretches:
            raw, self._untimed = self._untimed[: len(times)], self._untimed[len(times) :]
            if after_break:
                self._start_segment(float(times[0]))
            filtered = self._filter(raw)
            first = int(np.searchsorted(times, self._valid_from))
            self._append(times[first:], filtered[first:])
            self._newest = max(self._newest, float(times[-1]))

    def _start_segment(self, start: float) -> None:
        """Begin again after a break. If the clock was reset, what was kept on the old clock is abandoned."""
        if start < self._newest - CLOCK_RESET_S:
            self._abandoned_at, self._newest, self._length = self._newest, -np.inf, 0
        elif start > self._abandoned_at - CLOCK_RESET_S / 2:
            self._abandoned_at = np.inf
        self._valid_from = max(start, self._newest) + SETTLE_S
        self._segment += 1
        self._filter.restart()

    def _append(self, times: Floats, samples: Floats) -> None:
        if self._length + len(times) > len(self._times):
            self._make_room(len(times))
        part = slice(self._length, self._length + len(times))
        self._times[part], self._segments[part], self._samples[part] = times, self._segment, samples
        self._length = part.stop

    def _make_room(self, needed: int) -> None:
        """Move the history to the front of the arrays. Their spare half makes this rare."""
        keep = slice(max(0, self._length - self._history), self._length)
        self._length = keep.stop - keep.start
        size = self._history * 3 // 2 + needed

        def moved(old: np.ndarray) -> np.ndarray:
            new = old if len(old) >= size else np.empty((size, *old.shape[1:]), old.dtype)
            new[: self._length] = old[keep]
            return new

        self._times, self._segments, self._samples = moved(self._times), moved(self._segments), moved(self._samples)
