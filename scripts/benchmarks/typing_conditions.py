"""The conditions of the typing benchmark: who types what, with which parts of the speller."""

import functools
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from string import ascii_uppercase
from typing import Any

import numpy as np
from msgspec.structs import replace

from benchmarks.people import AKIMPECH_FLASH_MS, BIGP3BCI_FLASH_MS
from benchmarks.typing_evidence import unrelated_evidence
from benchmarks.typing_loop import Tally, best_fixed_sequences, look_away, type_phrases
from decoder.arrays import Floats
from decoder.model import Model
from decoder.recordings import Recording
from decoder.settings import LanguageSettings, Settings
from decoder.stopping import StopRule
from speller.keyboard.composer import Composer
from speller.language import LanguageModel, load_language
from speller.language.counts import Counts
from speller.language.english import load_english
from speller.language.user_words import UserWords
from speller.replay import replay_offline


def _at_pace(settings: Settings, flash_ms: float) -> Settings:
    """The same settings, with this long from one flash's onset to the next's."""
    return replace(settings, flash=replace(settings.flash, off_ms=flash_ms - settings.flash.on_ms))


# The defaults, with two exceptions. Nothing is learnt, because one person's phrases must not help the next.
# Flashes cost the time that they took in the recordings, because faster ones would have given other evidence.
FULL = _at_pace(Settings(language=LanguageSettings(learn=False)), AKIMPECH_FLASH_MS)
# Early stopping with no test for attention, at the threshold that suits it best.
_NO_ATTENTION_TEST = replace(FULL, stopping=StopRule(threshold=0.9, attention_odds=0.0))
_PRIOR = replace(FULL, language=replace(FULL.language, suggestions=False))
_RANDOM_STRINGS = 50
_SPELLS_AWAY = 20

TYPISTS = ("fixed", "stopping", "prior", "full")

Figures = dict[str, Any]


@dataclass(frozen=True)
class Panel:
    """The people who type: each one's evidence by name, as `akimpech_evidence` gives it."""

    evidence: dict[str, Floats]
    seed: int

    def type(self, texts: list[str], settings: Settings | None, language: LanguageModel | None) -> dict[str, Tally]:
        """Have everybody type the texts. With no settings, each has their own best fixed number of sequences."""
        return {
            person: type_phrases(texts, evidence, settings or _fixed(evidence), language, 1000 * self.seed + number)
            for number, (person, evidence) in enumerate(self.evidence.items())
        }


def typists(panel: Panel, phrases: list[str], language: LanguageModel, conditions: set[str]) -> Figures:
    """The rates on the phrases, from the plainest speller to the full one."""
    setups = {
        "fixed": (None, None),
        "stopping": (_NO_ATTENTION_TEST, None),
        "prior": (_PRIOR, language),
        "full": (FULL, language),
    }
    tallies = {name: panel.type(phrases, *setups[name]) for name in TYPISTS if name in conditions}
    figures: Figures = _rates(tallies) | {"counts": {name: _counts(each) for name, each in tallies.items()}}
    rates = figures["chars_per_min"]
    for baseline in ("stopping", "fixed"):
        if {"full", baseline} <= conditions:
            figures[f"full_over_{baseline}"] = _ratio(rates["full"], rates[baseline])
    return figures


def without_supplement(panel: Panel, phrases: list[str]) -> float:
    """The full rate without the model-written conversation in the language model."""
    plain_english = remembering(LanguageModel(load_english(), Counts(), UserWords(None)))
    return _rate(panel.type(phrases, FULL, plain_english))


def random_strings(panel: Panel, language: LanguageModel, first: int | None) -> Figures:
    """What language costs on text that it cannot predict, such as a password."""
    rng = np.random.default_rng(panel.seed)
    letters = list(ascii_uppercase)
    strings = ["".join(rng.choice(letters, rng.integers(5, 13))) for _ in range(_RANDOM_STRINGS)][:first]
    setups = {"stopping": (_NO_ATTENTION_TEST, None), "no_language": (FULL, None), "full": (FULL, language)}
    figures = _rates({name: panel.type(strings, *setup) for name, setup in setups.items()})
    rates = figures["chars_per_min"]
    return figures | {
        "language_cost": 1 - _ratio(rates["full"], rates["no_language"]),
        "language_and_attention_cost": 1 - _ratio(rates["full"], rates["stopping"]),
    }


