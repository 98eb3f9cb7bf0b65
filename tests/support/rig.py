"""Real streams, sockets and processes for one test, with names that no other test shares."""

import functools
import gc
import io
import json
import signal
import subprocess
import sys
import time
import warnings
from contextlib import ExitStack, chdir, redirect_stderr, redirect_stdout

import psutil
import pytest
from benchmarks.live_rig import Streaming, own_streams, simulated_model, wait_for

from decoder.lsl.marker_inlet import MarkerInlet
from decoder.markers import FlashTiming
from speller.cli import main
from speller.simulation.amplifier import Simulation

# A typist this clear, flashed this fast, keeps real-time tests short.
CLEAR = 3.0
QUICK = FlashTiming(on_ms=31.25, off_ms=62.5, pause_ms=300.0)

needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="stops processes with POSIX signals")


@functools.cache
def clear_model():
    return simulated_model(Simulation(response=CLEAR), QUICK)


def speller_process(*arguments, **options):
    command = [sys.executable, "-m", "speller", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=400, **options)


def speller(*arguments, cwd="."):
    """Run a command in this process, which saves the seconds that a new one spends importing."""
    output, errors = io.StringIO(), io.StringIO()
    with ExitStack() as stack:
        for number in (signal.SIGINT, signal.SIGTERM):
            stack.callback(signal.signal, number, signal.getsignal(number))
        for context in (chdir(cwd), redirect_stdout(output), redirect_stderr(errors)):
            stack.enter_context(context)
        warned = stack.enter_context(warnings.catch_warnings(record=True))
        try:
            code = main(list(map(str, arguments)))
        except SystemExit as stopped:
            code = stopped.code
    # As the end of a process would, take away the command's streams. The next command's may have the same names.
    gc.collect()
    # A user would see these too.
    shown = [one for one in warned if issubclass(one.category, UserWarning | RuntimeWarning | FutureWarning)]
    errors.writelines(f"{one.filename}: {one.category.__name__}\n  {one.message}\n" for one in shown)
    return subprocess.CompletedProcess(arguments, code, output.getvalue(), errors.getvalue())


def speller_json(*arguments, run=speller, **options):
    done = run(*arguments, "--json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def refusal(*arguments, run=speller, **options):
    """The message of a command that must fail plainly."""
    done = run(*arguments, **options)
    assert done.returncode != 0
    assert "Traceback" not in done.stderr
    assert 1 <= len(done.stderr.splitlines()) <= 2, done.stderr
    return done.stderr


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class ThriftyStreaming(Streaming):
    """Sends 32 packets a second, as many headsets do. The usual 128 would cost more CPU than the code under test."""

    def start(self):
        hardware = self.amplifier.hardware
        hardware.packet = max(hardware.packet, round(hardware.true_sfreq / 32))
        super().start()


class Rig(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.settings = own_streams()
        self.name = self.settings.amplifier.stream

    def stream(self, **options):
        defaults = {"name": self.name, "network": self.settings.network, "response": CLEAR, "seed": 1}
        streaming = ThriftyStreaming(Simulation(**defaults | options))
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
        # Loading the neural model takes longer than most tests type for.
        if not any(line.startswith(("language =", "language.neural")) for line in more):
            lines.append("language.neural = false")
        path.write_text("\n".join([*lines, *more]), "utf-8")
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
            def heard():
                time.sleep(0.04)  # Each pull is costly, and the inlet keeps what comes meanwhile.
                return next((one for _, one in inlet.pull() if test(one)), None)

            return wait_for(heard, "a marker", 120)

        return until
