"""Calling the carer when the typist can neither type nor call for help, and what the carer's keys do to that call."""

import math
from dataclasses import dataclass
from typing import Protocol

from speller.display.view import Banner, CarerKey

# Chosen: longer than a flurry of presses at a ringing alarm, and shorter than the wait that a carer would notice.
IGNORE_KEYS_S = 3.0

_CAP_OFF = Banner("Cap off, or resting", "Nobody will be called. Press Enter or click to go on.")


@dataclass(frozen=True)
class CarerNeed:
    """Why the carer is needed, in words for the screen. With `at_once` the call skips its usual wait."""

    reason: str
    at_once: bool = False


class Bell(Protocol):
    """What makes the call heard, such as `speller.output.alarm.Sounder`."""

    @property
    def notice(self) -> str: ...

    def ring(self, on: bool) -> None: ...


class CarerCall:
    """Rings if the carer is still needed `after_s` seconds after the first need; 0 means never. It reads no clock.

    Only `all_well` starts the count afresh, so a fault that comes and goes is called for like one that stays.
    `cap_off` is the carer's word that nobody is to be called.
    """

    def __init__(self, after_s: float = 0.0, bell: Bell | None = None) -> None:
        self.cap_off = False
        self._after_s, self._bell = after_s, bell
        self._ringing_for = ""
        # Stopping the sound is the first thing that a carer does, so the advice has to outlast it.
        self._answered_for = ""
        self._due: float | None = None
        self._answered = False
        self._now = 0.0
        self._ignore_keys_until = -math.inf

    @property
    def banner(self) -> Banner | None:
        if self._ringing_for:
            return Banner("Carer needed. Any key or click stops the sound.", self._ringing_for, urgent=True)
        if self._answered_for:
            return Banner("Why the carer was called", self._answered_for)
        return _CAP_OFF if self.cap_off else None

    @property
    def warning(self) -> str:
        """Why the call cannot be heard, if it is ringing in vain."""
        return self._bell.notice if self._bell and self._ringing_for else ""

    def watch(self, now: float, need: CarerNeed | None) -> None:
        """Call at every tick, with what stands in the typist's way just now."""
        self._now = now
        if self._answered_for:
            self._answered_for = need.reason if need else ""
        if need is None or self.cap_off or not self._after_s:
            return
        if self._due is None:
            self._due = now + self._after_s
        if now >= self._due or (need.at_once and not self._answered):
            self._ring(need.reason)

    def all_well(self) -> None:
        """The typist is known to have a way to call for help."""
        self._due, self._answered, self._answered_for = None, False, ""
        self._ring("")

    def takes(self, key: CarerKey, *, stopped_alarm: bool = False) -> bool:
        """Hear a carer's key, and return whether it must do nothing else.

        `stopped_alarm` says that it has stopped the typist's own alarm. Whichever keys a hurrying carer hits must not
        also pause or quit, which the typist cannot undo.
        """
        silencing = stopped_alarm or bool(self._ringing_for)
        if not silencing and self._now < self._ignore_keys_until:
            return True
        if key == "cap-off" and not stopped_alarm:
            self.cap_off = True
            self.all_well()
        elif silencing:
            # The call comes back if the fault is left as it is.
            self._due, self._answered, self._answered_for = None, True, self._ringing_for
            self._ring("")
        else:
            self.cap_off = self.cap_off and key not in ("continue", "pause")
            return False
        self._ignore_keys_until = self._now + IGNORE_KEYS_S
        return True

    def _ring(self, reason: str) -> None:
        self._ringing_for = reason
        if self._bell:
            self._bell.ring(bool(reason))
