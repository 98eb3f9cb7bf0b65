"""When each sample was really taken: the one gap-aware routine that smooths LSL stamps.

Transport only ever makes a stamp late, so true times follow the lower envelope of stamps against sample number. A
sample that is late against that line is held back. If a later one meets the line again, it was a burst or a stall and
nothing is missing. If none does, samples were lost. Every decision depends on the stamps alone, not on their chunks.
"""

from collections import deque
from statistics import median
from typing import NamedTuple

import numpy as np

from decoder.arrays import Floats

ON_TIME_S = 0.008
# How long a late sample waits. It grows for a stream whose losses turn out to have been large, late chunks.
HOLD_S = 0.35
LONGEST_HOLD_S = 2.5
# A shorter loss is interpolated across: little of a 15 Hz signal happens in it.
GAP_S = 0.045
BACKWARDS_S = 0.05
# The line is redrawn this often, through the promptest samples of the last few blocks.
BLOCK_S = 0.5
ENVELOPE_BLOCKS = 4
_MOST_AT_ONCE_S = 2.0
_MOST_BARREN_SEGMENTS = 5


class Stretch(NamedTuple):
    """The times of the next few samples. `after_break` is true at the start, after a gap and after a backward jump."""

    times: Floats
    after_break: bool


class Timeline:
    """Turns raw, finite stamps into smooth times, causally."""

    def __init__(self, sfreq: float) -> None:
        self.period = self._declared_period = 1 / sfreq
        self._block = max(2, round(BLOCK_S * sfreq))
        self._most_at_once = max(16, round(_MOST_AT_ONCE_S * sfreq))
        self._held: Floats = np.empty(0)
        self._released = 0
        self._periods: deque[float] = deque(maxlen=120)
        # Points are (sample number, stamp).
        self._anchors: deque[tuple[int, float]] = deque(maxlen=ENVELOPE_BLOCKS)
        self._line: tuple[int, float] | None = None
        self._floor = 0.0
        self._promptest = (np.inf, 0, 0.0)
        self._block_end = 0
        self._latest = -np.inf
        self._after_break = True
        self._hold_s = HOLD_S
        self._last_loss = -np.inf
        self._barren_segments = 0

    def push(self, stamps: Floats) -> list[Stretch]:
        """Return the times that are now certain, in sample order. The rest follow in later calls."""
        self._held = np.concatenate([self._held, stamps])
        stretches: list[Stretch] = []
        window = self._most_at_once
        while len(self._held):
            unseen = len(self._held) > window
            if self._step(self._held[:window], stretches):
                window = self._most_at_once
            elif unseen:
                window *= 2
            else:
                break
        return stretches

    def finish(self) -> list[Stretch]:
        """Release what is held, at the end of a recording."""
        stretches: list[Stretch] = []
        while len(self._held):
            self._accept_loss(self._held)
            stretches += self.push(np.empty(0))
        return stretches

    def _lateness(self, stamps: Floats) -> Floats:
        assert self._line is not None
        number, time = self._line
        return stamps - (time + (np.arange(len(stamps)) + (self._released - number)) * self.period)

    def _step(self, stamps: Floats, stretches: list[Stretch]) -> bool:
        """Work up to the first event among these held stamps. Return whether anything changed."""
        if self._line is None:
            self._start_segment((self._released, float(stamps[0])))
        position = np.arange(len(stamps))
        lateness = self._lateness(stamps)
        floors = np.minimum.accumulate(np.concatenate([[self._floor], lateness]))
        on_time = lateness - floors[1:] <= ON_TIME_S
        first_held = np.maximum.accumulate(np.where(on_time, position + 1, 0))
        backwards = lateness - floors[:-1] < -(BACKWARDS_S + self.period)
        waited = stamps - stamps[np.minimum(first_held, position)]
        lost = ~on_time & ((waited > self._hold_s) | (position - first_held > 2 * self._most_at_once))
        # While the floor is still falling, the burst's promptest sample is yet to come.
        steady = floors[:-1] - floors[1:] < self.period / 2
        block_done = on_time & steady & (position + self._released >= self._block_end)
        events = np.flatnonzero(backwards | lost | block_done)
        at = int(events[0]) if len(events) else len(stamps) - 1
        count = at if backwards[at] else int(first_held[at])
        if len(drops := np.flatnonzero(floors[: at + 1] - floors[1 : at + 2] > ON_TIME_S + self.period)):
            self._regret_loss(float(stamps[drops[0]]))
        if count:
            stretches.append(self._release(stamps[:count], lateness[:count], floors[1 : count + 1]))
        if backwards[at]:
            self._line = None
        elif lost[at]:
            self._accept_loss(stamps[count : at + 1])
        elif block_done[at]:
            self._redraw_line()
        return bool(count or len(events))

    def _release(self, stamps: Floats, lateness: Floats, floors: Floats) -> Stretch:
        assert self._line is not None
        number, time = self._line
        times = time + (np.arange(len(stamps)) + (self._released - number)) * self.period + floors
        stretch = Stretch(np.maximum.accumulate(np.maximum(times, self._latest)), self._after_break)
        best = int(lateness.argmin())
        self._promptest = min(self._promptest, (lateness[best], self._released + best, float(stamps[best])))
        self._floor, self._latest, self._after_break = float(floors[-1]), float(stretch.times[-1]), False
        self._held = self._held[len(stamps) :]
        self._released += len(stamps)
        return stretch

    def _regret_loss(self, stamp: float) -> None:
        """The line fell back soon after it was raised, so waiting longer would have been right."""
        if 0 < stamp - self._last_loss < LONGEST_HOLD_S:
            self._hold_s = min(max(self._hold_s, 2 * (stamp - self._last_loss)), LONGEST_HOLD_S)
        self._last_loss = -np.inf

    def _accept_loss(self, stamps: Floats) -> None:
        self._last_loss = float(stamps[0])
        lateness = self._lateness(stamps)
        best = int(lateness.argmin())
        point = (self._released + best, float(stamps[best]))
        if (lost_s := lateness[best] - self._floor) > GAP_S + self.period:
            self._start_segment(point)
            return
        if lost_s > ON_TIME_S + 3 * self.period:
            # A slope across lost samples would be taken for a slower rate.
            self._anchors.clear()
        elif point[0] >= self._block_end:
            # How a rate far below the declared one is learnt: its stamps never stay on the line for a block.
            self._add_anchor(point)
        self._draw_line(point)

    def _start_segment(self, point: tuple[int, float]) -> None:
        # A wrong period makes gaps appear too often for a better one to be learnt, so it is given up.
        self._barren_segments += 1
        if self._barren_segments > _MOST_BARREN_SEGMENTS:
            self._periods.clear()
            self.period = self._declared_period
        self._anchors.clear()
        self._draw_line(point)
        self._block_end = self._released + self._block
        self._latest, self._after_break = -np.inf, True

    def _draw_line(self, point: tuple[int, float]) -> None:
        self._line, self._floor, self._promptest = point, 0.0, (np.inf, 0, 0.0)

    def _add_anchor(self, point: tuple[int, float]) -> None:
        self._anchors.append(point)
        self._block_end = self._released + self._block
        number, time = self._anchors[0]
        if point[0] - number >= self._block and point[1] > time:
            self._periods.append((point[1] - time) / (point[0] - number))
            self._barren_segments = 0
            if len(self._periods) >= 3:
                self.period = median(self._periods)

    def _redraw_line(self) -> None:
        assert self._line is not None
        self._hold_s = max(HOLD_S, 0.998 * self._hold_s)
        self._add_anchor(self._promptest[1:])

        def offset(point: tuple[int, float]) -> float:
            return point[1] - point[0] * self.period

        # Anchors from before a small loss lie on a line that no longer holds.
        lowest = offset(self._line) + self._floor - ON_TIME_S / 2
        current = [anchor for anchor in self._anchors if offset(anchor) >= lowest]
        self._draw_line(min(current or [self._anchors[-1]], key=offset))


def smooth_stamps(stamps: Floats, sfreq: float) -> Floats:
    """The smoothed time of every sample of a recording. Gaps and backward jumps stay."""
    finite = np.flatnonzero(np.isfinite(stamps))
    if not len(finite):
        return np.arange(len(stamps)) / sfreq
    timeline = Timeline(sfreq)
    stretches = timeline.push(np.interp(np.arange(len(stamps)), finite, stamps[finite])) + timeline.finish()
    return np.concatenate([stretch.times for stretch in stretches])
