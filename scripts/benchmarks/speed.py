"""Fitting and scoring at the paper's size, beside the standard decoders and a plain transcription of the paper.

Each fit runs in a new process, on synthetic epochs, and may use every core. Loading libraries is timed apart.
"""

import os
import sys
import time
from argparse import ArgumentParser, Namespace
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from multiprocessing import get_context
from typing import Any, NamedTuple

import numpy as np

from benchmarks.peers import DECODERS, PEERS, Decoder, Scorer
from benchmarks.synthetic import half_sequences
from decoder.arrays import Floats, Ints

_SFREQ = 256.0
_TEST_SIZE = 570
_RESPONSE = 0.4
# The default preset's own rate and number of folds at this size.
_DECIMATED_SFREQ = 32.0
_FOLDS = 8


class Case(NamedTuple):
    decoder: str
    libraries: str
    n: int = 570
    n_channels: int = 16
    repeats: int = 3
    decimated: bool = False
    cross_validated: bool = False


_CASES = {
    "default": Case("default", "calibration.default.preset"),
    "xdawn_ts": Case("xdawn_ts", "pyriemann.estimation"),
    "xdawn_ts_32hz": Case("xdawn_ts", "pyriemann.estimation", decimated=True),
    "shrinkage_lda": Case("shrinkage_lda", "sklearn.discriminant_analysis", decimated=True),
    "swlda": Case("swlda", "scipy.stats", decimated=True),
    "swlda_cv": Case("swlda", "scipy.stats", decimated=True, cross_validated=True),
    "toeplitz_lda": Case("toeplitz_lda", "toeplitzlda.classification", decimated=True),
    "toeplitz_lda_cv": Case("toeplitz_lda", "toeplitzlda.classification", decimated=True, cross_validated=True),
    "closed_form": Case("closed_form", "calibration.default.preset"),
    "paper": Case("paper", "calibration.paper.preset"),
    "plain_transcription": Case("plain", "benchmarks.plain_transcription", repeats=1),
    "default_ten_times": Case("default", "calibration.default.preset", n=5700, repeats=1),
    "default_64_channels": Case("default", "calibration.default.preset", n_channels=64, repeats=1),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--cases", nargs="+", choices=_CASES, default=list(_CASES), metavar="NAME")


def run(arguments: Namespace) -> dict[str, Any]:
    cases = {}
    for name in arguments.cases:
        if "toeplitz" in name and not find_spec("toeplitzlda"):
            print(f"Leaving out {name}. To add it: pip install --no-deps toeplitzlda blockmatrix", file=sys.stderr)
            continue
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            cases[name] = process.submit(_measure, _CASES[name]).result()
    pairs = [("default", name) for name in cases if _CASES[name].decoder in PEERS]
    pairs += [("plain_transcription", "paper"), ("default_ten_times", "default")]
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
    decoder = _decoder(case)
    fits = []
    for _ in range(case.repeats):
        start = time.perf_counter()
        score = decoder(epochs, targets, _SFREQ)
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


def _decoder(case: Case) -> Decoder:
    decoder = (DECODERS | {"plain": _plain})[case.decoder]
    if case.cross_validated:
        decoder = partial(cross_validated, decoder)
    return partial(decimated, decoder) if case.decimated else decoder


def decimated(peer: Decoder, epochs: Floats, targets: Ints, sfreq: float) -> Scorer:
    """The default preset works at 32 Hz, so a peer may too. It gets the means of blocks of samples."""
    block = round(sfreq / _DECIMATED_SFREQ)
    n_samples = epochs.shape[-1]
    members = np.arange(n_samples)[:, None] // block == np.arange(n_samples // block)
    averaging = (members / block).astype(epochs.dtype)  # [samples, blocks]

    def decimate(signal: Floats) -> Floats:
        return (signal.reshape(-1, n_samples) @ averaging).reshape(*signal.shape[:-1], -1)

    score = peer(decimate(epochs), targets, sfreq / block)
    return lambda half: score(decimate(half))


def cross_validated(peer: Decoder, epochs: Floats, targets: Ints, sfreq: float) -> Scorer:
    """Do the work that our fit's time includes: fit without each fold and score it, then fit to everything."""
    folds = np.arange(len(epochs)) * _FOLDS // len(epochs)
    for fold in range(_FOLDS):
        score = peer(epochs[folds != fold], targets[folds != fold], sfreq)
        score(np.concatenate(list(epochs[folds == fold])))
    return peer(epochs, targets, sfreq)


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
