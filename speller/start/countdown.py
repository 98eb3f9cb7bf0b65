"""When the home page goes on to typing by itself. It reads no clock."""

import math
from typing import Literal

from speller.session.signal_check import LEAST_S, TIME_TO_MEND

# "waiting" still has the carer called in the end, because the typist may be sitting there. "stopped" does not.
Mode = Literal["automatic", "waiting", "stopped"]

# Measured: about this long passes with the keyboard up and still while its decoder starts. It is part of the wait.
_DECODER_START_S = 4.0


class Countdown:
    """Runs out in time for the decoder to be ready after `seconds` of good signal, or longer with a lead to mend."""

    def __init__(self, seconds: float) -> None:
        self.left = math.inf
        self._seconds = seconds
        self._good_since: float | None = None

    def update(self, now: float, *, good: bool, to_mend: bool) -> None:
        if not good:
            self._good_since, self.left = None, math.inf
            return
        if self._good_since is None:
            # The verdict is on signal that has already been good for this long.
            self._good_since = now - LEAST_S
        wait_s = self._seconds * (TIME_TO_MEND if to_mend else 1) - _DECODER_START_S
        self.left = self._good_since + wait_s - now
