"""Keeping a headset's driver running, and saying why whenever the headset is away."""

import os
import secrets
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext

from msgspec.structs import replace

from decoder.amplifiers.boards import Board, find_board
from decoder.amplifiers.driver import DriverJob, connection_fields
from decoder.amplifiers.ports import Dongle, claim_port, describe_ports
from decoder.errors import SpellerError
from decoder.lsl.config import configure_lsl
from decoder.lsl.notices import Notice
from decoder.processes.parent import Child
from decoder.settings import AmplifierSettings, Settings

_WATCH_S = 0.05
_RETRY_S = 0.5
# Chosen: several times what BrainFlow spends looking for a Bluetooth headset. Beyond it the driver has hung.
_OPEN_S = 90.0


class Headset:
    """Publishes the headset in `[amplifier] board` over LSL, and opens it again whenever it drops, until closed.

    Creating one does not wait, and raises `SpellerError` only for settings that can never work. `settings` are those
    given, with `[amplifier] stream` naming this headset's stream. `streaming` says whether EEG is being published.
    `problem` says why not, and is None during the first attempt. Every `EegInlet` on the stream gives that reason too.
    """

    def __init__(self, settings: Settings) -> None:
        self.board = find_board(settings.amplifier.board)
        _check_settings(self.board, settings.amplifier)
        amplifier = replace(settings.amplifier, stream=f"{self.board.name}-{secrets.token_hex(3)}")
        self.settings = replace(settings, amplifier=amplifier)
        self.streaming = False
        self.problem: str | None = None
        configure_lsl(settings.network.discovery)
        self._notice = Notice(self.board.title, amplifier.stream)
        self._dongle = Dongle(amplifier.port) if self.board.needs_port else None
        self._closing = threading.Event()
        self._supervisor = threading.Thread(target=self._supervise, daemon=True)
        self._supervisor.start()

    def wait_until_streaming(self, patience_s: float) -> None:
        """Raise the reason if there is no EEG in this time. The first attempt is always given the time it takes."""
        give_up = time.monotonic() + patience_s
        while not self.streaming:
            if (problem := self.problem) and time.monotonic() > give_up:
                raise SpellerError(problem)
            time.sleep(_WATCH_S)

    def close(self) -> None:
        self._closing.set()
        self._supervisor.join()

    def _supervise(self) -> None:
        while not self._closing.is_set():
            try:
                port = self._dongle.locate() if self._dongle else ""
                with claim_port(port) if port else nullcontext():
                    problem = self._run_driver(port)
            except SpellerError as error:
                problem = str(error)
            except OSError as error:
                problem = f"The driver for {self.board.title} cannot start ({error.strerror}). Close other programs."
            self._report(problem)
            self._closing.wait(_RETRY_S)
        self._notice.withdraw()

    def _run_driver(self, port: str) -> str:
        """Run one driver process to its end, and return why it ended."""
        job = DriverJob(
            amplifier=replace(self.settings.amplifier, port=port), discovery=self.settings.network.discovery
        )
        driver = Child("decoder.amplifiers", job)
        give_up = time.monotonic() + _OPEN_S
        while driver.alive and not self._closing.wait(_WATCH_S):
            if driver.greeting and not self.streaming:
                self._report(None)
            hung = not driver.greeting and time.monotonic() > give_up
            # BrainFlow spins on a port that has gone, and keeps its name from being given to the dongle again.
            unplugged = port and sys.platform != "win32" and not os.path.exists(port)
            if hung or unplugged:
                driver.kill()
        driver.stop()
        lost = "stopped sending" if driver.greeting else "could not be opened"
        return driver.error or f"{self.board.title} {lost}. Check that it is switched on, charged and in range."

    def _report(self, problem: str | None) -> None:
        self.streaming, self.problem = problem is None, problem
        if problem is None:
            self._notice.withdraw()
        else:
            self._notice.post(problem)


@contextmanager
def open_amplifier(settings: Settings) -> Iterator[Settings]:
    """Yield settings whose `[amplifier] stream` is the headset's, once it streams. With no board, the same ones."""
    if not settings.amplifier.board:
        yield settings
        return
    with closing(Headset(settings)) as headset:
        headset.wait_until_streaming(settings.amplifier.wait_s)
        yield headset.settings


def _check_settings(board: Board, amplifier: AmplifierSettings) -> None:
    if board.needs_port and not amplifier.port:
        raise SpellerError(
            f"{board.title} needs its serial port. Give it with --port or [amplifier] port.\n{describe_ports()}"
        )
    if amplifier.labels and len(amplifier.labels) != len(board.electrodes):
        raise SpellerError(
            f"[amplifier] labels names {len(amplifier.labels)} channels, but {board.title} has "
            f"{len(board.electrodes)}. Give one for each."
        )
    # Refuses a missing or malformed address now, rather than in every driver that is started.
    connection_fields(board, amplifier)
