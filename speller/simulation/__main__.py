"""The simulated typist as the demo's child process."""

import threading

from decoder.lsl.config import configure_lsl
from decoder.processes.child import run_child
from speller.simulation.amplifier import SimulatedAmplifier, Simulation


def _stream(simulation: Simulation, stop: threading.Event) -> None:
    configure_lsl(simulation.network.discovery)
    amplifier = SimulatedAmplifier(simulation)
    thread = threading.Thread(target=amplifier.run, args=(stop,))
    thread.start()
    while not amplifier.listening and not stop.wait(0.02):
        pass
    print("listening", flush=True)
    thread.join()


if __name__ == "__main__":
    run_child(Simulation, _stream)
