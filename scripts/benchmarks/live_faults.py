"""`speller type` through a seeded storm of faults, audited against the markers and the recordings."""

import contextlib
import itertools
import random
import signal
import string
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import pylsl
from msgspec.structs import replace

from benchmarks.live_rig import Streaming, own_streams, simulated_model, wait_for
from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.lsl.marker_inlet import MarkerInlet
from decoder.markers import End, Flash, FlashTiming, Marker, Trial
from decoder.recordings import read_recording
from speller.simulation.amplifier import Simulation

FAULTS = (
    *("kill decoder", "freeze decoder", "stall decoder", "kill keyboard", "stall keyboard"),
    *("silent amplifier", "restart amplifier", "second amplifier", "dropout", "NaNs", "pop", "backward jump"),
)
_TIMING = FlashTiming(on_ms=31.25, off_ms=62.5, pause_ms=300.0)
_CONFIG = """
amplifier = {{ stream = "{stream}", wait_s = 30 }}
network = {{ address = "tcp://127.0.0.1:*", markers = "{markers}" }}
flash = {{ off_ms = 62.5, pause_s = 0.3 }}
keyboard = {{ layout = "plain", sleep_after_s = 0 }}
language = {{ prior = false, neural = false }}
output = {{ speech = false }}
storage = {{ directory = "home" }}
"""
_HANG_S = 90.0


