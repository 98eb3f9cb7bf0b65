"""What the commands that flash have in common: a display, the markers, the signal check and a session."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from decoder.errors import SpellerError
from decoder.live.job import Job
from decoder.live.network import check_address
from decoder.lsl.config import configure_lsl
from decoder.lsl.marker_outlet import MarkerOutlet
from decoder.markers import FlashTiming
from decoder.settings import AmplifierSettings, NetworkSettings, Settings
from speller.display.terminal import Terminal
from speller.display.view import Display
from speller.output.alarm import Sounder
from speller.output.sounds import CARER_CALL
from speller.runs.messages import tell
from speller.session.carer import CarerCall
from speller.session.link import DecoderLink
from speller.session.plan import Task
from speller.session.schedule import frame_timing
from speller.session.screens import Notice, breakdown_notice
from speller.session.signal_check import Objection, SignalCheckScreen, SignalMonitor
from speller.session.trials import Session
from speller.ui import open_window
from speller.ui.probe import display_problem


@dataclass(frozen=True)
class Run:
    """How a session ended. `quit` is the carer's key; `interrupted` is Ctrl-C or the system's request."""

    quit: bool
    interrupted: bool
    recordings: list[Path]
    counts: dict[str, int]


@dataclass
class Station:
    settings: Settings
    display: Display
    markers: MarkerOutlet
    badge: str = ""
    # The electrodes that passed the signal check.
    channels: tuple[str, ...] = ()

    @property
    def headless(self) -> bool:
        return isinstance(self.display, Terminal)

    def timing(self, display_delay_ms: float = 0.0) -> FlashTiming:
        return frame_timing(self.settings.flash, self.display.frame_s, display_delay_ms)

    def check_signal(self, monitor: SignalMonitor, objection: Objection) -> None:
        with self._carer_call() as call:
            seconds = self.settings.screen.check_s
            screen = SignalCheckScreen(monitor, objection, seconds, unattended=self.headless, call=call)
            self.display.run(screen)
        if screen.quit:
            raise SpellerError("Stopped at the signal check.")
        # The decoder must use the stream that was checked, whatever else appears later.
        amplifier = replace(self.settings.amplifier, stream=self.settings.amplifier.stream or monitor.source.name)
        self.settings = replace(self.settings, amplifier=amplifier)
        self.channels = amplifier.channels or monitor.judge().usable

    def run(self, task: Task, timing: FlashTiming, job: Job, *, external: bool = False) -> Run:
        """Run the task with a decoder process of its own for this job, or with an `external` one."""
        job = replace(job, settings=self.settings, run=self.markers.run, channels=self.channels)
        interrupted = False
        with (
            self._carer_call() as call,
            DecoderLink(self.markers, job, timing, external=external, patient=self._calls_from_window) as link,
        ):
            session = Session(task, link, timing, self.display.frame_s, self.settings.flash.pattern, self.badge, call)
            try:
                self.display.run(session)
            except KeyboardInterrupt:
                interrupted = True
        counts = {
            "flashes": session.clock.flashes,
            "late_flashes": session.clock.late_flashes,
            "decoder_restarts": link.restarts,
            "dropped_messages": link.dropped_messages,
            "dropped_markers": link.status.dropped_markers if link.status else 0,
        }
        return Run(session.quit, interrupted, link.recordings, counts)

    def call_carer_to(self, notice: Notice) -> None:
        """Chime while the notice shows, because no keyboard follows it."""
        with closing(Sounder(CARER_CALL)) as bell:
            bell.ring(self._calls_from_window)
            self.display.run(notice)

    @property
    def _calls_from_window(self) -> bool:
        return not self.headless and not self.badge and self.settings.carer.call_after_s > 0

    @contextmanager
    def _carer_call(self) -> Iterator[CarerCall]:
        """The call for one activity. If a bug ends the activity, the call rings until somebody comes."""
        # A simulated or replayed typist needs no carer.
        after_s = 0.0 if self.badge else self.settings.carer.call_after_s
        with closing(Sounder(CARER_CALL)) as bell:
            try:
                yield CarerCall(after_s, bell)
            except SpellerError:
                # A mistake in the set-up, which shows within seconds of the carer's own command.
                raise
            except Exception as error:
                if self._calls_from_window:
                    bell.ring(False)
                    self.call_carer_to(breakdown_notice(error))
                raise


def prepare_network(settings: Settings) -> None:
    """Before LSL's first use, and before anybody has put on a cap for nothing."""
    check_address(settings.network)
    configure_lsl(settings.network.discovery)


def private_settings(settings: Settings, stream: str) -> Settings:
    """For a run that brings its own EEG: on loopback, and apart from any real run on this computer."""
    network = NetworkSettings(address="tcp://127.0.0.1:*", markers=f"{stream}-markers")
    return replace(settings, network=network, amplifier=AmplifierSettings(stream=stream))


@contextmanager
def open_station(settings: Settings, *, headless: bool, badge: str = "", take_focus: bool = True) -> Iterator[Station]:
    """With a `badge` nobody's typing depends on the window, so its absence only means running headless."""
    markers = MarkerOutlet(settings.network.markers)
    if badge and not headless and (problem := display_problem()):
        tell(f"{problem}\nRunning headless.")
        headless = True
    with (
        closing(markers),
        closing(Terminal() if headless else open_window(settings.screen, take_focus=take_focus)) as display,
    ):
        yield Station(settings, display, markers, badge)
