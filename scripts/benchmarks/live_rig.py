"""What the live benchmarks and the tests share: a simulated typist's model, its amplifier in a thread, and waiting."""

import secrets
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from calibration.training import fit_training_set, training_set
from decoder.estimation.metrics import PAPER_TIMING
from decoder.markers import FlashTiming, encode_marker
from decoder.model import Model
from decoder.recordings import Recording
from decoder.recordings.xdf_writer import XdfWriter
from decoder.settings import AmplifierSettings, KeyboardSettings, NetworkSettings, Settings
from speller.keyboard.layouts import copy_targets, load_layout
from speller.simulation.amplifier import SimulatedAmplifier, Simulation
from speller.simulation.recording import simulate_copy_spelling

T = TypeVar("T")

PLAIN = load_layout(KeyboardSettings(layout="plain"))
SENTENCE = "THE QUICK BROWN FOX"


def copy_spelling(simulation: Simulation, text: str, sequences: int, timing: FlashTiming = PAPER_TIMING) -> Recording:
    return simulate_copy_spelling(simulation, *copy_targets(PLAIN, text), sequences, timing)


def simulated_model(simulation: Simulation, timing: FlashTiming = PAPER_TIMING) -> Model:
    return fit_training_set(training_set([copy_spelling(simulation, SENTENCE, 6, timing)]))


def save_recording(recording: Recording, path: Path) -> Path:
    writer = XdfWriter(path, recording.source, double=False)
    writer.write_eeg(recording.samples, recording.stamps)
    for stamp, marker in recording.markers:
        writer.write_marker(stamp, encode_marker(marker))
    writer.close()
    return path


def own_streams() -> Settings:
    """Settings whose stream names and port no other run shares."""
    name = f"rig-{secrets.token_hex(4)}"
    network = NetworkSettings(address="tcp://127.0.0.1:*", markers=f"{name}-markers")
    return Settings(amplifier=AmplifierSettings(stream=name, wait_s=30), network=network)


def wait_for(condition: Callable[[], T | None], what: str = "a condition", seconds: float = 60.0) -> T:
    give_up = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > give_up:
            raise TimeoutError(f"Waited {seconds:.0f} s for {what}.")
        time.sleep(0.01)
    return value


class Streaming:
    """A simulated amplifier on a thread. `stop` takes its stream away, and `start` brings a new one."""

    def __init__(self, simulation: Simulation) -> None:
        self.amplifier = SimulatedAmplifier(simulation)
        self.start()

    def start(self) -> None:
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self.amplifier.run, args=(self._stop,), daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stop.set()
        self._thread.join()
