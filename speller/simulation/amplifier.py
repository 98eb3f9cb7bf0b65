"""The simulated typist as an LSL amplifier: it hears the markers, and answers the flashes of the key it wants."""

import threading
import time
from collections.abc import Iterator

import numpy as np
import pylsl
from msgspec import Struct

from decoder.arrays import Floats
from decoder.lsl.eeg_outlet import open_eeg_outlet
from decoder.lsl.marker_inlet import MarkerInlet
from decoder.markers import Flash, Trial
from decoder.settings import NetworkSettings
from speller.keyboard.intent import wanted_key
from speller.simulation.brain import Brain
from speller.simulation.faults import Fault, Hardware

_LIGHT_S = 0.03


class Simulation(Struct, frozen=True, kw_only=True):
    """`text` is what the typist wants to say. When a target is cued, it attends to that instead."""

    name: str = "SimulatedTypist"
    network: NetworkSettings = NetworkSettings()
    text: str = ""
    response: float = 1.0
    sfreq: float = 256.0
    n_channels: int = 8
    faults: tuple[Fault, ...] = ()
    # Adds a photodiode channel that sees each flash this long after its marker.
    photodiode_ms: float | None = None
    seed: int = 0


class SimulatedAmplifier:
    """While `silent`, the stream stays up and sends nothing, as when a headset's battery dies."""

    def __init__(self, simulation: Simulation) -> None:
        self.silent = False
        self.text = simulation.text
        self.brain = Brain(simulation.sfreq, simulation.n_channels, simulation.response, simulation.seed)
        self._light_delay_s = None if simulation.photodiode_ms is None else simulation.photodiode_ms / 1000
        channels = self.brain.channels + ("Photodiode",) * (self._light_delay_s is not None)
        self.hardware = Hardware(simulation.name, simulation.sfreq, channels, simulation.faults, simulation.seed)
        self._markers = MarkerInlet(simulation.network.markers, eavesdrop=True)
        self._wanted: int | None = None
        self._last_flash = -np.inf

    @property
    def listening(self) -> bool:
        return self._markers.connected

    def run(self, stop: threading.Event) -> None:
        """Publish over LSL until `stop` is set."""
        source = self.hardware.source
        outlet = open_eeg_outlet(source, self.hardware.stream_type, f"{source.name}-simulated")
        for samples, stamps in self.packets(stop):
            outlet.push_chunk(samples, stamps.tolist())

    def packets(self, stop: threading.Event) -> Iterator[tuple[Floats, Floats]]:
        """Yield [n_samples, n_channels] and their stamps in real time, each packet when its last sample is due."""
        hardware = self.hardware
        start, sent = pylsl.local_clock(), 0
        # Made a little behind the clock, so that a photodiode's marker is heard before its light is due.
        behind = 0.0 if self._light_delay_s is None else 0.05
        while not stop.wait(
            max(0.0, start + behind + (sent + hardware.packet) / hardware.true_sfreq - pylsl.local_clock())
        ):
            times = start + (sent + 1 + np.arange(hardware.packet)) / hardware.true_sfreq
            sent += hardware.packet
            earlier_flash = self._last_flash
            self._hear(float(times[0]))
            samples = self.brain.generate(hardware.packet)
            if self._light_delay_s is not None:
                light = self._light(times - earlier_flash), self._light(times - self._last_flash)
                samples = np.column_stack([samples, np.maximum(*light)])
            samples, stamps = hardware.transmit(samples, times, time.time() - pylsl.local_clock())
            if len(stamps) and not self.silent:
                yield samples, stamps

    def _hear(self, next_sample: float) -> None:
        for stamp, marker in self._markers.pull():
            if isinstance(marker, Trial):
                self._wanted = marker.target
                if marker.target is None and self.text:
                    self._wanted = wanted_key(marker.keys, marker.text, self.text)
            elif isinstance(marker, Flash):
                self.brain.see_flash(stamp - next_sample, attended=self._wanted in marker.keys)
                self._last_flash = stamp

    def _light(self, since_flash: Floats) -> Floats:
        since = since_flash - (self._light_delay_s or 0.0)
        return 1000 * np.interp(since, [-0.004, 0.004, _LIGHT_S - 0.004, _LIGHT_S + 0.004], [0, 1, 1, 0])
