"""Typing from nothing and learning while typing, on real EEG in recorded order, beside UMM and the frozen default."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from benchmarks import learning_calibration, learning_changes, learning_cold, learning_idle, learning_load, people
from benchmarks.learning_stream import calibrated
from benchmarks.learning_typing import first_minutes
from benchmarks.people import AKIMPECH_FLASH_MS, CALIBRATION_CHARACTERS
from benchmarks.prediction_memory import BlockingPredictor
from benchmarks.typing import read_phrases
from benchmarks.typing_conditions import FULL
from benchmarks.typing_loop import Speller
from decoder.errors import SpellerError
from speller.language import load_language

Figures = dict[str, Any]

PARTS = ("cold", "typing", "self_taught", "calibration", "changes", "idle", "load")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--phrases", type=Path, metavar="FILE", help="default: text/aac_test_150.txt in the data")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS), help="run these parts alone")
    parser.add_argument("--hours", type=float, default=8.0, help="simulated hours for the load")


def run(arguments: Namespace) -> Figures:
    result: Figures = {"flash_ms": AKIMPECH_FLASH_MS}
    with threadpool_limits(1, user_api="blas"):
        for part in (part for part in PARTS if part in arguments.only):
            print(f"Measuring {part}", file=sys.stderr)
            result |= _measure(part, arguments)
    return result


def _measure(part: str, arguments: Namespace) -> Figures:
    data = arguments.data
    if part == "load":
        return {"load": learning_load.load(arguments.hours)}
    if part == "idle":
        resting = people.idle(data)
        return {"idle": learning_idle.idle(resting)} if resting else {}
    if not (akimpech := dict(people.akimpech(data))):
        raise SpellerError(f"{data} has no Akimpech recordings. Name the folder of real recordings with --data.")
    if part == "cold":
        cold = learning_cold.first_characters(akimpech)
        cuts = {name: people.cut(recordings, "default") for name, recordings in people.continuous(data).items()}
        continuous = {name: characters for name, characters in cuts.items() if characters}
        return {
            "cold_accuracy": cold["after_revisions"],
            "cold_accuracy_before_revisions": cold["before_revisions"],
            "cold": cold,
            "cold_continuous": learning_cold.first_characters(continuous) if continuous else {},
        }
    if part == "typing":
        phrases = read_phrases(arguments.phrases or data / "text" / "aac_test_150.txt")
        language = load_language(FULL.language, None)
        return first_minutes(akimpech, phrases, Speller(FULL, language, BlockingPredictor(language, FULL.language)))
    if part == "self_taught":
        return learning_cold.self_taught(akimpech)
    models = {name: calibrated(characters[:CALIBRATION_CHARACTERS]) for name, characters in akimpech.items()}
    if part == "calibration":
        return {"self_ending_calibration": learning_calibration.self_ending(akimpech, models)}
    later = {name: (models[name], characters[CALIBRATION_CHARACTERS:]) for name, characters in akimpech.items()}
    return {"changes": learning_changes.recovery(later)}


def show(result: Figures, indent: int = 0) -> None:
    """Everything but the figures for each person, which --json has."""
    for name, value in result.items():
        label = " " * indent + name.replace("_", " ")
        if name == "people" or name.endswith("by_person"):
            continue
        if isinstance(value, dict):
            print(label)
            show(value, indent + 2)
        else:
            numbers = value if isinstance(value, list) else [value]
            print(f"{label:40}" + " ".join(f"{number:.4g}" for number in numbers))
