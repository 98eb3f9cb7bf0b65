"""The learner's processor time and memory over a long day, beside the frozen model's, each in a process of its own."""

import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil
from msgspec import structs
from threadpoolctl import threadpool_limits

from decoder.core import Decoder
from decoder.estimation.metrics import PAPER_TIMING
from decoder.learning import Learner
from decoder.markers import End, Flash, Stamped, Trial
from decoder.model import Model
from decoder.stopping import StopRule
from speller.simulation.amplifier import Simulation
from speller.simulation.recording import simulate_copy_spelling

_KEYS = tuple(map(str, range(36)))
# Short trials mean the most fits an hour.
_SEQUENCES = 3
_TRIALS = 60
_CHUNK = 64
_SAVE_EVERY_S = 20.0


def load(hours: float) -> dict[str, Any]:
    """At 16 channels and 256 Hz. The live service's own share, for LSL and recording, is in the `live` benchmark."""
    # Imported here, so that torch stays out of the processes that are measured.
    from benchmarks.live_rig import simulated_model

    result = {}
    with TemporaryDirectory() as folder:
        simulated_model(Simulation(n_channels=16)).save(path := Path(folder, "model.npz"))
        for name, learn in (("frozen", False), ("learning", True)):
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                result[name] = process.submit(_day, path, hours, learn=learn).result()
    return result


def _day(path: Path, hours: float, *, learn: bool) -> dict[str, list[float]]:
    """One stretch of simulated typing comes round again and again. Readings are taken each simulated hour."""
    threadpool_limits(1, user_api="blas")
    targets = [7 * number % len(_KEYS) for number in range(_TRIALS)]
    stretch = simulate_copy_spelling(Simulation(n_channels=16, seed=1), _KEYS, targets, _SEQUENCES, PAPER_TIMING)
    stretch_s = len(stretch.stamps) / stretch.source.sfreq
    model = Model.load(path)
    learner = Learner(model) if learn else None
    decoder = Decoder(learner or model, stretch.source, StopRule())
    readings: dict[str, list[float]] = {"percent_of_a_core": [], "memory_mb": []}
    elapsed = read_at = saved_at = 0.0
    clock, most_mb = time.process_time(), 0.0
    while elapsed < 3600 * hours:
        markers = [one for one in stretch.markers if isinstance(one.marker, Trial | Flash | End)]
        for start in range(0, len(stretch.stamps), _CHUNK):
            stamps = stretch.stamps[start : start + _CHUNK] + elapsed
            while markers and markers[0].time + elapsed <= stamps[-1]:
                stamp, marker = markers.pop(0)
                decoder.push_marker(Stamped(stamp + elapsed, structs.replace(marker, run=str(elapsed))))
            decoder.push_eeg(stretch.samples[start : start + _CHUNK], stamps)
            if stamps[-1] - saved_at >= _SAVE_EVERY_S:
                saved_at = stamps[-1]
                if learner and (learnt := learner.model()):
                    learnt.save(path.with_name("learnt.npz"), replace=True)
                most_mb = max(most_mb, psutil.Process().memory_info().rss / 1e6)
        elapsed += stretch_s
        if elapsed // 3600 > read_at // 3600 or elapsed >= 3600 * hours:
            readings["percent_of_a_core"].append(100 * (time.process_time() - clock) / (elapsed - read_at))
            readings["memory_mb"].append(most_mb)
            clock, read_at, most_mb = time.process_time(), elapsed, 0.0
    return readings
