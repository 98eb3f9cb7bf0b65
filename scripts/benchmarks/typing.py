"""Correct characters a minute in a simulation on real EEG, with and without early stopping and language."""

import re
import shutil
from argparse import ArgumentParser, Namespace
from pathlib import Path

from benchmarks import people
from benchmarks.people import AKIMPECH_FLASH_MS, BIGP3BCI_FLASH_MS, IDLE_FLASH_MS
from benchmarks.prediction_memory import BlockingPredictor
from benchmarks.typing_conditions import (
    FULL,
    TYPISTS,
    Figures,
    Panel,
    akimpech_looking_away,
    at_pace,
    calling_for_help,
    not_attending,
    random_strings,
    replay,
    typists,
)
from benchmarks.typing_evidence import akimpech_evidence, bigp3bci_test_runs, idle_evidence, shifted_evidence
from benchmarks.typing_loop import Speller
from benchmarks.typing_process import board_times, flash_onsets
from decoder.errors import SpellerError
from decoder.files.text import read_text
from speller.keyboard.intent import untypeable
from speller.keyboard.layouts import load_layout
from speller.language import load_language
from speller.text.writing import as_typed

CONDITIONS = (*TYPISTS, "parts", "random_strings", "not_attending", "call_help", "bigp3bci", "board", "onsets")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--phrases", type=Path, metavar="FILE", help="one a line; default: DIR/text/aac_test_150.txt")
    parser.add_argument(
        "--first", type=int, metavar="N", help="use only the first N phrases, strings, spells and calls"
    )
    parser.add_argument(
        "--conditions", nargs="+", choices=CONDITIONS, metavar="NAME", help=f"only some of: {', '.join(CONDITIONS)}"
    )
    parser.add_argument(
        "--tuning",
        action="store_true",
        help="touch no test data: type DIR/text/aac_dev.txt, on EEG cross-validated within the calibration",
    )
    parser.add_argument("--store", type=Path, metavar="FILE", help="keep the network's outputs here for the next run")
    parser.add_argument("--seed", type=int, default=0)


def run(arguments: Namespace) -> Figures:
    conditions = _chosen_conditions(arguments)
    path = arguments.phrases or _default_phrases(arguments)
    # The tuning set has punctuation, which the test set lacks.
    phrases = read_phrases(path, words_only=arguments.tuning and not arguments.phrases)[: arguments.first]
    panel = Panel(akimpech_evidence(arguments.data, tuning=arguments.tuning), arguments.seed)
    language = load_language(FULL.language, None)
    full = Speller(FULL, language, BlockingPredictor(language, FULL.language, arguments.store))
    result = {
        "method": "a simulation on real EEG",
        "flash_ms": AKIMPECH_FLASH_MS,
        "tuning": arguments.tuning,
        "phrases_file": path.name,
        "phrases": len(phrases),
        **typists(panel, phrases, full, conditions),
    }
    runs = bigp3bci_test_runs(arguments.data) if "bigp3bci" in conditions else []
    if "random_strings" in conditions:
        result["random_strings"] = random_strings(panel, full, arguments.first)
    if "not_attending" in conditions:
        sources = {kind: (full, each) for kind, each in akimpech_looking_away(panel).items()}
        if runs:
            sources["continuous"] = at_pace(full, BIGP3BCI_FLASH_MS), [shifted_evidence(*one) for one in runs]
        if not arguments.tuning and (resting := people.idle(arguments.data)):
            sources["idle"] = at_pace(full, IDLE_FLASH_MS), list(map(idle_evidence, resting.values()))
        result["not_attending"] = not_attending(sources, phrases, arguments.seed, arguments.first)
    if "call_help" in conditions:
        result["call_help_s"] = calling_for_help(panel, phrases, full, arguments.first)
    if "bigp3bci" in conditions:
        result["bigp3bci"] = {"no_language": replay(runs, None), "prior": replay(runs, language)} if runs else {}
    if "board" in conditions:
        result |= board_times(phrases, next(iter(panel.people.values())), language, FULL)
    if "onsets" in conditions:
        result["flash_onsets"] = flash_onsets(language, FULL)
    return result


