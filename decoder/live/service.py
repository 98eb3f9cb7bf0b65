"""The live decoder: LSL in, the core in the middle, ZeroMQ and a recording out."""

import gc
import math
import secrets
import threading
import time
from collections.abc import Callable

import pylsl

from decoder.arrays import Floats
from decoder.core import Chain, Event
from decoder.errors import SpellerError
from decoder.live.decoding import Decoding
from decoder.live.job import Job
from decoder.live.network import Publisher
from decoder.live.recorder import Recorder
from decoder.lsl.eeg_inlet import MOST_AT_ONCE, EegInlet
from decoder.lsl.marker_inlet import MarkerInlet
from decoder.markers import End, Hello, Stamped, Trial
from decoder.messages import Selection, Status
from decoder.signal.channels import find_channels
from decoder.source import Source

# Chosen: a front end hears several statuses before it takes the decoder for silent.
HEARTBEAT_S = 0.2
_POLL_S = 0.04
# Chosen: a sleep may overrun, so it ends this long before the sample that is due.
_WAKE_EARLY_S = 0.003
# The carer is warned if under this share of the samples arrive in a window, or over this share of flashes are void.
# All chosen. The first matches the loss at which the signal check refuses to calibrate.
_RATE_WINDOW_S = 10.0
_LEAST_RATE_SHARE = 0.85
_MOSTLY = 0.5


