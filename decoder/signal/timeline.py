"""When each sample was really taken: the one gap-aware routine that smooths LSL stamps.

Transport only ever makes a stamp late, so true times follow the lower envelope of stamps against sample number. A
sample that is late against that line is held back. If a later one meets the line again, it was a burst or a stall and
nothing is missing. If none does, samples were lost. Every decision depends on the stamps alone, not on their chunks.

A sample's *lateness* is its stamp less the line. The *floor* is the least lateness since the line was drawn, or 0.
An *anchor* is the promptest sample of a block. A *segment* is a run of samples with no gap or backward jump in it.
All times are in seconds.
"""

from collections import deque
from statistics import median
from typing import NamedTuple

import numpy as np

from decoder.arrays import Floats

# These constants were chosen, not fitted, and tests/decoder/signal/test_timeline.py checks them on made-up stamps.
# Recordings replay through them, so a change can alter what a stored run selects.

# A sample this near the floor is on time: above a scheduler's jitter, and small beside a P300.
ON_TIME_S = 0.008
# How long a late sample waits. It grows for a stream whose losses turn out to have been large, late chunks.
HOLD_S = 0.35
LONGEST_HOLD_S = 2.5
# A hold that has grown shrinks by this factor with each block, so it halves in about three minutes.
_HOLD_DECAY = 0.998
# A shorter loss is interpolated across: little of a 15 Hz signal happens in it.
GAP_S = 0.045
# A stamp this far under the floor has jumped back, rather than merely been prompt.
BACKWARDS_S = 0.05
# The line is redrawn this often, through the promptest samples of the last few blocks.
BLOCK_S = 0.5
ENVELOPE_BLOCKS = 4
# The period is the median of a minute's estimates, once there are enough to outvote a wrong one.
_PERIODS_KEPT = 120
_FEWEST_PERIODS = 3
# A wrong period makes gaps appear too often for a better one to be learnt. After this many, it is given up.
_MOST_BARREN_SEGMENTS = 5
# A step that is this many periods more than on time is surely lost samples, and not a slower rate.
_SURE_LOSS_PERIODS = 3
# How much is examined in one pass. It also bounds the wait for a sample whose stamps stand still.
_MOST_AT_ONCE_S = 2.0


class Stretch(NamedTuple):
    """The times of the next few samples. `after_break` is true at the start, after a gap and after a backward jump."""

    times: Floats
    after_break: bool


class _Point(NamedTuple):
    """A sample's number, counted from the first that was pushed, and its stamp."""

    number: int
    stamp: float


# The lateness and point of a block's promptest sample, before it has any.
_NONE_YET = (np.inf, _Point(0, 0.0))