def _fixed(evidence: Floats) -> Settings:
    rule = StopRule(early=False, max_sequences=best_fixed_sequences(evidence, FULL.flash), attention_odds=0.0)
    return replace(FULL, stopping=rule)


def not_attending(panel: Panel, phrases: list[str], language: LanguageModel, full_rate: float) -> Figures:
    """`shuffled` keeps the responses to targets but deals them to any key, as distractions would be."""
    figures: Figures = {"false_per_10_min": {}, "worst_person": {}, "spells_with_any": {}}
    for kind, kept in {"non_targets": slice(1, None), "shuffled": slice(None)}.items():
        outcomes = []
        for number, evidence in enumerate(panel.evidence.values()):
            flashes = evidence[..., kept].reshape(len(evidence), -1)
            outcomes.append(look_away(flashes, FULL, language, _spells(phrases), panel.seed + number))
        rates, shares = zip(*outcomes, strict=True)
        figures["false_per_10_min"][kind] = fmean(rates)
        figures["worst_person"][kind] = max(rates)
        figures["spells_with_any"][kind] = fmean(shares)
    untested_rate = _rate(panel.type(phrases, _NO_ATTENTION_TEST, language))
    return figures | {"cost_when_attending": 1 - _ratio(full_rate, untested_rate)}


def look_away_from_continuous(
    runs: list[tuple[Model, list[Recording]]], phrases: list[str], language: LanguageModel, seed: int
) -> tuple[float, float]:
    flashes = np.concatenate([unrelated_evidence(model, recordings) for model, recordings in runs])
    return look_away(flashes, _at_pace(FULL, BIGP3BCI_FLASH_MS), language, _spells(phrases) * 5, seed)


def _spells(phrases: Sequence[str]) -> list[str]:
    """The texts at which the typist looks away."""
    return [phrases[number % len(phrases)][:number] for number in range(_SPELLS_AWAY)]


def replay(runs: list[tuple[Model, list[Recording]]], language: LanguageModel | None) -> Figures:
    results = [replay_offline(recordings, model, FULL, language=language) for model, recordings in runs]
    outcomes = [outcome for result in results for outcome in result.outcomes]
    return {
        "typed": " ".join(result.typed for result in results),
        "right": sum(outcome.selection.key == outcome.wanted for outcome in outcomes),
        "of": len(outcomes),
        "flashes": fmean(outcome.selection.flashes for outcome in outcomes),
    }


def prediction_times(phrases: Sequence[str]) -> Figures:
    start = time.perf_counter()
    language = load_language(FULL.language, None)
    load_s = time.perf_counter() - start
    times = []
    for text in [phrase[:end] for phrase in phrases for end in range(len(phrase))][:1000]:
        composer = Composer(FULL, language, text)
        start = time.perf_counter()
        composer.board()
        times.append(1000 * (time.perf_counter() - start))
    return {"load_s": load_s, "board_ms": {"median": np.median(times), "p99": np.percentile(times, 99)}}


def remembering(language: LanguageModel) -> LanguageModel:
    """Everybody types the same phrases, so most predictions are needed many times."""
    language.predict = functools.lru_cache(5000)(language.predict)  # type: ignore[assignment, method-assign]
    return language


def _rates(tallies: dict[str, dict[str, Tally]]) -> Figures:
    """From tallies by condition and person: each condition's mean rate, and each person's rates."""
    by_person: dict[str, dict[str, float]] = defaultdict(dict)
    for condition, each in tallies.items():
        for person, tally in each.items():
            by_person[person][condition] = tally.chars_per_min
    return {"chars_per_min": {name: _rate(each) for name, each in tallies.items()}, "people": dict(by_person)}


def _rate(tallies: dict[str, Tally]) -> float:
    return fmean(tally.chars_per_min for tally in tallies.values())


def _ratio(rate: float, baseline: float) -> float:
    return rate / baseline if baseline else 0.0


def _counts(tallies: dict[str, Tally]) -> dict[str, int]:
    names = "characters", "trials", "misses", "abandoned"
    return {name: sum(getattr(tally, name) for tally in tallies.values()) for name in names}
