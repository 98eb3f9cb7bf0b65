"""One keyboard's markers on the local clock, with junk, repeats and other runs counted and dropped."""

import pylsl
from pylsl import StreamInfo

from decoder.errors import SpellerError
from decoder.lsl.streams import describe
from decoder.lsl.subscription import Subscription
from decoder.markers import Hello, Marker, Stamped, decode_marker

# A marker stamped further than this from now is on another clock.
_STRAY_S = 15.0
# Chosen: longer than the usual pause between trials. After it, the keyboard is asked whether it is still there.
_QUIET_S = 5.0


class MarkerInlet:
    """Follows the given run, or with none given, the only keyboard there is.

    With `recorded`, stamps are a recording's and are left as they are. With `eavesdrop`, no hello is awaited:
    a keyboard only says it for its decoder.
    """

    def __init__(self, name: str, run: str | None = None, *, recorded: bool = False, eavesdrop: bool = False) -> None:
        # The run whose hello was heard, and the number of its newest marker.
        self.run: str | None = None
        self.newest: int | None = None
        self.dropped = 0
        self.lost = 0
        self._name = name
        self._only_run = run
        self._recorded = recorded
        self._eavesdrop = eavesdrop
        self._subscription = Subscription(self._choose, may_be_quiet=True)
        self._heard = pylsl.local_clock()

    @property
    def connected(self) -> bool:
        return self._subscription.connection is not None

    @property
    def problem(self) -> str | None:
        return None if self.connected else self._subscription.problem

    def pull(self) -> list[Stamped]:
        """The markers that have arrived, without waiting."""
        # A keyboard that froze, or whose computer went off, never closes its stream. Another may have been started.
        doubtful = self._only_run is None and pylsl.local_clock() - self._heard > _QUIET_S
        if self._subscription.refresh(doubtful=doubtful):
            self.run = self.newest = None
            self._heard = pylsl.local_clock()
        accepted = []
        while (chunk := self._subscription.pull(0.0, 64)) is not None:
            now = self._heard = pylsl.local_clock()
            for sample, stamp in zip(*chunk, strict=True):
                time = float(stamp) + (0.0 if self._recorded else self._subscription.correction)
                marker = decode_marker(sample[0])
                if marker is not None and (self._recorded or abs(time - now) < _STRAY_S) and self._accept(marker):
                    accepted.append(Stamped(time, marker))
                else:
                    self.dropped += 1
        if not self.connected:
            self.run = self.newest = None
        return accepted

    def close(self) -> None:
        self._subscription.close()

    def _accept(self, marker: Marker) -> bool:
        if self.run is None and (isinstance(marker, Hello) or self._eavesdrop) and self._only_run in (None, marker.run):
            self.run, self.newest = marker.run, marker.n - 1
        if marker.run != self.run or self.newest is None or marker.n <= self.newest:
            return False
        self.lost += marker.n - self.newest - 1
        self.newest = marker.n
        return True

    def _choose(self, streams: list[StreamInfo]) -> StreamInfo:
        keyboards = [
            info
            for info in streams
            if info.name() == self._name
            and info.channel_format() == pylsl.cf_string
            and self._only_run in (None, info.source_id())
        ]
        if not keyboards:
            raise SpellerError(f"Waiting for a keyboard: no marker stream is called {self._name}.")
        if len(keyboards) > 1:
            raise SpellerError(
                f"{len(keyboards)} keyboards are running: {describe(keyboards)}.\n"
                "Close the others, or give each its own [network] markers name."
            )
        return keyboards[0]
