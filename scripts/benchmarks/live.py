"""Latency, timing, load and fault tolerance of the live path, beside a bare LSL-to-ZeroMQ echo. Needs Xvfb."""

import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psutil

from benchmarks import live_process, live_timing
from benchmarks.live_faults import measure_faults
from decoder.lsl.config import configure_lsl

# Flashes come last: Qt cannot outlive its virtual display.
PARTS: dict[str, Callable[[Path, Namespace], Any]] = {
    "latency": lambda folder, given: live_process.measure_latency(folder, 4 * given.seconds),
    "alignment": lambda folder, given: live_timing.measure_alignment(),
    "load_16x256": lambda folder, given: live_process.measure_load(folder, 16, 256.0, given.seconds),
    "load_64x2048": lambda folder, given: live_process.measure_load(folder, 64, 2048.0, given.seconds),
    "memory_mb": lambda folder, given: live_process.Bench(folder, 16, 256.0, recorded=True).memory_by_hour(given.hours),
    "replay": lambda folder, given: live_timing.measure_replay(folder),
    "faults": lambda folder, given: measure_faults(folder, given.faults),
    "flashes": lambda folder, given: live_timing.measure_flashes(folder, "FLASH"),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS), help="run these parts alone")
    parser.add_argument("--seconds", type=float, default=30.0, help="of each load run; latency takes four times this")
    parser.add_argument("--hours", type=float, default=8.0, help="simulated hours for the memory readings")
    parser.add_argument("--faults", type=int, default=200, help="how many; each takes about seven seconds")


def run(arguments: Namespace) -> dict[str, Any]:
    configure_lsl()
    result: dict[str, Any] = {}
    stolen = {}
    for name in (name for name in PARTS if name in arguments.only):
        print(f"Measuring {name}", file=sys.stderr)
        psutil.cpu_times_percent()
        with tempfile.TemporaryDirectory() as folder:
            result[name] = PARTS[name](Path(folder), arguments)
        stolen[name] = getattr(psutil.cpu_times_percent(), "steal", 0.0)
    # On a virtual machine, the time that the host takes away sets the slowest wake-ups.
    return result | {"stolen_cpu_percent": stolen}


def _plain(value: Any) -> str:
    if isinstance(value, dict):
        return "(" + ", ".join(f"{name} {_plain(item)}" for name, item in value.items()) + ")"
    if isinstance(value, list):
        return " ".join(map(_plain, value))
    return f"{value:.2f}" if isinstance(value, float) else str(value)


def show(result: dict[str, Any]) -> None:
    for part, figures in result.items():
        print(part)
        for name, value in figures.items() if isinstance(figures, dict) else [("each eighth", figures)]:
            print(f"  {name}: {_plain(value)}")
