"""Correct characters a minute in a simulation on real EEG, with and without early stopping and language."""

import functools
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from string import ascii_uppercase
from typing import Any

import numpy as np
from msgspec.structs import replace

from benchmarks.typing_evidence import akimpech_evidence, bigp3bci_test_runs, unrelated_evidence
from benchmarks.typing_loop import Tally, best_fixed_sequences, look_away, type_phrases
from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.files.text import read_text
from decoder.model import Model
from decoder.recordings import Recording
from decoder.settings import LanguageSettings, Settings
from decoder.stopping import StopRule
from speller.keyboard.composer import Composer
from speller.keyboard.intent import untypeable
from speller.keyboard.layouts import load_layout
from speller.language import LanguageModel, load_language
from speller.language.counts import Counts
from speller.language.english import load_english
from speller.language.user_words import UserWords
from speller.replay import replay_offline
from speller.text.keys import as_typed

# The defaults, except that nothing is learnt: one person's phrases must not help the next.
_FULL = Settings(language=LanguageSettings(learn=False))
# Early stopping with no test for attention, at the threshold that suits it best.
_UNGUARDED = replace(_FULL, stopping=StopRule(threshold=0.9, attention_odds=0.0))
_PRIOR = replace(_FULL, language=replace(_FULL.language, suggestions=False))
_RANDOM_STRINGS = 50
_SPELLS_AWAY = 20


def add_arguments(parser: ArgumentParser) -> None:
    phrases = Path(__file__).with_name("typing_phrases.txt")
    parser.add_argument("--phrases", type=Path, default=phrases, metavar="FILE", help="one phrase a line")
    parser.add_argument("--seed", type=int, default=0)


def run(arguments: Namespace) -> dict[str, Any]:
    phrases = read_phrases(arguments.phrases)
    people = akimpech_evidence(arguments.data)
    timing = _prediction_times(phrases)
    language = _remembering(load_language(_FULL.language, None))
    result = measure(phrases, people, language, arguments.seed)
    result["bigp3bci"] = {}
    if runs := bigp3bci_test_runs(arguments.data):
        result["bigp3bci"] = {"no_language": _replay(runs, None), "prior": _replay(runs, language)}
        flashes = np.concatenate([unrelated_evidence(model, recordings) for model, recordings in runs])
        rate, share = look_away(flashes, _FULL, language, _spells(phrases) * 5, arguments.seed)
        result["not_attending"]["false_per_10_min"]["continuous"] = rate
        result["not_attending"]["spells_with_any"]["continuous"] = share
    return result | timing


def measure(phrases: list[str], people: dict[str, Floats], language: LanguageModel, seed: int) -> dict[str, Any]:
    """The closed-loop figures. Rates are means over people."""

    def typed(texts: list[str], settings: Settings | None, model: LanguageModel | None) -> list[Tally]:
        return [
            type_phrases(texts, evidence, settings or _fixed(evidence), model, 1000 * seed + number)
            for number, evidence in enumerate(people.values())
        ]

    tallies = {
        "fixed": typed(phrases, None, None),
        "stopping": typed(phrases, _UNGUARDED, None),
        "prior": typed(phrases, _PRIOR, language),
        "full": typed(phrases, _FULL, language),
    }
    rates = {name: _rate(each) for name, each in tallies.items()}
    plain_english = _remembering(LanguageModel(load_english(), Counts(), UserWords(None)))
    rng = np.random.default_rng(seed)
    strings = ["".join(rng.choice(list(ascii_uppercase), rng.integers(5, 13))) for _ in range(_RANDOM_STRINGS)]
    random = {
        "stopping": _rate(typed(strings, _UNGUARDED, None)),
        "no_language": _rate(typed(strings, _FULL, None)),
        "full": _rate(typed(strings, _FULL, language)),
    }
    return {
        "method": "a simulation on real EEG",
        "phrases": len(phrases),
        "chars_per_min": rates,
        "full_over_stopping": _ratio(rates["full"], rates["stopping"]),
        "full_over_fixed": _ratio(rates["full"], rates["fixed"]),
        "full_without_supplement": _rate(typed(phrases, _FULL, plain_english)),
        "people": {
            person: {name: each[number].chars_per_min for name, each in tallies.items()}
            for number, person in enumerate(people)
        },
        "counts": {name: _counts(each) for name, each in tallies.items()},
        "random_strings": {
            "chars_per_min": random,
            "language_cost": 1 - _ratio(random["full"], random["no_language"]),
            "language_and_attention_cost": 1 - _ratio(random["full"], random["stopping"]),
        },
        "not_attending": {
            **_not_attending(list(people.values()), language, _spells(phrases), seed),
            "cost_when_attending": 1 - _ratio(rates["full"], _rate(typed(phrases, _UNGUARDED, language))),
        },
    }


