"""Both presets beside the standard decoders, on the same splits of real EEG, with no language prior.

Each standard decoder runs bare and, as NAME_guarded, behind the default preset's artefact guard.
"""

import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats
from threadpoolctl import threadpool_limits

from benchmarks import people, robustness
from benchmarks.peers import DECODERS, GUARDED_PEERS, PEERS, Decoder
from benchmarks.people import CALIBRATION_CHARACTERS, SHORT_SEQUENCES, Characters
from calibration.training import PREPROCESSING, training_set
from decoder.errors import SpellerError
from decoder.estimation.metrics import PAPER_TIMING, THRESHOLD, selection_seconds, spell, utility
from decoder.posterior import KeyPosterior
from decoder.recordings import Recording
from decoder.recordings.epochs import recorded_half_sequences

Split = tuple[Characters, Characters]
Figures = dict[str, Any]

_TITLES = {
    "akimpech_full": f"Akimpech, full calibration ({CALIBRATION_CHARACTERS} characters, every sequence)",
    "akimpech_short": f"Akimpech, short calibration ({CALIBRATION_CHARACTERS} characters, {SHORT_SEQUENCES} sequences)",
    "continuous": "Continuous recordings (each half tested on a fit to the other)",
}
_SEQUENCES_SHOWN = (1, 2, 3, 5, 10, 15)
_HEADLINES = ("hit_rate", "utility")
# Utility is charged at the GLASS paper's pace, whatever the recording's, so that it can be set beside the paper's.
_FLASH_MS = PAPER_TIMING.on_ms + PAPER_TIMING.off_ms


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--decoders", nargs="+", choices=DECODERS, default=list(DECODERS), metavar="NAME")
    parser.add_argument("--faults", action="store_true", help="also damage the Akimpech data, and fit to noise")


def run(arguments: Namespace) -> Figures:
    names = list(dict.fromkeys(["default", *arguments.decoders]))
    if any("toeplitz" in name for name in names) and not find_spec("toeplitzlda"):
        print("Leaving out toeplitz_lda. To add it: pip install --no-deps toeplitzlda blockmatrix", file=sys.stderr)
        names = [name for name in names if "toeplitz" not in name]
    measured: dict[str, dict[str, dict[str, Figures]]] = {}
    for protocol, person, name, splits in _protocols(arguments.data, names):
        print(f"{protocol} {person} {name}".ljust(60), end="\r", file=sys.stderr)
        measured.setdefault(protocol, {}).setdefault(name, {})[person] = measure(DECODERS[name], splits)
    result = {
        protocol: {name: _over_people(figures, by_name["default"]) for name, figures in by_name.items()}
        for protocol, by_name in measured.items()
    }
    for rows in result.values():
        rows["default"]["strongest_peer"] = strongest_peers(rows)
    train, test = people.bigp3bci(arguments.data, "Train"), people.bigp3bci(arguments.data, "Test")
    if pairs := [(train[person], runs) for person, runs in test.items() if person in train]:
        result["bigp3bci_test"] = {name: _online_runs(name, pairs) for name in names}
    if arguments.faults and "akimpech_full" in result:
        result |= robustness.run([characters for _, characters in people.akimpech(arguments.data)], names, measure)
    if not result:
        raise SpellerError(f"{arguments.data} has no akimpech, bnci2015_003, bigp3bci or bci2000 data. Set --data.")
    return result


def measure(decoder: Decoder, splits: Sequence[Split]) -> Figures:
    """One person's figures, pooled over the test characters of their splits."""
    evidence, seconds = [], []
    for train, test in splits:
        start = time.perf_counter()
        # At this size more threads only slow the peers down.
        with threadpool_limits(1, user_api="blas"):
            score = decoder(*train.half_sequences(), train.sfreq)
            seconds.append(time.perf_counter() - start)
            evidence.append(np.reshape([score(half) for half in test.half_sequences()[0]], test.epochs.shape[:4]))
    spelling = spell(np.concatenate(evidence), np.concatenate([test.targets for _, test in splits]))
    return spelling._asdict() | {
        "utility": utility(spelling.accuracy, selection_seconds(spelling.flashes)),
        "fit_s": float(np.mean(seconds)),
    }


def _preset(name: str) -> str:
    """The peers get the default preset's epochs: the 0.5-15 Hz and 32 Hz that the paper gives its peers."""
    return name if name in PREPROCESSING else "default"


