"""Fitting and scoring at the paper's size, beside xDAWN + tangent space and a plain transcription of the paper.

Each fit runs in a new process, on synthetic epochs, and may use every core. Loading libraries is timed apart.
"""

import os
import sys
import time
from argparse import ArgumentParser, Namespace
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from multiprocessing import get_context
from typing import Any, NamedTuple

import numpy as np

from benchmarks.peers import DECODERS, Scorer
from benchmarks.synthetic import half_sequences
from decoder.arrays import Floats, Ints

_SFREQ = 256.0
_TEST_SIZE = 570
_RESPONSE = 0.4


class Case(NamedTuple):
    decoder: str
    libraries: str
    n: int = 570
    n_channels: int = 16
    repeats: int = 3


_CASES = {
    "default": Case("default", "calibration.preset_default"),
    "xdawn_ts": Case("xdawn_ts", "pyriemann.estimation"),
    "paper": Case("paper", "calibration.preset_paper"),
    "plain_transcription": Case("plain", "benchmarks.plain_transcription", repeats=1),
    "default_ten_times": Case("default", "calibration.preset_default", n=5700, repeats=1),
    "default_64_channels": Case("default", "calibration.preset_default", n_channels=64, repeats=1),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--cases", nargs="+", choices=_CASES, default=list(_CASES), metavar="NAME")


def run(arguments: Namespace) -> dict[str, Any]:
    cases = {}
    for name in arguments.cases:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            cases[name] = process.submit(_measure, _CASES[name]).result()
    pairs = ("default", "xdawn_ts"), ("plain_transcription", "paper"), ("default_ten_times", "default")
    ratios = {f"{a}_over_{b}": cases[a]["fit_s"] / cases[b]["fit_s"] for a, b in pairs if {a, b} <= cases.keys()}
    return {"cores": os.cpu_count(), "cases": cases, "ratios": ratios}


def show(result: dict[str, Any]) -> None:
    print(f"{'':22}{'load s':>8}{'first s':>9}{'fit s':>8}{'peak MB':>9}{'score ms':>10}{'p99 ms':>8}{'hit':>7}")
    for name, row in result["cases"].items():
        print(
            f"{name:22}{row['load_s']:8.2f}{row['first_fit_s']:9.2f}{row['fit_s']:8.2f}{row['peak_mb']:9.0f}"
            f"{row['score_ms']:10.3f}{row['score_p99_ms']:8.3f}{row['hit_rate']:7.3f}"
        )
    for name, ratio in result["ratios"].items():
        print(f"{name.replace('_', ' ')}: {ratio:.2f}")


def _measure(case: Case) -> dict[str, float]:
    epochs, targets = half_sequences(case.n, case.n_channels, _SFREQ, size=_RESPONSE)
    start = time.perf_counter()
    import_module(case.libraries)
    load_s = time.perf_counter() - start
    fits = []
    for _ in range(case.repeats):
        start = time.perf_counter()
        score = (DECODERS | {"plain": _plain})[case.decoder](epochs, targets, _SFREQ)
        fits.append(time.perf_counter() - start)
    peak_mb = _peak_bytes() / 1e6

    hits, scoring = [], []
    for half, target in zip(*half_sequences(_TEST_SIZE, case.n_channels, _SFREQ, size=_RESPONSE, seed=1), strict=True):
        start = time.perf_counter()
        evidence = score(half)
        scoring.append(1000 * (time.perf_counter() - start))
        hits.append(evidence.argmax() == target)
    return {
        "load_s": load_s,
        "first_fit_s": fits[0],
        "fit_s": float(np.median(fits)),
        "peak_mb": peak_mb,
        "score_ms": float(np.median(scoring)),
        "score_p99_ms": float(np.quantile(scoring, 0.99)),
        "hit_rate": float(np.mean(hits)),
    }


def _plain(epochs: Floats, targets: Ints, sfreq: float) -> Scorer:
    fit_plain = import_module("benchmarks.plain_transcription").fit_plain
    draws = fit_plain(epochs, targets, np.ones(epochs.shape[:2], bool), sfreq, seed=0)
    return lambda half: import_module("studies.measures").glass_scores(draws, half[None])[0]


def _peak_bytes() -> int:
    """Of the whole process, with its libraries and the input."""
    if sys.platform == "win32":
        return import_module("psutil").Process().memory_info().peak_wset
    resource = import_module("resource")
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
