"""Correct characters a minute in a simulation on real EEG, with and without early stopping and language."""

import re
from argparse import ArgumentParser, Namespace
from pathlib import Path

from benchmarks.people import AKIMPECH_FLASH_MS
from benchmarks.typing_conditions import (
    FULL,
    TYPISTS,
    Figures,
    Panel,
    look_away_from_continuous,
    not_attending,
    prediction_times,
    random_strings,
    remembering,
    replay,
    typists,
    without_supplement,
)
from benchmarks.typing_evidence import akimpech_evidence, bigp3bci_test_runs
from decoder.errors import SpellerError
from decoder.files.text import read_text
from speller.keyboard.intent import untypeable
from speller.keyboard.layouts import load_layout
from speller.language import load_language
from speller.text.keys import as_typed

CONDITIONS = (*TYPISTS, "no_supplement", "random_strings", "not_attending", "bigp3bci", "board")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--phrases", type=Path, metavar="FILE", help="one a line; default: DIR/text/aac_test_150.txt")
    parser.add_argument("--first", type=int, metavar="N", help="use only the first N phrases and random strings")
    parser.add_argument(
        "--conditions", nargs="+", choices=CONDITIONS, metavar="NAME", help=f"only some of: {', '.join(CONDITIONS)}"
    )
    parser.add_argument(
        "--tuning",
        action="store_true",
        help="touch no test data: type DIR/text/aac_dev.txt, on EEG cross-validated within the calibration",
    )
    parser.add_argument("--seed", type=int, default=0)


def run(arguments: Namespace) -> Figures:
    conditions = _chosen_conditions(arguments)
    path = arguments.phrases or _default_phrases(arguments)
    # The tuning set has punctuation, which the test set lacks.
    phrases = read_phrases(path, words_only=arguments.tuning and not arguments.phrases)[: arguments.first]
    panel = Panel(akimpech_evidence(arguments.data, tuning=arguments.tuning), arguments.seed)
    timing = prediction_times(phrases) if "board" in conditions else {}
    language = remembering(load_language(FULL.language, None))
    result = {
        "method": "a simulation on real EEG",
        "flash_ms": AKIMPECH_FLASH_MS,
        "tuning": arguments.tuning,
        "phrases_file": path.name,
        "phrases": len(phrases),
        **typists(panel, phrases, language, conditions),
    }
    if "no_supplement" in conditions:
        result["full_without_supplement"] = without_supplement(panel, phrases)
    if "random_strings" in conditions:
        result["random_strings"] = random_strings(panel, language, arguments.first)
    if "not_attending" in conditions:
        result["not_attending"] = not_attending(panel, phrases, language, result["chars_per_min"]["full"])
    if "bigp3bci" in conditions:
        runs = bigp3bci_test_runs(arguments.data)
        result["bigp3bci"] = {"no_language": replay(runs, None), "prior": replay(runs, language)} if runs else {}
        if runs and "not_attending" in conditions:
            rate, share = look_away_from_continuous(runs, phrases, language, arguments.seed)
            result["not_attending"]["false_per_10_min"]["continuous"] = rate
            result["not_attending"]["spells_with_any"]["continuous"] = share
    return result | timing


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
    if rates := result["chars_per_min"]:
        print(f"Correct characters a minute on {result['phrases']} phrases of {result['phrases_file']}:\n")
        print(" " * 8 + "".join(f"{name:>10}" for name in rates))
        for person, row in (*result["people"].items(), ("mean", rates)):
            print(f"{person:8}" + "".join(f"{rate:10.2f}" for rate in row.values()))
    print()
    for baseline in ("stopping", "fixed"):
        if ratio := result.get(f"full_over_{baseline}"):
            print(f"full is {ratio:.2f} times {baseline}.")
    if "full_without_supplement" in result:
        print(f"Without the conversational supplement, full is {result['full_without_supplement']:.2f}.")
    if random := result.get("random_strings"):
        print(
            f"On random strings full is {random['chars_per_min']['full']:.2f}. "
            f"Language costs {random['language_cost']:.1%}, "
            f"or {random['language_and_attention_cost']:.1%} together with the test for attention."
        )
    if away := result.get("not_attending"):
        print(f"The test for attention costs an attentive typist {away['cost_when_attending']:.1%}.")
        for name, rate in away["false_per_10_min"].items():
            print(f"False selections in ten minutes, {name.replace('_', ' ')}: {rate:.2f}")
    for name, runs in result.get("bigp3bci", {}).items():
        print(
            f"bigP3BCI Test runs, {name.replace('_', ' ')}: {runs['right']} of {runs['of']}, "
            f"{runs['flashes']:.1f} flashes a character"
        )
    if board := result.get("board_ms"):
        print(
            f"A board with suggestions takes {board['median']:.1f} ms (p99 {board['p99']:.1f}); "
            f"the language loads in {result['load_s']:.2f} s."
        )


def _chosen_conditions(arguments: Namespace) -> set[str]:
    if arguments.first is not None and arguments.first < 1:
        raise SpellerError("--first must be at least 1.")
    conditions = set(arguments.conditions or CONDITIONS)
    if arguments.tuning:
        if arguments.conditions and "bigp3bci" in conditions:
            raise SpellerError("The bigp3bci condition replays test runs. Leave out either it or --tuning.")
        conditions.discard("bigp3bci")
    # What the attention test costs is a share of the full rate.
    return conditions | {"full"} if "not_attending" in conditions else conditions


def _default_phrases(arguments: Namespace) -> Path:
    path = arguments.data / "text" / ("aac_dev.txt" if arguments.tuning else "aac_test_150.txt")
    if not path.is_file():
        raise SpellerError(f"There is no {path}. Name the data folder with --data, or other phrases with --phrases.")
    return path