class Service:
    def __init__(self, job: Job) -> None:
        settings = job.settings
        self._recorded = job.recorded
        self._decoding = Decoding(job)
        self._publisher = Publisher(settings.network, any_port=job.run is not None)
        self.address = self._publisher.address
        self._eeg = EegInlet(settings.amplifier, recorded=job.recorded)
        self._markers = MarkerInlet(settings.network.markers, job.run, recorded=job.recorded)
        self._recorder = Recorder(job.recordings, "typing" if job.model or job.learn else "calibration")
        self._identity = secrets.token_hex(4)
        self._source: tuple[Source, bool] | None = None
        self._decoder: Chain | None = None
        self._refusal: str | None = None
        self._unacknowledged: Selection | None = None
        self._eeg_time: float | None = None
        self._rate_window = (0.0, 0)
        self._rate_warning: str | None = None
        self.status = Status(decoder=self._identity)

    def run(self, stop: threading.Event, on_problem: Callable[[str | None], None] = lambda _: None) -> None:
        """Decode until `stop` is set. `on_problem` hears each change of `status.problem`."""
        next_poll = next_heartbeat = 0.0
        chunk = None
        # A full collection would otherwise walk all of SciPy while a selection waits.
        gc.freeze()
        try:
            while not stop.is_set():
                # Waking for every sample would cost more than all the decoding, so sleep until one is needed.
                if chunk is None or len(chunk[1]) < MOST_AT_ONCE:
                    due = self._decoder.next_due if self._decoder and not self._recorded else math.inf
                    time.sleep(min(max(due - pylsl.local_clock() - _WAKE_EARLY_S, 0.0), _POLL_S))
                chunk = self._eeg.pull(_POLL_S)
                if self._eeg.source and (self._eeg.source, self._eeg.double) != self._source:
                    self._start_source(self._eeg.source)
                if chunk is not None:
                    self._take_eeg(*chunk)
                if (now := pylsl.local_clock()) >= next_poll:
                    next_poll = now + _POLL_S
                    for stamped in self._markers.pull():
                        self._take_marker(stamped)
                    if now >= next_heartbeat or self._status_is_stale(now):
                        next_heartbeat = now + HEARTBEAT_S
                        earlier = self.status.problem
                        self._heartbeat(now)
                        if self.status.problem != earlier:
                            on_problem(self.status.problem)
        finally:
            self._recorder.close()
            self._decoding.close()
            self._publisher.close()
            self._eeg.close()
            self._markers.close()

    def _start_source(self, source: Source) -> None:
        self._source, self._identity = (source, self._eeg.double), secrets.token_hex(4)
        self._decoder = self._refusal = self._eeg_time = None
        try:
            self._decoder = self._decoding.start(source)
            columns = find_channels(self._decoding.channels, source.channels)
            self._eeg.watched = [column for column in columns if column is not None] or self._eeg.watched
        except SpellerError as error:
            self._refusal = str(error)
        self._recorder.start(source, double=self._eeg.double, learning=self._decoding.learning_start)

    def _take_eeg(self, samples: Floats, stamps: Floats) -> None:
        self._recorder.eeg(samples, stamps)
        if self._decoder:
            self._publish(self._decoder.push_eeg(samples, stamps))
        self._eeg_time = float(stamps[-1])
        self._rate_window = (self._rate_window[0], self._rate_window[1] + len(stamps))

    def _take_marker(self, stamped: Stamped) -> None:
        marker, waiting = stamped.marker, self._unacknowledged
        if isinstance(marker, Trial) or (isinstance(marker, End) and waiting and marker.trial == waiting.trial):
            self._unacknowledged = None
        if isinstance(marker, Hello) and marker.timing:
            self._decoding.timing = marker.timing
        self._recorder.marker(stamped)
        if self._decoder:
            self._publish(self._decoder.push_marker(stamped))

    def _publish(self, events: list[Event]) -> None:
        # The selection goes first: it is what the typist is waiting for.
        for event in sorted(events, key=lambda event: not isinstance(event, Selection)):
            self._publisher.send(event)
            if isinstance(event, Selection):
                self._unacknowledged = event
                self._recorder.selection(pylsl.local_clock(), event)
                self._recorder.flush()

    def _problem(self, now: float) -> str | None:
        return self._eeg.problem(now) or self._refusal or self._markers.problem

    def _status_is_stale(self, now: float) -> bool:
        return (self._markers.run, self._problem(now)) != (self.status.run, self.status.problem)

    def _heartbeat(self, now: float) -> None:
        self._recorder.flush()
        self._watch_rate(now)
        self._decoding.save_if_due(now, self._recorder.path)
        missing = self._decoder.missing if self._decoder else ()
        absent = f"Typing without {', '.join(missing)}." if missing else None
        gaps = None
        if self._decoder and self._decoder.recently_voided > _MOSTLY:
            gaps = "Gaps in the EEG spoil most flashes. Move the amplifier nearer its receiver, and check its battery."
        warnings = self._recorder.warning, self._decoding.warning, self._rate_warning or gaps, absent, self._eeg.warning
        self.status = Status(
            decoder=self._identity,
            run=self._markers.run,
            problem=self._problem(now),
            warnings=tuple(filter(None, warnings)),
            recording=str(self._recorder.path) if self._recorder.path else None,
            eeg_time=self._eeg_time,
            marker_n=self._markers.newest,
            dropped_markers=self._markers.dropped,
            lost_markers=self._markers.lost,
            voided_flashes=self._decoder.voided_flashes if self._decoder else 0,
            learning=self._decoding.acquaintance,
            model=self._decoding.saved,
            progress=self._decoding.progress,
        )
        self._publisher.send(self.status)
        if self._unacknowledged and self._unacknowledged.run == self._markers.run:
            self._publisher.send(self._unacknowledged)

    def _watch_rate(self, now: float) -> None:
        start, count = self._rate_window
        if self._eeg.source is None or self._eeg.problem(now):
            self._rate_window = (now, 0)
        elif now - start >= _RATE_WINDOW_S:
            rate, declared = count / (now - start), self._eeg.source.sfreq
            shortfall = f"Only {rate:.0f} of {declared:.0f} samples a second arrive."
            too_few = rate < _LEAST_RATE_SHARE * declared
            self._rate_warning = f"{shortfall} Move the amplifier nearer its receiver." if too_few else None
            self._rate_window = (now, 0)
