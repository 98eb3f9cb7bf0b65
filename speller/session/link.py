"""The keyboard's line to its decoder: the handshake, the heartbeat, and restarting a decoder that dies or hangs."""

from contextlib import suppress
from pathlib import Path
from types import TracebackType

import pylsl
from msgspec.structs import replace

from decoder.errors import SpellerError
from decoder.live.job import Job
from decoder.live.network import Subscriber
from decoder.lsl.marker_outlet import MarkerOutlet
from decoder.markers import FlashTiming, Hello
from decoder.messages import Belief, Selection, Status
from decoder.processes.parent import Child

_HELLO_S = 0.2
# With no status for this long flashing stops, and for this long the decoder is restarted. Chosen: over four
# heartbeats, and thirty.
_SILENT_S = 0.9
_HUNG_S = 6.0
# Chosen: how long a decoder that has loaded may take to find its streams.
_START_S = 60.0
# Chosen: far longer than loading takes on a slow disk behind a virus scanner. It doubles each time that it runs out.
_LOADING_S = 300.0
_RESTART_S = 1.0


class DecoderLink:
    """Starts a decoder process for `job`, or with `external` listens to one at the settings' address.

    `recordings` lists the files that the decoder has begun. If the decoder is not ready a minute after it has loaded,
    `poll` raises, unless the link is `patient` because somebody can be called to mend it.
    """

    def __init__(
        self,
        markers: MarkerOutlet,
        job: Job,
        timing: FlashTiming | None,
        *,
        external: bool = False,
        patient: bool = False,
    ) -> None:
        self.markers = markers
        self.status: Status | None = None
        self.recordings: list[Path] = []
        self.restarts = 0
        self._job = job
        self._timing = timing
        self._subscriber = Subscriber(job.settings.network)
        self._child = None if external else Child("decoder", job)
        if external:
            self._subscriber.connect(job.settings.network.address)
        self._opened = self._started = self._heard = self._polled = pylsl.local_clock()
        self._next_hello = 0.0
        self._greeted: str | None = None
        self._ever_ready = False
        self._patient = patient
        # The reason that a restarted decoder gave for ending, until one runs again.
        self._refusal: str | None = None
        self._loading_s = _LOADING_S

    def __enter__(self) -> "DecoderLink":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        if self._child:
            self._child.stop()
        self._subscriber.close()

    @property
    def pid(self) -> int | None:
        return self._child.pid if self._child else None

    @property
    def dropped_messages(self) -> int:
        return self._subscriber.dropped

    def fileno(self) -> int:
        return self._subscriber.fileno()

    def problem(self, now: float) -> str | None:
        """Why flashing has to wait, or None."""
        if self.status is None or now - self._heard > _SILENT_S:
            if not self._child:
                return f"Waiting for the decoder at {self._job.settings.network.address}."
            if self._refusal:
                return f"The decoder cannot start. {self._refusal}"
            return "The decoder stopped. Starting it again." if self._ever_ready else "Starting the decoder."
        if self.status.problem is None and self.status.run != self.markers.run:
            return "Connecting to the decoder."
        return self.status.problem

    def poll(self, now: float) -> list[Belief | Selection]:
        """Keep the line up, and return this run's beliefs and selections."""
        if now - self._polled > _HUNG_S / 2:
            # It is this process that was away, as when the computer sleeps.
            self._heard = self._started = now
        self._polled = now
        events = []
        for message in self._subscriber.receive():
            if isinstance(message, Status) and message.run in (None, self.markers.run):
                self._take_status(message, now)
            elif not isinstance(message, Status) and message.run == self.markers.run:
                events.append(message)
            else:
                self._subscriber.dropped += 1
        if self._child:
            self._supervise(self._child, now)
        self._greet(now)
        if not self._ever_ready:
            problem = self.problem(now)
            self._ever_ready = problem is None
            if self._child and self.status is None and not self.restarts:
                # The first decoder is still loading, which is no fault however slow the machine.
                self._opened = now
            if problem and not self._patient and now - self._opened > _START_S:
                raise SpellerError(f"The decoder was not ready after {_START_S:.0f} s. {problem}")
        return events

    def _take_status(self, status: Status, now: float) -> None:
        self.status, self._heard, self._refusal = status, now, None
        if status.model and self._job.model != status.model:
            # A decoder that is started again goes on from what this one has learnt.
            self._job = replace(self._job, model=status.model)
        if status.recording and Path(status.recording) not in self.recordings:
            self.recordings.append(Path(status.recording))

    def _greet(self, now: float) -> None:
        """Every decoder, and every new recording of one, hears a hello with the timing."""
        status = self.status
        if status and now >= self._next_hello and (status.run != self.markers.run or status.decoder != self._greeted):
            self.markers.send(Hello, now, timing=self._timing)
            self._next_hello, self._greeted = now + _HELLO_S, status.decoder

    def _supervise(self, child: Child, now: float) -> None:
        if child.error and not self._ever_ready:
            raise SpellerError(child.error)
        self._refusal = child.error or self._refusal
        if child.greeting:
            self._subscriber.connect(child.greeting)
        hung = self.status is not None and now - self._heard > _HUNG_S
        never_loaded = self.status is None and now - self._started > self._loading_s
        if never_loaded:
            self._loading_s *= 2
        if hung or never_loaded or not child.alive:
            self.status = None
            if now - self._started > _RESTART_S:
                child.kill()
                self._started = now
                self.restarts += 1
                # With no memory for another process, the keyboard has to live on to call the carer.
                with suppress(OSError):
                    self._child = Child("decoder", self._job)
