"""The simulated typist's copy-spelling run, made at once rather than in real time."""

import itertools
from collections.abc import Sequence

import numpy as np

from decoder.markers import End, Flash, FlashTiming, Hello, Stamped, Trial
from decoder.recordings.recording import Recording
from speller.session.patterns import Pattern, half_sequences
from speller.simulation.amplifier import Simulation
from speller.simulation.brain import Brain
from speller.simulation.faults import Hardware

_START = 1000.0
_MARGIN_S = 2.0


def simulate_copy_spelling(
    simulation: Simulation,
    keys: tuple[str, ...],
    targets: Sequence[int],
    sequences: int,
    timing: FlashTiming,
    columns: int = 6,
    pattern: Pattern = "rows-columns",
) -> Recording:
    brain = Brain(simulation.sfreq, simulation.n_channels, simulation.response, simulation.seed)
    hardware = Hardware(simulation.name, simulation.sfreq, brain.channels, simulation.faults, simulation.seed)
    halves = half_sequences(pattern, len(keys), columns, np.random.default_rng(simulation.seed))
    number, run = itertools.count(), "simulated"
    markers = [Stamped(_START, Hello(run=run, n=next(number), timing=timing))]
    chunks, made, time = [], 0, _START + _MARGIN_S

    def generate_until(end: float) -> None:
        nonlocal made
        count = int(np.ceil(((end - _START) * hardware.true_sfreq - made) / hardware.packet)) * hardware.packet
        if count > 0:
            chunks.append(
                hardware.transmit(brain.generate(count), _START + (made + np.arange(count)) / hardware.true_sfreq)
            )
            made += count

    for trial, target in enumerate(targets):
        opening = Trial(run=run, n=next(number), trial=trial, keys=keys, columns=columns, target=target)
        markers.append(Stamped(time, opening))
        time += timing.pause_ms / 1000
        for lit in itertools.chain.from_iterable(itertools.islice(halves, 2 * sequences)):
            markers.append(Stamped(time, Flash(run=run, n=next(number), trial=trial, keys=lit)))
            brain.see_flash(time - _START - made / hardware.true_sfreq, attended=target in lit)
            time += (timing.on_ms + timing.off_ms) / 1000
        markers.append(Stamped(time, End(run=run, n=next(number), trial=trial)))
        generate_until(time)
    generate_until(time + _MARGIN_S)
    samples, stamps = (np.concatenate(part) for part in zip(*chunks, strict=True))
    return Recording(
        "simulated", "simulation", hardware.source, samples.astype(np.float32), stamps, tuple(markers), True
    )