def read_phrases(path: Path) -> list[str]:
    lines = (" ".join(as_typed(line).split()) for line in read_text(path).splitlines())
    phrases = [line for line in lines if line and not line.startswith("#")]
    if not phrases:
        raise SpellerError(f"{path} has no phrases. Write one on each line.")
    if missing := untypeable(load_layout(_FULL.keyboard), "".join(phrases)):
        raise SpellerError(f"The keyboard has no key for {' '.join(missing)}, which {path} uses. Take them out.")
    return phrases


def show(result: dict[str, Any]) -> None:
    rates, random, away = result["chars_per_min"], result["random_strings"], result["not_attending"]
    print(f"Correct characters a minute on {result['phrases']} phrases. This is {result['method']}.\n")
    print(" " * 8 + "".join(f"{name:>10}" for name in rates))
    for person, row in (*result["people"].items(), ("mean", rates)):
        print(f"{person:8}" + "".join(f"{rate:10.2f}" for rate in row.values()))
    print(
        f"\nfull is {result['full_over_stopping']:.2f} times stopping and {result['full_over_fixed']:.2f} times fixed."
    )
    print(f"Without the conversational supplement, full is {result['full_without_supplement']:.2f}.")
    print(
        f"On random strings language costs {random['language_cost']:.1%}, "
        f"or {random['language_and_attention_cost']:.1%} together with the test for attention."
    )
    print(f"The test for attention costs an attentive typist {away['cost_when_attending']:.1%}.")
    for name, rate in away["false_per_10_min"].items():
        print(f"False selections in ten minutes, {name.replace('_', ' ')}: {rate:.2f}")
    for name, replay in result["bigp3bci"].items():
        print(
            f"bigP3BCI Test runs, {name.replace('_', ' ')}: {replay['right']} of {replay['of']}, "
            f"{replay['flashes']:.1f} flashes a character"
        )
    board = result["board_ms"]
    print(
        f"A board with suggestions takes {board['median']:.1f} ms (p99 {board['p99']:.1f}); "
        f"the language loads in {result['load_s']:.2f} s."
    )


def _fixed(evidence: Floats) -> Settings:
    rule = StopRule(early=False, max_sequences=best_fixed_sequences(evidence, _FULL.flash), attention_odds=0.0)
    return replace(_FULL, stopping=rule)


def _not_attending(people: list[Floats], language: LanguageModel, texts: list[str], seed: int) -> dict[str, Any]:
    """`shuffled` keeps the responses to targets but deals them to any key, as distractions would be."""
    kinds = {"non_targets": slice(1, None), "shuffled": slice(None)}
    outcomes = {
        name: np.array(
            [
                look_away(evidence[..., flashes].reshape(len(evidence), -1), _FULL, language, texts, seed + number)
                for number, evidence in enumerate(people)
            ]
        )
        for name, flashes in kinds.items()
    }
    return {
        "false_per_10_min": {name: each[:, 0].mean() for name, each in outcomes.items()},
        "worst_person": {name: each[:, 0].max() for name, each in outcomes.items()},
        "spells_with_any": {name: each[:, 1].mean() for name, each in outcomes.items()},
    }


def _spells(phrases: Sequence[str]) -> list[str]:
    """The texts at which the typist looks away."""
    return [phrases[number % len(phrases)][:number] for number in range(_SPELLS_AWAY)]


def _replay(runs: list[tuple[Model, list[Recording]]], language: LanguageModel | None) -> dict[str, Any]:
    results = [replay_offline(recordings, model, _FULL, language=language) for model, recordings in runs]
    outcomes = [outcome for result in results for outcome in result.outcomes]
    return {
        "typed": " ".join(result.typed for result in results),
        "right": sum(outcome.selection.key == outcome.wanted for outcome in outcomes),
        "of": len(outcomes),
        "flashes": fmean(outcome.selection.flashes for outcome in outcomes),
    }


def _prediction_times(phrases: Sequence[str]) -> dict[str, Any]:
    start = time.perf_counter()
    language = load_language(_FULL.language, None)
    load_s = time.perf_counter() - start
    times = []
    for text in [phrase[:end] for phrase in phrases for end in range(len(phrase))][:1000]:
        composer = Composer(_FULL, language, text)
        start = time.perf_counter()
        composer.board()
        times.append(1000 * (time.perf_counter() - start))
    return {"load_s": load_s, "board_ms": {"median": np.median(times), "p99": np.percentile(times, 99)}}


def _remembering(language: LanguageModel) -> LanguageModel:
    """Everybody types the same phrases, so most predictions are needed many times."""
    language.predict = functools.lru_cache(5000)(language.predict)  # type: ignore[assignment, method-assign]
    return language


def _rate(tallies: Sequence[Tally]) -> float:
    return fmean(tally.chars_per_min for tally in tallies)


def _ratio(rate: float, baseline: float) -> float:
    return rate / baseline if baseline else 0.0


def _counts(tallies: Sequence[Tally]) -> dict[str, int]:
    return {
        name: sum(getattr(tally, name) for tally in tallies) for name in ("characters", "trials", "misses", "abandoned")
    }
