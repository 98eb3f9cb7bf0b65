"""The conditions of the typing benchmark: who types what, with which parts of the speller."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import astuple, dataclass, fields
from statistics import fmean, median
from string import ascii_uppercase
from typing import Any
from unittest.mock import patch

import numpy as np
from msgspec.structs import replace

from benchmarks.people import AKIMPECH_FLASH_MS
from benchmarks.typing_attention import BEFORE_CALLING, Spells, look_away, seconds_to_call
from benchmarks.typing_evidence import Person
from benchmarks.typing_loop import Speller, Tally, best_fixed_sequences, type_phrases
from decoder.arrays import Floats
from decoder.model import Model
from decoder.recordings import Recording
from decoder.settings import LanguageSettings, Settings
from speller.keyboard import priors
from speller.language import LanguageModel
from speller.replay import replay_offline
from speller.text import keys as k

Figures = dict[str, Any]


def changed(speller: Speller, section: str, **values: object) -> Speller:
    """The same speller with other values in one section of its settings."""
    settings = speller.settings
    return speller._replace(settings=replace(settings, **{section: replace(getattr(settings, section), **values)}))


def at_pace(speller: Speller, flash_ms: float) -> Speller:
    """The same speller, with this long from one flash's onset to the next's."""
    return changed(speller, "flash", off_ms=flash_ms - speller.settings.flash.on_ms)


# The defaults, with two exceptions. Nothing is learnt, because one person's phrases must not help the next.
# Flashes cost the time that they took in the recordings, because faster ones would have given other evidence.
FULL = at_pace(Speller(Settings(language=LanguageSettings(learn=False))), AKIMPECH_FLASH_MS).settings

TYPISTS = ("fixed", "stopping", "prior", "full")
_RANDOM_STRINGS = 50
_SPELLS_AWAY = 40
_CALLS = 40
_SLOWEST = 3


@dataclass(frozen=True)
class Panel:
    """The people who type, by name."""

    people: dict[str, Person]
    seed: int

    def type(self, texts: list[str], speller: Speller, *, fixed: bool = False) -> dict[str, Tally]:
        """Have everybody type the texts. With `fixed`, each has their own best fixed number of sequences."""
        print(f"{len(self.people)} people type {len(texts)} texts", file=sys.stderr)
        typists = [(person, _fixed(speller, person) if fixed else speller) for person in self.people.values()]
        return dict(zip(self.people, type_phrases(texts, typists, self.seed), strict=True))


def steps_to(full: Speller) -> dict[str, Speller]:
    """From release 1's rules to the full speller, adding one part at a time."""
    forgiving = changed(full._replace(predictor=None), "language", longest=1)
    doubting = changed(forgiving, "language", mend=False)
    stopping = changed(doubting._replace(neighbours=False), "flash", order="alternate")
    return {
        "release_1_rules": changed(stopping, "stopping", by_cost=False, least_confidence=0.0),
        "stop_when_it_pays": stopping,
        "flash_what_is_in_doubt": doubting,
        "forgive_errors": forgiving,
        "predict_better": full,
    }


def typists(panel: Panel, phrases: list[str], full: Speller, conditions: set[str]) -> Figures:
    """The rates on the phrases, from the plainest speller to the full one."""
    plain = _plain(full)
    spellers = {"fixed": plain, "stopping": plain, "prior": changed(full, "language", suggestions=False), "full": full}
    tallies = {
        name: panel.type(phrases, spellers[name], fixed=name == "fixed") for name in TYPISTS if name in conditions
    }
    figures = _rates(tallies)
    rates = figures["chars_per_min"]
    for baseline in ("stopping", "fixed"):
        if {"full", baseline} <= conditions:
            figures[f"full_over_{baseline}"] = _ratio(rates["full"], rates[baseline])
    if "parts" in conditions:
        steps = steps_to(full).items()
        figures["parts"] = _rates(
            {name: tallies["full"] if one is full else panel.type(phrases, one) for name, one in steps}
        )
    return figures


def random_strings(panel: Panel, full: Speller, first: int | None) -> Figures:
    """What language costs on text that it cannot predict, such as a password."""
    rng = np.random.default_rng(panel.seed)
    letters = list(ascii_uppercase)
    strings = ["".join(rng.choice(letters, rng.integers(5, 13))) for _ in range(_RANDOM_STRINGS)][:first]
    spellers = {
        "stopping": _plain(full),
        "no_language": Speller(full.settings),
        "full": full,
    }
    with _release_1_priors():
        tallies = {"release_1_rules": panel.type(strings, steps_to(full)["release_1_rules"])}
    figures = _rates(tallies | {name: panel.type(strings, speller) for name, speller in spellers.items()})
    rates = figures["chars_per_min"]
    return figures | {
        "language_cost": 1 - _ratio(rates["full"], rates["no_language"]),
        "language_and_attention_cost": 1 - _ratio(rates["full"], rates["stopping"]),
    }


