"""Putting an amplifier's stamps on the LSL clock when they are not on it: Unix time, a jump, a drift."""

import numpy as np

from decoder.arrays import Floats

# Derived: as Unix seconds this is the year 5138, and as milliseconds 1973.
_MILLISECONDS_ABOVE = 1e11
# The limits below are all chosen. A stamp this far from the present is on another clock.
_FOREIGN_S = 3.0
# How far stamps may lie ahead, step back, and wander from their usual lag, and still be sound.
_FUTURE_S = 0.25
_JUMP_S = 0.1
_DRIFT_S = 0.04
# No transport takes this long, so stamps that are always older have drifted before the connection was made.
_TRANSPORT_S = 0.25
# The same wandering, once stamps go by time of arrival.
_FOLLOWING_S = 0.004
_WINDOW_S = 1.0
# Congestion looks like drift but passes, so drift has to last this many windows.
_PATIENCE = 6
_LONGEST_CHUNK_S = 2.0


def in_seconds(stamps: Floats) -> Floats:
    """Stamps so large that they can only be Unix milliseconds become seconds."""
    return stamps / 1000 if stamps[-1] > _MILLISECONDS_ABOVE else stamps


class Rebaser:
    """Watches how old the promptest samples are on arrival. Sound stamps pass through untouched.

    A player of recordings, such as mne-lsl's, sends each chunk when its first sample is due. Its stamps are then up to
    a chunk ahead and still sound. `sfreq`, in Hz, says how long a chunk is.
    """

    def __init__(self, sfreq: float = np.inf) -> None:
        self._sfreq = sfreq
        # The longest chunk of the first window, and how far ahead the stamps were then, in seconds.
        self._chunk_s = 0.0
        self._lead_s: float | None = None
        self.warning: str | None = None
        self._shift: float | None = None
        self._by_arrival = False
        self._usual_lag = np.inf
        self._least_lag = np.inf
        self._window_end = -np.inf
        self._odd_windows = 0
        self._jumped = False
        self._previous = -np.inf

    def __call__(self, stamps: Floats, correction: float, now: float, unix_now: float) -> Floats:
        """Return local times. `correction` is LSL's clock offset; `now` and `unix_now` are the time of arrival."""
        stamps = in_seconds(stamps)
        newest = float(stamps[-1])
        if not np.isfinite(newest):
            return stamps + correction + (self._shift or 0.0)
        chunk_s = min(len(stamps) / self._sfreq, _LONGEST_CHUNK_S)
        if self._shift is None:
            self._shift = self._first_shift(newest, correction, now, unix_now)
            self._window_end = now + _WINDOW_S
        elif self._lead_s is None:
            # Not the very first chunk, which holds all that came while the stream was being opened.
            self._chunk_s = max(self._chunk_s, chunk_s)
        lag = now - (newest + correction + self._shift)
        lead_s = max(self._chunk_s, chunk_s) if self._lead_s is None else self._lead_s
        if lag < (0 if self._by_arrival else -_FUTURE_S - lead_s):
            self._follow_arrival(lag)
            lag = self._usual_lag = 0.0
        if newest < self._previous - _JUMP_S or stamps[0] < self._previous - _FOREIGN_S:
            self._jumped, self._least_lag, self._window_end = True, np.inf, now + _WINDOW_S / 2
        self._previous = newest
        self._least_lag = min(self._least_lag, lag)
        local = stamps + (correction + self._shift)
        if now >= self._window_end:
            self._judge_window()
            self._least_lag, self._window_end = np.inf, now + _WINDOW_S
        return local

    def _first_shift(self, newest: float, correction: float, now: float, unix_now: float) -> float:
        if abs(now - newest - correction) < _FOREIGN_S:
            return 0.0
        if abs(unix_now - newest) < _FOREIGN_S:
            self.warning = "The amplifier stamps its samples in Unix time. They were re-based to the LSL clock."
            return now - unix_now - correction
        self._follow_arrival(0.0)
        self._usual_lag = 0.0
        return now - newest - correction

    def _judge_window(self) -> None:
        if self._lead_s is None:
            self._lead_s = float(np.clip(-self._least_lag, 0.0, self._chunk_s))
        if -_DRIFT_S - self._lead_s < self._least_lag < _TRANSPORT_S:
            self._usual_lag = min(self._usual_lag, max(self._least_lag, -self._lead_s))
        known = np.isfinite(self._usual_lag)
        excess = self._least_lag - (self._usual_lag if known else 0.0)
        odd = abs(excess) > (_FOLLOWING_S if self._by_arrival else _DRIFT_S)
        self._odd_windows = self._odd_windows + 1 if odd else 0
        if odd and self._jumped:
            self._follow_arrival(excess)
        elif self._odd_windows >= (_PATIENCE if known and not self._by_arrival else 2):
            # Stamps that drift were already off when they were first seen, so none of the lag is the transport's.
            self._follow_arrival(self._least_lag)
            self._usual_lag = 0.0
        self._jumped = False

    def _follow_arrival(self, shift: float) -> None:
        self._shift = (self._shift or 0.0) + shift
        self._by_arrival, self._least_lag, self._lead_s = True, np.inf, 0.0
        self.warning = "The amplifier's stamps are not on the LSL clock. They were re-based by time of arrival."