def read_phrases(path: Path, *, words_only: bool = False) -> list[str]:
    """One phrase a line, as the keyboard would type it. `words_only` keeps just letters and apostrophes."""
    word = r"[A-Z']+" if words_only else r"\S+"
    lines = [as_typed(line) for line in read_text(path).splitlines() if not line.lstrip().startswith("#")]
    phrases = [" ".join(words) for line in lines if (words := re.findall(word, line))]
    if not phrases:
        raise SpellerError(f"{path} has no phrases. Write one on each line.")
    if missing := untypeable(load_layout(FULL.keyboard), "".join(phrases)):
        raise SpellerError(f"The keyboard has no key for {' '.join(missing)}, which {path} uses. Take them out.")
    return phrases


def show(result: Figures) -> None:
    data = "tuning" if result["tuning"] else "test"
    print(f"This is {result['method']} ({data} characters), at {result['flash_ms']} ms a flash.")
    for figures in filter(None, (result, result.get("parts"))):
        _show_rates(figures, f"{result['phrases']} phrases of {result['phrases_file']}")
    for baseline in ("stopping", "fixed"):
        if ratio := result.get(f"full_over_{baseline}"):
            print(f"full is {ratio:.2f} times {baseline}.")
    if random := result.get("random_strings"):
        _show_rates(random, "random strings")
    for figure, by_kind in result.get("not_attending", {}).items():
        values = ", ".join(f"{kind} {value:.3g}" for kind, value in by_kind.items())
        print(f"Looking away, {figure}: {values}".replace("_", " "))
    for before, by_speller in result.get("call_help_s", {}).items():
        values = ", ".join(f"{name} {seconds['mean']:.1f} s" for name, seconds in by_speller.items())
        print(f"Call help when {before}: {values}".replace("_", " "))
    for name, runs in result.get("bigp3bci", {}).items():
        print(
            f"bigP3BCI Test runs, {name.replace('_', ' ')}: {runs['right']} of {runs['of']}, "
            f"{runs['flashes']:.1f} flashes a character"
        )
    if board := result.get("board_ms"):
        print(f"A board takes {board['median']:.0f} ms (p99 {board['p99']:.0f}) and {result['memory_mb']:.0f} MB.")
    for name, onsets in result.get("flash_onsets", {}).items():
        print(f"Flash onsets {name} the neural model: median {onsets['median_ms']:.2f} ms, p99 {onsets['p99_ms']:.2f}")


def _show_rates(figures: Figures, what: str) -> None:
    if not (rates := figures["chars_per_min"]):
        return
    print(f"\nCorrect characters a minute on {what}:\n")
    print(" " * 14 + "".join(f"  {name:>8}" for name in rates))
    for person, row in (*figures["people"].items(), ("mean", rates), ("slowest three", figures["slowest_three"])):
        print(f"{person:14}" + "".join(f"  {rate:{max(len(name), 8)}.2f}" for name, rate in row.items()))
    print()


def _chosen_conditions(arguments: Namespace) -> set[str]:
    if arguments.first is not None and arguments.first < 1:
        raise SpellerError("--first must be at least 1.")
    conditions = set(arguments.conditions or CONDITIONS)
    if not arguments.conditions and not shutil.which("Xvfb"):
        conditions.discard("onsets")
    if arguments.tuning:
        if arguments.conditions and "bigp3bci" in conditions:
            raise SpellerError("The bigp3bci condition replays test runs. Leave out either it or --tuning.")
        conditions.discard("bigp3bci")
    return conditions | {"full"} if "parts" in conditions else conditions


def _default_phrases(arguments: Namespace) -> Path:
    path = arguments.data / "text" / ("aac_dev.txt" if arguments.tuning else "aac_test_150.txt")
    if not path.is_file():
        raise SpellerError(f"There is no {path}. Name the data folder with --data, or other phrases with --phrases.")
    return path