def akimpech_looking_away(panel: Panel) -> dict[str, list[tuple[Person, Floats]]]:
    """`shuffled` keeps the responses to targets but deals them to any key, as distractions would be."""
    return {
        kind: [(one, one.evidence[..., kept].reshape(len(one.evidence), -1)) for one in panel.people.values()]
        for kind, kept in {"non_targets": slice(1, None), "shuffled": slice(None)}.items()
    }


def not_attending(
    sources: dict[str, tuple[Speller, list[tuple[Person, Floats]]]],
    phrases: Sequence[str],
    seed: int,
    first: int | None,
) -> Figures:
    """For each kind of EEG, a speller at its pace and each person with their evidence when looking away."""
    figures: Figures = defaultdict(dict)
    some_phrases = [phrases[number % len(phrases)] for number in range(_SPELLS_AWAY)][:first]
    for kind, (speller, people) in sources.items():
        each = [look_away(*one, speller, some_phrases, seed + number) for number, one in enumerate(people)]
        total = Spells(*map(sum, zip(*map(astuple, each), strict=True)))
        figures["spells"][kind] = total.count
        figures["false_per_10_min"][kind] = total.left / total.count
        figures["before_withdrawal"][kind] = total.selected / total.count
        figures["worst_person"][kind] = max(spells.left / spells.count for spells in each)
        figures["spells_with_any"][kind] = total.with_any / total.count
        figures["spells_that_speak_or_clear"][kind] = total.grave / total.count
        figures["spells_that_withdraw_a_real_selection"][kind] = total.lost / total.count
    return dict(figures)


def calling_for_help(panel: Panel, phrases: Sequence[str], full: Speller, first: int | None) -> Figures:
    """Seconds to the alarm, over all people's calls, by what the typist was doing before."""
    figures: Figures = defaultdict(dict)
    calls = range(_CALLS)[:first]
    for name, speller in {"release_1_rules": steps_to(full)["release_1_rules"], "full": full}.items():
        for before in BEFORE_CALLING:
            with nullcontext() if speller is full else _release_1_priors():
                seconds = [
                    seconds_to_call(person, speller, before, phrases[call % len(phrases)], 1000 * panel.seed + call)
                    for call in calls
                    for person in panel.people.values()
                ]
            figures[before][name] = {"mean": fmean(seconds), "median": median(seconds)}
    return dict(figures)


def replay(runs: list[tuple[Model, list[Recording]]], language: LanguageModel | None) -> Figures:
    results = [replay_offline(recordings, model, FULL, language=language) for model, recordings in runs]
    outcomes = [outcome for result in results for outcome in result.outcomes]
    return {
        "typed": " ".join(result.typed for result in results),
        "right": sum(outcome.selection.key == outcome.wanted for outcome in outcomes),
        "of": len(outcomes),
        "flashes": fmean(outcome.selection.flashes for outcome in outcomes),
    }


def mean_rate(tallies: dict[str, Tally]) -> float:
    return fmean(tally.chars_per_min for tally in tallies.values())


def _release_1_priors() -> AbstractContextManager[object]:
    """They have no setting, so their constants are put back for a while."""
    commands = priors._COMMANDS | {k.HELP: priors._OTHER_COMMAND}
    after_rest = commands[k.NEXT_PAGE]
    return patch.multiple(priors, _FLOOR=0.2, _COMMANDS=commands, _PENDING=1.0, _NEXT_PAGE_AFTER_REST=after_rest)


def _plain(full: Speller) -> Speller:
    """Alternate rows and columns, with no language and no test for attention, at the threshold that suits it best."""
    first = steps_to(full)["release_1_rules"]._replace(language=None)
    return changed(first, "stopping", threshold=0.9, attention_odds=0.0)


def _fixed(speller: Speller, person: Person) -> Speller:
    sequences = best_fixed_sequences(person.evidence, speller.settings.flash)
    return changed(speller, "stopping", early=False, max_sequences=sequences)


def _rates(tallies: dict[str, dict[str, Tally]]) -> Figures:
    """From tallies by condition and person: each condition's mean rate and counts, and each person's rates."""
    by_person: dict[str, dict[str, float]] = defaultdict(dict)
    for condition, each in tallies.items():
        for person, tally in each.items():
            by_person[person][condition] = tally.chars_per_min
    return {
        "chars_per_min": {name: mean_rate(each) for name, each in tallies.items()},
        "slowest_three": {name: _slowest(each) for name, each in tallies.items()},
        "people": dict(by_person),
        "counts": {name: _counts(each) for name, each in tallies.items()},
    }


def _slowest(tallies: dict[str, Tally]) -> float:
    return fmean(sorted(tally.chars_per_min for tally in tallies.values())[:_SLOWEST])


def _ratio(rate: float, baseline: float) -> float:
    return rate / baseline if baseline else 0.0


def _counts(tallies: dict[str, Tally]) -> dict[str, float]:
    return {field.name: sum(getattr(tally, field.name) for tally in tallies.values()) for field in fields(Tally)}