class Storm:
    def __init__(self, folder: Path, seed: int) -> None:
        self._folder, self._random = folder, random.Random(seed)
        settings = own_streams()
        text = "".join(self._random.choices(string.ascii_uppercase, k=990))
        self._simulation = Simulation(name=settings.amplifier.stream, network=settings.network, text=text, response=3)
        simulated_model(self._simulation, _TIMING).save(folder / "model.npz")
        (folder / "config.toml").write_text(
            _CONFIG.format(stream=self._simulation.name, markers=settings.network.markers)
        )
        self._streaming = Streaming(self._simulation)
        self._listener = MarkerInlet(settings.network.markers, eavesdrop=True)
        self._markers: list[Marker] = []
        self._last_flash = self._slowest_pause_s = 0.0
        self._processes: set[psutil.Process] = set()
        self._start_keyboard()

    def run(self, faults: Sequence[str]) -> dict[str, Any]:
        """Faults strike at random moments. About half of them are followed by another before typing has gone on."""
        hangs = 0
        try:
            self._await_selection()
            for fault in faults:
                self._idle(self._random.uniform(0.0, 2.5))
                self._strike(fault)
                if self._random.random() < 0.5:
                    self._await_selection()
            self._await_selection()
            self._keyboard.send_signal(signal.SIGINT)
            self._keyboard.wait(_HANG_S)
        except (TimeoutError, psutil.TimeoutExpired):
            hangs += 1
        finally:
            with contextlib.suppress(psutil.NoSuchProcess):
                self._keyboard.kill()
            self._streaming.stop()
            self._listener.close()
        with contextlib.suppress(TimeoutError):
            wait_for(lambda: not self._orphans(), seconds=15)
        orphans = self._orphans()
        for orphan in orphans:
            orphan.kill()
        counts = {"hangs": hangs, "orphans": len(orphans), "slowest_pause_s": self._slowest_pause_s}
        return {"faults": dict(Counter(faults)), **self._audit(), **counts}

    def _start_keyboard(self) -> None:
        command = [sys.executable, "-m", "speller", "type", "--headless", "--model", "model.npz"]
        with (self._folder / "keyboard.log").open("a") as log:
            self._keyboard = psutil.Popen(
                command, cwd=self._folder, stdout=log, stderr=subprocess.STDOUT, start_new_session=True
            )

    def _listen(self) -> None:
        for stamp, marker in self._listener.pull():
            self._markers.append(marker)
            self._last_flash = stamp if isinstance(marker, Flash) else self._last_flash
        with contextlib.suppress(psutil.NoSuchProcess):
            self._processes.update([self._keyboard, *self._keyboard.children()])

    def _idle(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while time.monotonic() < until:
            self._listen()
            time.sleep(0.05)

    def _await_selection(self) -> None:
        self._listen()
        seen, give_up = len(self._markers), time.monotonic() + _HANG_S
        while not any(isinstance(marker, End) and not marker.cancelled for marker in self._markers[seen:]):
            if time.monotonic() > give_up:
                raise TimeoutError
            self._idle(0.05)

    def _strike(self, fault: str) -> None:
        action, _, victim = fault.partition(" ")
        if victim in ("decoder", "keyboard"):
            # A frozen decoder may be replaced while it is being struck again.
            with contextlib.suppress(psutil.NoSuchProcess):
                self._strike_process(action, self._keyboard if victim == "keyboard" else wait_for(self._decoder))
        elif victim == "amplifier":
            self._strike_amplifier(action, self._random.uniform(1.5, 3.0))
        else:
            self._spoil_samples(fault, self._random.uniform(0.1, 0.6))

    def _decoder(self) -> psutil.Process | None:
        self._listen()
        running = (child for child in self._keyboard.children() if _running(child))
        return next(running, None)

    def _strike_process(self, action: str, process: psutil.Process) -> None:
        if action == "kill":
            process.kill()
            if process is self._keyboard:
                process.wait()
                self._start_keyboard()
            return
        process.suspend()
        if action == "stall":
            self._idle(self._random.uniform(0.3, 2.0))
            process.resume()

    def _strike_amplifier(self, action: str, seconds: float) -> None:
        if action == "silent":
            self._streaming.amplifier.silent, since = True, pylsl.local_clock()
            self._idle(seconds)
            self._slowest_pause_s = max(self._slowest_pause_s, self._last_flash - since)
            self._streaming.amplifier.silent = False
            return
        # The next room's amplifier comes and goes while ours is away.
        other = Streaming(replace(self._simulation, name="next-room", response=0)) if action == "second" else None
        self._streaming.stop()
        self._idle(seconds)
        self._streaming.start()
        if other:
            other.stop()

    def _spoil_samples(self, fault: str, seconds: float) -> None:
        hardware = self._streaming.amplifier.hardware
        spoil: Callable[[Floats, Floats], tuple[Floats, Floats]] = {
            "dropout": lambda samples, stamps: (samples[:0], stamps[:0]),
            "NaNs": lambda samples, stamps: (samples * np.nan, stamps),
            "pop": lambda samples, stamps: (samples + 3000.0, stamps),
            "backward jump": lambda samples, stamps: (samples, stamps - 0.7),
        }[fault]
        sound = hardware.transmit
        vars(hardware)["transmit"] = lambda *packet: spoil(*sound(*packet))
        self._idle(seconds)
        del vars(hardware)["transmit"]

    def _orphans(self) -> list[psutil.Process]:
        return list(filter(_running, self._processes))

    def _audit(self) -> dict[str, int]:
        selected: dict[tuple[str, int], str] = {}
        unreadable = 0
        for path in self._folder.glob("home/users/default/recordings/*.xdf"):
            try:
                selected |= {(one.run, one.trial): one.key or "" for one in read_recording(path).selections}
            except SpellerError:
                unreadable += 1
        return audit(self._markers, selected) | {"unreadable_recordings": unreadable}


def _running(process: psutil.Process) -> bool:
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def audit(markers: Sequence[Marker], selected: dict[tuple[str, int], str]) -> dict[str, int]:
    """Each trial's text must be the one before plus exactly what the decoder selected in it."""
    ended = {(marker.run, marker.trial) for marker in markers if isinstance(marker, End)}
    counts = dict.fromkeys(("characters", "lost", "doubled"), 0)
    for trial, following in itertools.pairwise(marker for marker in markers if isinstance(marker, Trial)):
        due = trial.text + selected.get((trial.run, trial.trial), "")
        # A keyboard that was killed in mid-trial never heard that trial's selection.
        if following.text == due or ((trial.run, trial.trial) not in ended and following.text == trial.text):
            counts["characters"] += len(following.text) - len(trial.text)
        else:
            counts["doubled" if len(following.text) > len(due) else "lost"] += 1
    return counts


def measure_faults(folder: Path, count: int, seed: int = 0) -> dict[str, Any]:
    return Storm(folder, seed).run(random.Random(seed).choices(FAULTS, k=count))