def _protocols(data: Path, names: Sequence[str]) -> Iterator[tuple[str, str, str, list[Split]]]:
    for person, characters in people.akimpech(data):
        train, test = characters[:CALIBRATION_CHARACTERS], characters[CALIBRATION_CHARACTERS:]
        for name in names:
            yield "akimpech_full", person, name, [(train, test)]
            yield "akimpech_short", person, name, [(train.first_sequences(SHORT_SEQUENCES), test)]
    for person, recordings in people.continuous(data).items():
        cuts = {preset: people.cut(recordings, preset) for preset in set(map(_preset, names))}
        for name in names:
            if whole := cuts[_preset(name)]:
                first, second = whole[: len(whole) // 2], whole[len(whole) // 2 :]
                yield "continuous", person, name, [(first, second), (second, first)]


def _over_people(figures: dict[str, Figures], default: dict[str, Figures]) -> Figures:
    rows = list(figures.values())
    means: Figures = {key: float(np.mean([row[key] for row in rows])) for key in rows[0] if "by_" not in key}
    # Someone with fewer sequences keeps the accuracy of their last.
    curves = [row["accuracy_by_sequences"] for row in rows]
    padded = [np.pad(curve, (0, max(map(len, curves)) - len(curve)), "edge") for curve in curves]
    shared = [person for person in figures if person in default]
    return means | {
        "flash_ms": _FLASH_MS,
        "fit_s": float(np.median([row["fit_s"] for row in rows])),
        "accuracy_by_sequences": np.mean(padded, axis=0).tolist(),
        "default_ahead_by": {
            key: paired_interval([default[person][key] - figures[person][key] for person in shared])
            for key in _HEADLINES
        },
        "people": figures,
    }


def strongest_peers(rows: Figures) -> dict[str, str]:
    """For each headline measure, the peer that does best on it, whether bare or guarded."""
    peers = [name for name in rows if name in PEERS or name in GUARDED_PEERS]
    return {key: max(peers, key=lambda name: rows[name][key]) for key in _HEADLINES if peers}


def paired_interval(differences: Sequence[float]) -> dict[str, float | None]:
    """The mean with its 95% t interval, which takes at least two people."""
    mean = float(np.mean(differences))
    if len(differences) < 2:
        return {"mean": mean, "low": None, "high": None}
    reach = float(stats.t.ppf(0.975, len(differences) - 1) * stats.sem(differences))
    return {"mean": mean, "low": mean - reach, "high": mean + reach}


def _online_runs(name: str, pairs: Sequence[tuple[list[Recording], list[Recording]]]) -> Figures:
    """Fit on the Train runs. The Test runs end where the original system stopped, often forcing a best guess."""
    right, flashes = [], []
    for train, test in pairs:
        training = training_set(train, preset=_preset(name))
        whole = training.present.all(1)
        score = DECODERS[name](training.epochs[whole], training.targets[whole], training.preprocessing.sfreq)
        for recording in test:
            halves = recorded_half_sequences(recording, training.preprocessing, training.channels)
            for _, character in groupby(halves, lambda half: half.character):
                posterior = None
                for half in character:
                    posterior = posterior or KeyPosterior(len(half.trial.keys))
                    posterior.update(half.flashes, score(half.epochs))
                    if posterior.confidence >= THRESHOLD:
                        break
                right.append(posterior is not None and posterior.best == half.trial.target)
                flashes.append(half.shown)
    return {"right": sum(right), "of": len(right), "flashes": float(np.mean(flashes))}


def show(result: Figures) -> None:
    for protocol, title in _TITLES.items():
        if protocol in result:
            print(f"\n{title}; {len(result[protocol]['default']['people'])} people")
            _show_protocol(result[protocol])
    if "continuous" in result:
        print("\nHit rate by person")
        print(" " * 22 + "".join(f"{person:>15}" for person in result["continuous"]["default"]["people"]))
        for name, row in result["continuous"].items():
            print(f"{name:22}" + "".join(f"{person['hit_rate']:15.3f}" for person in row["people"].values()))
    if "bigp3bci_test" in result:
        print("\nbigP3BCI Test runs")
        for name, row in result["bigp3bci_test"].items():
            print(f"{name:22}{row['right']} of {row['of']}, {row['flashes']:.1f} flashes a character")
    if "faults" in result:
        robustness.show(result)


def _show_protocol(rows: Figures) -> None:
    def interval(ahead: Figures, digits: int) -> str:
        limits = "" if ahead["low"] is None else f" ({ahead['low']:.{digits}f} to {ahead['high']:.{digits}f})"
        return f"{ahead['mean']:+.{digits}f}{limits}"

    print(f"{'':22}{'hit':>6}{'bits/min':>10}{'right':>7}{'stated':>8}{'fit s':>7}   default's lead (95%): hit; bits")
    for name, row in rows.items():
        ahead = row["default_ahead_by"]
        lead = "" if name == "default" else f"   {interval(ahead['hit_rate'], 3)}; {interval(ahead['utility'], 1)}"
        print(
            f"{name:22}{row['hit_rate']:6.3f}{row['utility']:10.1f}{row['accuracy']:7.3f}"
            f"{row['confidence']:8.3f}{row['fit_s']:7.2f}{lead}"
        )
    print(f"Bits/min are at the GLASS paper's {_FLASH_MS} ms a flash.")
    for key, name in rows["default"]["strongest_peer"].items():
        lead = interval(rows[name]["default_ahead_by"][key], 3 if key == "hit_rate" else 1)
        print(f"The strongest peer in {key.replace('_', ' ')} is {name}. Default's lead: {lead}")
    counts = [count for count in _SEQUENCES_SHOWN if count <= len(rows["default"]["accuracy_by_sequences"])]
    print(f"{'sequences':22}" + "".join(f"{count:6}" for count in counts))
    for name, row in rows.items():
        print(f"{name:22}" + "".join(f"{row['accuracy_by_sequences'][count - 1]:6.2f}" for count in counts))