class Timeline:
    """Turns raw, finite stamps into smooth times, causally. `sfreq` is the declared rate in Hz.

    `period` is the time between samples, as learnt so far.
    """

    def __init__(self, sfreq: float) -> None:
        self.period = self._declared_period = 1 / sfreq
        self._block = max(2, round(BLOCK_S * sfreq))
        self._most_at_once = max(16, round(_MOST_AT_ONCE_S * sfreq))
        self._held: Floats = np.empty(0)
        self._released = 0
        self._periods: deque[float] = deque(maxlen=_PERIODS_KEPT)
        self._anchors: deque[_Point] = deque(maxlen=ENVELOPE_BLOCKS)
        # The line passes through this point, and rises by `period` with each sample.
        self._line: _Point | None = None
        self._floor = 0.0
        self._promptest = _NONE_YET
        self._block_end = 0
        self._latest = -np.inf
        self._after_break = True
        self._hold_s = HOLD_S
        self._last_loss = -np.inf
        self._barren_segments = 0

    def push(self, stamps: Floats) -> list[Stretch]:
        """Take [n_samples] stamps. Return the times that are now certain, in order. The rest follow in later calls."""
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

    def _on_line(self, count: int) -> Floats:
        """The line's times for the first `count` held samples."""
        assert self._line is not None
        since_point = np.arange(count) + (self._released - self._line.number)
        return self._line.stamp + since_point * self.period

    def _step(self, stamps: Floats, stretches: list[Stretch]) -> bool:
        """Work up to the first event among these held stamps. Return whether anything changed.

        An event is a backward jump, a wait that has run out, or the end of a block.
        """
        if self._line is None:
            self._start_segment(_Point(self._released, float(stamps[0])))
        position = np.arange(len(stamps))
        lateness = stamps - self._on_line(len(stamps))
        floors = np.minimum.accumulate(np.concatenate([[self._floor], lateness]))
        floor_before, floor_after = floors[:-1], floors[1:]
        floor_drop = floor_before - floor_after
        on_time = lateness - floor_after <= ON_TIME_S
        # A sample that is on time releases all before it. This is, at each sample, the first that is still held.
        first_held = np.maximum.accumulate(np.where(on_time, position + 1, 0))

        backwards = lateness - floor_before < -(BACKWARDS_S + self.period)
        waited_s = stamps - stamps[np.minimum(first_held, position)]
        too_many_held = position - first_held > 2 * self._most_at_once
        lost = ~on_time & ((waited_s > self._hold_s) | too_many_held)
        # While the floor is still falling, the burst's promptest sample is yet to come.
        steady = floor_drop < self.period / 2
        block_done = on_time & steady & (position + self._released >= self._block_end)

        events = np.flatnonzero(backwards | lost | block_done)
        at = int(events[0]) if len(events) else len(stamps) - 1
        n_certain = at if backwards[at] else int(first_held[at])
        falls = np.flatnonzero(floor_drop[: at + 1] > ON_TIME_S + self.period)
        if len(falls):
            self._regret_loss(float(stamps[falls[0]]))
        if n_certain:
            stretches.append(self._release(stamps[:n_certain], lateness[:n_certain], floor_after[:n_certain]))
        if backwards[at]:
            self._line = None
        elif lost[at]:
            self._accept_loss(stamps[n_certain : at + 1])
        elif block_done[at]:
            self._redraw_line()
        return bool(n_certain or len(events))

    def _release(self, stamps: Floats, lateness: Floats, floors: Floats) -> Stretch:
        """Give the first held samples their times: on the line, lowered to the floor, and never going back."""
        on_floor = self._on_line(len(stamps)) + floors
        times = np.maximum.accumulate(np.maximum(on_floor, self._latest))
        stretch = Stretch(times, self._after_break)
        best = int(lateness.argmin())
        self._promptest = min(self._promptest, (lateness[best], _Point(self._released + best, float(stamps[best]))))
        self._floor, self._latest, self._after_break = float(floors[-1]), float(times[-1]), False
        self._held = self._held[len(stamps) :]
        self._released += len(stamps)
        return stretch

    def _regret_loss(self, stamp: float) -> None:
        """The line fell back soon after it was raised, so waiting longer would have been right."""
        since_loss = stamp - self._last_loss
        if 0 < since_loss < LONGEST_HOLD_S:
            self._hold_s = min(max(self._hold_s, 2 * since_loss), LONGEST_HOLD_S)
        self._last_loss = -np.inf

    def _accept_loss(self, stamps: Floats) -> None:
        """None of these held stamps came back to the line, so raise it to the promptest of them."""
        self._last_loss = float(stamps[0])
        lateness = stamps - self._on_line(len(stamps))
        best = int(lateness.argmin())
        point = _Point(self._released + best, float(stamps[best]))
        lost_s = lateness[best] - self._floor
        if lost_s > GAP_S + self.period:
            self._start_segment(point)
            return
        if lost_s > ON_TIME_S + _SURE_LOSS_PERIODS * self.period:
            # A slope across lost samples would be taken for a slower rate.
            self._anchors.clear()
        elif point.number >= self._block_end:
            # How a rate far below the declared one is learnt: its stamps never stay on the line for a block.
            self._add_anchor(point)
        self._draw_line(point)

    def _start_segment(self, point: _Point) -> None:
        self._barren_segments += 1
        if self._barren_segments > _MOST_BARREN_SEGMENTS:
            self._periods.clear()
            self.period = self._declared_period
        self._anchors.clear()
        self._draw_line(point)
        self._block_end = self._released + self._block
        self._latest, self._after_break = -np.inf, True

    def _draw_line(self, point: _Point) -> None:
        self._line, self._floor, self._promptest = point, 0.0, _NONE_YET

    def _add_anchor(self, point: _Point) -> None:
        """Begin a new block, and learn the period from the slope between the oldest anchor and this one."""
        self._anchors.append(point)
        self._block_end = self._released + self._block
        oldest = self._anchors[0]
        n_samples, seconds = point.number - oldest.number, point.stamp - oldest.stamp
        if n_samples >= self._block and seconds > 0:
            self._periods.append(seconds / n_samples)
            self._barren_segments = 0
            if len(self._periods) >= _FEWEST_PERIODS:
                self.period = median(self._periods)

    def _redraw_line(self) -> None:
        """At the end of a block, pass the line through the lowest of the recent anchors."""
        assert self._line is not None
        self._hold_s = max(HOLD_S, _HOLD_DECAY * self._hold_s)
        self._add_anchor(self._promptest[1])

        def intercept(point: _Point) -> float:
            return point.stamp - point.number * self.period

        # Anchors from before a small loss lie on a line that no longer holds.
        lowest = intercept(self._line) + self._floor - ON_TIME_S / 2
        current = [anchor for anchor in self._anchors if intercept(anchor) >= lowest]
        self._draw_line(min(current or [self._anchors[-1]], key=intercept))


def smooth_stamps(stamps: Floats, sfreq: float) -> Floats:
    """The smoothed time of every sample of a recording, [n_samples] in seconds. Gaps and backward jumps stay."""
    numbers = np.arange(len(stamps))
    finite = np.flatnonzero(np.isfinite(stamps))
    if not len(finite):
        return numbers / sfreq
    timeline = Timeline(sfreq)
    stretches = timeline.push(np.interp(numbers, finite, stamps[finite])) + timeline.finish()
    return np.concatenate([stretch.times for stretch in stretches])
