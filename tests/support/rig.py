"""Real streams, sockets and processes for one test, with names that no other test shares."""

import functools
import json
import subprocess
import sys
from contextlib import ExitStack

import psutil
from benchmarks.live_rig import Streaming, own_streams, simulated_model, wait_for

from decoder.lsl.marker_inlet import MarkerInlet
from decoder.markers import FlashTiming
from speller.simulation.amplifier import Simulation

# A typist this clear, flashed this fast, keeps real-time tests short.
CLEAR = 3.0
QUICK = FlashTiming(on_ms=31.25, off_ms=62.5, pause_ms=300.0)


@functools.cache
def clear_model():
    return simulated_model(Simulation(response=CLEAR), QUICK)


def speller(*arguments, **options):
    command = [sys.executable, "-m", "speller", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=400, **options)


def speller_json(*arguments, **options):
    done = speller(*arguments, "--json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def refusal(*arguments, **options):
    """The message of a command that must fail plainly."""
    done = speller(*arguments, **options)
    assert done.returncode != 0
    assert "Traceback" not in done.stderr
    assert 1 <= len(done.stderr.splitlines()) <= 2, done.stderr
    return done.stderr


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Rig(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.settings = own_streams()
        self.name = self.settings.amplifier.stream

    def stream(self, **options):
        defaults = {"name": self.name, "network": self.settings.network, "response": CLEAR, "seed": 1}
        streaming = Streaming(Simulation(**defaults | options))
        self.callback(streaming.stop)
        return streaming

    def model(self):
        if not (path := self.folder / "clear.npz").exists():
            clear_model().save(path)
        return path

    def config(self, *more):
        path = self.folder / "rig.toml"
        lines = [
            f'amplifier.stream = "{self.name}"',
            "amplifier.wait_s = 30",
            f'network.markers = "{self.settings.network.markers}"',
            'network.address = "tcp://127.0.0.1:*"',
            "flash = { off_ms = 62.5, pause_s = 0.3 }",
            "output.speech = false",
        ]
        path.write_text("\n".join([*lines, *more]))
        return path

    def start(self, *arguments, **options):
        command = [sys.executable, "-m", "speller", *map(str, arguments)]
        process = psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)
        self.callback(lambda: process.poll() is None and (process.kill(), process.communicate()))
        return process

    def listen(self):
        """Return a function that waits for a marker that passes a test, and gives it."""
        inlet = MarkerInlet(self.settings.network.markers, eavesdrop=True)
        self.callback(inlet.close)

        def until(test):
            return wait_for(lambda: next((one for _, one in inlet.pull() if test(one)), None), "a marker", 120)

        return until
