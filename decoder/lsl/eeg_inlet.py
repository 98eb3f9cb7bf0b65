"""An amplifier's samples on the local clock, with a plain reason whenever there are none."""

import time
from collections import deque

import numpy as np
import pylsl
from pylsl import StreamInfo

from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.lsl.description import describe_source
from decoder.lsl.rebasing import Rebaser
from decoder.lsl.streams import choose_eeg
from decoder.lsl.subscription import Subscription
from decoder.lsl.true_rate import rate_warning
from decoder.settings import AmplifierSettings
from decoder.signal.channels import find_channels, is_non_eeg_label
from decoder.source import Source

# Chosen: with no EEG for about one epoch, flashing stops.
SILENCE_S = 0.7
# Chosen: a longer wait is an outage, and not an amplifier's habit.
_LONGEST_CHUNK_S = 2.0
MOST_AT_ONCE = 1024
_FLOAT32_HOLDS = (pylsl.cf_float32, pylsl.cf_int16, pylsl.cf_int8)


class EegInlet:
    """Connects, and reconnects, by itself. With `recorded`, stamps are a recording's and are left as they are.

    EEG counts as arriving while one of the `watched` columns has numbers in it. `source.sfreq` is the rate in use:
    `declared_sfreq`, unless the stream plainly keeps another.
    """

    def __init__(self, settings: AmplifierSettings, *, recorded: bool = False) -> None:
        self.source: Source | None = None
        self.declared_sfreq = 0.0
        self.double = False
        self.watched: list[int] = []
        self._settings = settings
        self._recorded = recorded
        self._wanted = settings.stream
        self._host: str | None = None
        self._subscription = Subscription(self._choose, measure_rate=not recorded)
        self._rebaser = Rebaser()
        self._refusal: str | None = None
        self._heard = -np.inf
        self._connected = -np.inf
        self._intervals = deque([0.0] * 16, maxlen=16)
        self._silence_s = SILENCE_S

    @property
    def warning(self) -> str | None:
        """What was wrong with the stream's rate or clock, and has been put right."""
        rate = rate_warning(self.declared_sfreq, self.source.sfreq) if self.source else None
        return " ".join(filter(None, (rate, self._rebaser.warning))) or None

    @property
    def opening(self) -> bool:
        return self._subscription.opening or (
            self._subscription.connection is not None and self._heard < self._connected
        )

    def problem(self, now: float) -> str | None:
        """Why no EEG is arriving, or None if it is."""
        if self.source is None:
            return self._refusal or self._subscription.problem or "Looking for the amplifier."
        if self._subscription.connection is None or (now - self._heard > self._silence_s and not self._recorded):
            if self._subscription.cause_known:
                return self._subscription.problem
            return self._refusal or f"No EEG is arriving from {self.source.name}. Check the amplifier and its program."
        return None

    def pull(self, timeout: float = 0.0) -> tuple[Floats, Floats] | None:
        """[n_samples, n_channels] and their stamps, as soon as there are any. `source` may change in this call."""
        now = pylsl.local_clock()
        if self._subscription.refresh(
            doubtful=not self._recorded and now - max(self._heard, self._connected) > 3 * self._silence_s
        ):
            self._take_up(now)
        if self._subscription.connection is None:
            time.sleep(timeout)
        if (chunk := self._subscription.pull(timeout, MOST_AT_ONCE)) is None:
            return None
        # A copy, or every sample would keep pylsl's whole buffer alive.
        samples = chunk[0].astype(np.float64) if self.double else chunk[0].astype(np.float32)
        stamps = chunk[1]
        now = pylsl.local_clock()
        if np.isfinite(samples[-1, self.watched]).any():
            # Some amplifiers send a second at a time. A few long waits in a row are their habit, not a fault.
            self._intervals.append(min(now - self._heard, _LONGEST_CHUNK_S))
            self._silence_s = max(SILENCE_S, 1.5 * sorted(self._intervals)[-3])
            self._heard = now
        if self._recorded:
            return samples, stamps.copy()
        return samples, self._rebaser(stamps, self._subscription.correction, now, time.time())

    def close(self) -> None:
        self._subscription.close()

    def _choose(self, streams: list[StreamInfo]) -> StreamInfo:
        return choose_eeg([info for info in streams if self._host in (None, info.hostname())], self._wanted)

    def _take_up(self, now: float) -> None:
        assert self._subscription.connection is not None
        info, sfreq = self._subscription.connection.info, self._subscription.connection.sfreq
        try:
            source, self._refusal = describe_source(info, sfreq, self._settings.labels), None
        except SpellerError as error:
            self._subscription.connection, self._refusal = None, str(error)
            return
        if source != self.source:
            listed = find_channels(self._settings.channels, source.channels)
            eeg = [
                column
                for column, label in enumerate(source.channels)
                if column in listed or not is_non_eeg_label(label)
            ]
            self.source, self.watched = source, eeg or list(range(len(source.channels)))
        # Whatever else appears while this amplifier is away, such as the next room's, is not its successor.
        self._wanted, self._host = self._wanted or info.name(), info.hostname()
        self.double = info.channel_format() not in _FLOAT32_HOLDS
        self.declared_sfreq = info.nominal_srate()
        self._rebaser, self._connected = Rebaser(sfreq), now
