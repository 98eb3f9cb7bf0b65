"""Timing: where epochs are cut, when flashes appear, and how fast a recording replays."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pylsl

from benchmarks.flash_timing import virtual_display
from benchmarks.live_rig import PLAIN, copy_spelling, own_streams, save_recording, simulated_model, wait_for
from decoder.arrays import Floats
from decoder.live.job import Job
from decoder.lsl.marker_outlet import MarkerOutlet
from decoder.markers import FlashTiming
from decoder.processes.parent import Child
from decoder.recordings import read_recording
from decoder.settings import Settings
from decoder.signal.buffer import SignalBuffer
from decoder.signal.filtering import Preprocessing
from speller.replay import replay_offline
from speller.session.copying import CopyTask
from speller.session.link import DecoderLink
from speller.session.plan import Task
from speller.session.schedule import FlashClock, frame_timing
from speller.session.trials import Session
from speller.simulation.amplifier import Simulation
from speller.simulation.faults import Fault, Hardware
from speller.ui import open_window

_TONE_HZ = 3.0
_SFREQ = 256.0


def _p99_ms(errors: Floats | list[float]) -> float:
    return float(np.percentile(np.abs(errors), 99) * 1000)


def measure_alignment(seconds: float = 600.0) -> dict[str, Any]:
    """The amplifier carries a rotating tone, so an epoch's phase tells when it was really cut."""
    onsets = np.arange(2, seconds - 2, 0.15625)

    def phases(faults: tuple[Fault, ...]) -> tuple[np.ndarray, Floats, Floats]:
        hardware = Hardware("", _SFREQ, ("cos", "sin", "time"), faults, 0)
        times = np.arange(round(seconds * _SFREQ / hardware.packet) * hardware.packet) / hardware.true_sfreq
        angle = 2 * np.pi * _TONE_HZ * times
        samples, stamps = hardware.transmit(np.column_stack([np.cos(angle), np.sin(angle), times]), times)
        buffer, sent, tones = SignalBuffer(Preprocessing(), _SFREQ, [0, 1]), 0, []
        for onset in onsets:
            needed = int(np.searchsorted(stamps, onset + 1.5))
            buffer.push(samples[sent:needed], stamps[sent:needed])
            sent, epoch = needed, buffer.epoch(onset)
            tones.append(np.full(len(Preprocessing().times), np.nan) if epoch is None else epoch[0] + 1j * epoch[1])
        return np.array(tones), stamps, samples[:, 2]

    ideal = phases(())[0]
    faulty, stamps, truth = phases(("bursts", "rate-error", "dropouts"))
    errors = np.angle(np.sum(faulty * ideal.conj(), axis=1)) / (2 * np.pi * _TONE_HZ)
    whole = np.isfinite(errors)
    return {
        "p99_ms": _p99_ms(errors[whole]),
        "voided_share": float(np.isnan(errors).mean()),
        "raw_stamps_p99_ms": _p99_ms(truth[np.searchsorted(stamps, onsets[whole])] - onsets[whole]),
    }


class _WatchedClock(FlashClock):
    """Notes how far each flash is from the grid that its trial began on."""

    def __init__(self, timing: FlashTiming, frame_s: float) -> None:
        super().__init__(timing, frame_s)
        self.trials: list[list[float]] = []
        self.period_s = self._period_s
        self._grid = -np.inf

    def lit(self, time: float) -> bool:
        if self.next_onset - self._grid > 0.4:
            self.trials.append([])
            self._grid = self.next_onset
        self.trials[-1].append(time - self._grid)
        self._grid += self._period_s
        return super().lit(time)


@contextmanager
def watched_flashes(folder: Path, text: str = "") -> Iterator[Callable[[Task], _WatchedClock]]:
    """Run tasks in the real window and session under Xvfb, with a decoder and the simulated typist.

    With no `text` to type the typist has no response, so that the decoder scores every flash.
    """
    settings = own_streams()
    simulation = Simulation(
        name=settings.amplifier.stream, network=settings.network, text=text, response=float(bool(text))
    )
    simulated_model(Simulation()).save(model := folder / "flashes.npz")
    markers = MarkerOutlet(settings.network.markers)
    typist = Child("speller.simulation", simulation)

    def watch(task: Task) -> _WatchedClock:
        session = Session(task, link, timing, window.frame_s, "rows-columns")
        session.clock = clock = _WatchedClock(timing, window.frame_s)
        window.run(session)
        return clock

    try:
        wait_for(lambda: typist.greeting, "the simulated typist")
        with virtual_display() as display:
            os.environ.update(DISPLAY=display, QT_QPA_PLATFORM="xcb")
            with closing(open_window(settings.screen)) as window:
                timing = frame_timing(settings.flash, window.frame_s)
                job = Job(settings=settings, model=str(model), run=markers.run, recordings=str(folder))
                with DecoderLink(markers, job, timing) as link:
                    yield watch
    finally:
        typist.stop()


def measure_flashes(folder: Path, text: str) -> dict[str, Any]:
    """Whole trials of 15 sequences, beside a loop that only sleeps."""
    with watched_flashes(folder) as watch:
        clock = watch(CopyTask(PLAIN, text, 15))
    errors = np.array(clock.trials)
    return {
        "flashes": errors.size,
        "late": clock.late_flashes,
        "median_ms": float(np.median(errors) * 1000),
        "p99_ms": _p99_ms(errors),
        "drift_ms_per_trial": float(1000 * np.mean(np.median(errors[:, -30:], 1) - np.median(errors[:, :30], 1))),
        "plain_sleep": _plain_sleeps(errors.shape[1] - 30, clock.period_s),
    }


def _plain_sleeps(count: int, period_s: float) -> dict[str, float]:
    """The baseline: a loop that draws nothing and only sleeps from one flash to the next."""
    woken = [pylsl.local_clock()]
    for _ in range(count):
        time.sleep(period_s)
        woken.append(pylsl.local_clock())
    overslept = np.diff(woken) - period_s
    return {"p99_ms": _p99_ms(overslept), "drift_ms_per_trial": float(1000 * overslept.sum())}


def measure_replay(folder: Path) -> dict[str, Any]:
    """A 16-channel, 256 Hz recording, from opening the file to the last selection."""
    model = simulated_model(Simulation(n_channels=16))
    recording = copy_spelling(Simulation(n_channels=16, seed=1), "PACK MY BOX WITH FIVE DOZEN JUGS", 15)
    path = save_recording(recording, folder / "replay.xdf")
    start = time.perf_counter()
    replay_offline([read_recording(path)], model, Settings(), sequences=15)
    seconds = len(recording.stamps) / recording.source.sfreq
    return {"recording_s": seconds, "times_real_time": seconds / (time.perf_counter() - start)}
