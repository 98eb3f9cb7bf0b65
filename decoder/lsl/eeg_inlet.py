"""An amplifier's samples on the local clock, with a plain reason whenever there are none."""

import time
from collections import deque

import numpy as np
import pylsl
from pylsl import StreamInfo

from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.lsl.rebasing import Rebaser
from decoder.lsl.streams import Subscription, choose_eeg
from decoder.settings import AmplifierSettings
from decoder.signal.channels import is_non_eeg_label
from decoder.source import Source

SILENCE_S = 0.7
_LONGEST_CHUNK_S = 2.0
MOST_AT_ONCE = 1024
_FLOAT32_HOLDS = (pylsl.cf_float32, pylsl.cf_int16, pylsl.cf_int8)


class EegInlet:
    """Connects, and reconnects, by itself. With `recorded`, stamps are a recording's and are left as they are.

    EEG counts as arriving while one of the `watched` columns has numbers in it.
    """

    def __init__(self, settings: AmplifierSettings, *, recorded: bool = False) -> None:
        self.source: Source | None = None
        self.double = False
        self.watched: list[int] = []
        self._settings = settings
        self._recorded = recorded
        self._wanted = settings.stream
        self._host: str | None = None
        self._subscription = Subscription(self._choose)
        self._rebaser = Rebaser()
        self._refusal: str | None = None
        self._heard = -np.inf
        self._connected = -np.inf
        self._intervals = deque([0.0] * 16, maxlen=16)
        self._silence_s = SILENCE_S

    @property
    def warning(self) -> str | None:
        return self._rebaser.warning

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
        info = self._subscription.connection.info
        try:
            source, self._refusal = _source_of(info, self._settings.labels), None
        except SpellerError as error:
            self._subscription.connection, self._refusal = None, str(error)
            return
        if source != self.source:
            eeg = [column for column, label in enumerate(source.channels) if not is_non_eeg_label(label)]
            self.source, self.watched = source, eeg or list(range(len(source.channels)))
        # Whatever else appears while this amplifier is away, such as the next room's, is not its successor.
        self._wanted, self._host = self._wanted or info.name(), info.hostname()
        self.double = info.channel_format() not in _FLOAT32_HOLDS
        self._rebaser, self._connected = Rebaser(), now


def _source_of(info: StreamInfo, override: tuple[str, ...]) -> Source:
    count = info.channel_count()
    if override and len(override) != count:
        raise SpellerError(
            f"[amplifier] labels names {len(override)} channels, but {info.name()} has {count}. Give one for each."
        )
    described = []
    channel = info.desc().child("channels").child("channel")
    for _ in range(count):
        described.append([channel.child_value(field).strip() for field in ("label", "unit", "type")])
        channel = channel.next_sibling("channel")
    declared, units, types = zip(*described, strict=True)
    labels: list[str] = []
    for number, label in enumerate(override or declared, 1):
        label = label or str(number)
        labels.append(f"{label}#{number}" if label.casefold() in map(str.casefold, labels) else label)
    return Source(info.name(), info.nominal_srate(), tuple(labels), units, types)
