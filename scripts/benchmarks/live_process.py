"""The decoder process's latency, processor time and memory, beside the bare echo."""

import itertools
import select
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import pylsl
import zmq

from benchmarks import live_echo
from benchmarks.live_rig import PLAIN, own_streams, simulated_model, wait_for
from decoder.live.job import Job
from decoder.lsl.eeg_outlet import open_eeg_outlet
from decoder.lsl.marker_outlet import MarkerOutlet
from decoder.markers import Flash, Trial
from decoder.messages import Selection
from decoder.model import Model
from decoder.signal.filtering import Preprocessing
from decoder.stopping import StopRule
from speller.session.link import DecoderLink
from speller.session.patterns import half_sequences
from speller.simulation.amplifier import Simulation
from speller.simulation.brain import Brain
from speller.simulation.faults import Hardware

_ONE_SEQUENCE = StopRule(early=False, max_sequences=1, attention_odds=0)
_PAPER_PERIOD_S = 0.15625
_BATCH_S = 20


class Bench:
    """Plays amplifier and keyboard from one thread, so that it knows when each sample left."""

    def __init__(self, folder: Path, n_channels: int, sfreq: float, *, recorded: bool = False) -> None:
        self._settings = own_streams()
        name, self._sfreq = self._settings.amplifier.stream, sfreq
        model = folder / f"model-{n_channels}.npz"
        if not model.exists():
            simulated_model(Simulation(n_channels=n_channels)).save(model)
        self._span = float((Model.load(model).preprocessing or Preprocessing()).times[-1])
        brain = Brain(sfreq, n_channels)
        self._eeg = brain.generate(round(20 * sfreq)).astype(np.float32)
        self._outlet = open_eeg_outlet(Hardware(name, sfreq, brain.channels, (), 0).source, "Benchmark", name)
        self._markers = MarkerOutlet(self._settings.network.markers)
        self._job = Job(
            settings=self._settings, model=str(model), run=self._markers.run, recordings=str(folder), recorded=recorded
        )
        self._flashes = itertools.chain.from_iterable(half_sequences("rows-columns", 36, 6, np.random.default_rng(0)))

    @contextmanager
    def decoder(self) -> Iterator[DecoderLink]:
        with DecoderLink(self._markers, self._job, None) as link:

            def ready() -> bool:
                now = pylsl.local_clock()
                self._outlet.push_sample(self._eeg[0], now)
                link.poll(now)
                return link.problem(now) is None

            wait_for(ready, "the decoder")
            yield link

    def time_decoder(self, seconds: float, period_s: float, packet: int) -> dict[str, Any]:
        with self.decoder() as link:

            def answered() -> bool:
                return any(isinstance(event, Selection) for event in link.poll(pylsl.local_clock()))

            return self._stream(
                psutil.Process(link.pid), link.fileno(), answered, seconds, period_s, packet, flag=False
            )

    def time_echo(self, seconds: float, period_s: float, packet: int) -> dict[str, Any]:
        command = [sys.executable, "-P", live_echo.__file__, self._settings.amplifier.stream]
        with (
            psutil.Popen(command, stdout=subprocess.PIPE, text=True) as echo,
            zmq.Context() as context,
            context.socket(zmq.SUB) as socket,
        ):
            try:
                socket.subscribe(b"")
                socket.connect(echo.stdout.readline().strip())

                def answered() -> bool:
                    heard = False
                    while socket.poll(0):
                        heard = bool(socket.recv())
                    return heard

                return self._stream(echo, socket.fileno(), answered, seconds, period_s, packet, flag=True)
            finally:
                echo.kill()

    def _stream(
        self,
        process: psutil.Process,
        wake_fd: int,
        answered: Callable[[], bool],
        seconds: float,
        period_s: float,
        packet: int,
        *,
        flag: bool,
    ) -> dict[str, Any]:
        """Real time, with a selection due after every twelve flashes."""
        start, cpu = pylsl.local_clock(), sum(process.cpu_times()[:2])
        # Off the sample grid, so that there is no doubt which sample completes an epoch.
        onsets = iter(start + (np.round(np.arange(2, seconds - 2, period_s) * self._sfreq) + 0.5) / self._sfreq)
        onset, flashes, trial = next(onsets), 0, 0
        completions: list[float] = []
        latencies: list[float] = []
        asked: float | None = None
        for first in range(0, round(seconds * self._sfreq), packet):
            numbers = first + np.arange(packet)
            stamps, samples = start + numbers / self._sfreq, self._eeg[numbers % len(self._eeg)]
            while (wait := stamps[-1] - pylsl.local_clock()) > 0:
                select.select([wake_fd], [], [], wait)
                if answered() and asked is not None:
                    latencies.append(1000 * (pylsl.local_clock() - asked))
                    asked = None
            if stamps[-1] >= onset:
                trial = self._flash(onset, trial, opening=flashes % 12 == 0)
                flashes += 1
                completions += [onset + self._span] * (flashes % 12 == 0)
                onset = next(onsets, np.inf)
            if completions and stamps[-1] >= completions[0]:
                samples[-1, 0] = live_echo.FLAG if flag else samples[-1, 0]
                completions.pop(0)
                asked = pylsl.local_clock()
            self._outlet.push_chunk(samples, stamps.tolist())
        return {
            "selections": len(latencies),
            "due": flashes // 12,
            "median_ms": float(np.median(latencies)),
            "p99_ms": float(np.percentile(latencies, 99)),
            "cpu_percent": 100 * (sum(process.cpu_times()[:2]) - cpu) / (pylsl.local_clock() - start),
            "memory_mb": process.memory_info().rss / 1e6,
        }

    def _flash(self, onset: float, trial: int, *, opening: bool) -> int:
        if opening:
            trial = next(self._markers.trial_ids)
            self._markers.send(Trial, onset, trial=trial, keys=PLAIN.pages[0], stop=_ONE_SEQUENCE)
        self._markers.send(Flash, onset, trial=trial, keys=next(self._flashes))
        return trial

    def memory_by_hour(self, hours: float) -> list[float]:
        """Stream a trial every five seconds as fast as the decoder answers, and read its memory eight times."""
        batches, count, readings = round(hours * 3600 / _BATCH_S / 8), round(_BATCH_S * self._sfreq), []
        with self.decoder() as link:
            start, trial = pylsl.local_clock() + 1, 0
            for batch in range(8 * batches):
                for opening in start + batch * _BATCH_S + np.arange(1, _BATCH_S, 5):
                    for flash in range(12):
                        trial = self._flash(opening + flash * _PAPER_PERIOD_S, trial, opening=not flash)
                numbers = batch * count + np.arange(count)
                self._outlet.push_chunk(self._eeg[numbers % len(self._eeg)], (start + numbers / self._sfreq).tolist())
                wait_for(partial(_selected, link, trial), "a selection")
                if (batch + 1) % batches == 0:
                    readings.append(psutil.Process(link.pid).memory_info().rss / 1e6)
        return readings


def _selected(link: DecoderLink, trial: int) -> bool:
    return any(isinstance(event, Selection) and event.trial == trial for event in link.poll(pylsl.local_clock()))


def measure_latency(folder: Path, seconds: float) -> dict[str, Any]:
    """Flashes come five times as fast as usual, to gather selections."""
    bench = Bench(folder, 16, 256.0)
    return {"decoder": bench.time_decoder(seconds, 1 / 32, 1), "echo": bench.time_echo(seconds, 1 / 32, 1)}


def measure_load(folder: Path, n_channels: int, sfreq: float, seconds: float) -> dict[str, Any]:
    """256 packets a second, with flashing that never pauses."""
    bench, packet = Bench(folder, n_channels, sfreq), round(sfreq / 256)
    return {
        "decoder": bench.time_decoder(seconds, _PAPER_PERIOD_S, packet),
        "echo": bench.time_echo(seconds, _PAPER_PERIOD_S, packet),
    }
