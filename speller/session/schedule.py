"""When keys light and go dark: whole screen frames, on absolute deadlines."""

from collections import deque

from decoder.markers import FlashTiming
from decoder.settings import FlashSettings

# Chosen: the carer is warned when this share of the recent flashes is late, once there are enough to judge.
_MANY_LATE = 0.05
_RECENT_FLASHES, _ENOUGH_FLASHES = 240, 60


def frame_timing(flash: FlashSettings, frame_s: float, display_delay_ms: float = 0.0) -> FlashTiming:
    """The settings rounded to what a screen with this refresh period can show."""
    frame_ms = 1000 * frame_s
    on = max(1, round(flash.on_ms / frame_ms))
    period = max(on + 1, round((flash.on_ms + flash.off_ms) / frame_ms))
    return FlashTiming(
        on_ms=on * frame_ms,
        off_ms=(period - on) * frame_ms,
        pause_ms=1000 * flash.pause_s,
        display_delay_ms=display_delay_ms,
    )


class FlashClock:
    """Deadlines are counted from a trial's first flash, so that small delays never add up."""

    def __init__(self, timing: FlashTiming, frame_s: float) -> None:
        self.next_onset = 0.0
        self.dark_at = 0.0
        self.flashes = 0
        self.late_flashes = 0
        self._on_s = timing.on_ms / 1000
        self._period_s = (timing.on_ms + timing.off_ms) / 1000
        self._frame_s = frame_s
        self._recent: deque[bool] = deque(maxlen=_RECENT_FLASHES)

    @property
    def warning(self) -> str:
        if len(self._recent) < _ENOUGH_FLASHES or (share := sum(self._recent) / len(self._recent)) < _MANY_LATE:
            return ""
        return f"{share:.0%} of flashes are late. Close other programs and plug the computer in."

    def lit(self, time: float) -> bool:
        """The flash that was due appeared at `time`. Return whether it missed its frame."""
        late = time - self.next_onset > self._frame_s
        # Catching up would squeeze the next flashes together, so a late one starts a new count.
        onset = time if late else self.next_onset
        self.dark_at, self.next_onset = onset + self._on_s, onset + self._period_s
        self.flashes += 1
        self.late_flashes += late
        self._recent.append(late)
        return late
