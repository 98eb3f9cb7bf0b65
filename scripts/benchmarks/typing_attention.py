"""What is typed while the typist looks away, and how long it takes them to call for help."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from benchmarks.people import SIDE
from benchmarks.typing_evidence import Person
from benchmarks.typing_loop import Brain, Sitting, Speller, Tally, attending, type_phrase
from decoder.arrays import Floats
from speller.output import Speak
from speller.text import keys as k

_SPELL_S = 600.0
# Trying for a key is given up after this long, and that time counts.
_PATIENCE_S = 600.0
_CLEARING = (k.NEW_MESSAGE, k.DELETE_WORD)

BEFORE_CALLING = ("typing", "resting", "asleep")


@dataclass
class Spells:
    """Totals over ten-minute spells of looking away.

    `left` are the false selections that changed the text and were not withdrawn. `grave` counts the spells in which
    something was spoken or cleared, and `lost` those that began with the withdrawal of an attended selection.
    """

    count: int = 0
    selected: int = 0
    left: int = 0
    with_any: int = 0
    grave: int = 0
    lost: int = 0


def look_away(person: Person, flashes: Floats, speller: Speller, phrases: Sequence[str], seed: int) -> Spells:
    """For each phrase, type and then look away for ten minutes, with sleep turned off.

    The spells begin in turn a third and two thirds through the phrase, at its end, where Speak is likeliest, and after
    Speak, where New message is. `flashes` is [stretches, flashes] of evidence, dealt out to rows and columns at random.
    """
    settings = speller.settings
    speller = speller._replace(settings=replace(settings, keyboard=replace(settings.keyboard, sleep_after_s=0.0)))
    rng, spells = np.random.default_rng(seed), Spells()
    for number, phrase in enumerate(phrases):
        sitting, thirds = Sitting(speller, person), number % 4 + 1
        type_phrase(sitting, phrase[: max(len(phrase) * thirds // 3, 1)].rstrip(), person, rng, Tally())
        if thirds > 3:
            _select(sitting, k.SPEAK, person, rng)
        _spell(sitting, flashes, rng, spells)
    return spells


def seconds_to_call(person: Person, speller: Speller, before: str, phrase: str, seed: int) -> float:
    """From wanting help to the alarm. The typist has typed half the phrase, and then done as `before` says."""
    rng, sitting = np.random.default_rng(seed), Sitting(speller, person)
    type_phrase(sitting, phrase[: len(phrase) // 2].rstrip(), person, rng, Tally())
    non_targets = person.evidence[..., 1:].reshape(len(person.evidence), -1)
    while before == "resting" and not sitting.composer.unheard and not sitting.composer.asleep:
        sitting.step(_away(non_targets, rng))
    if before == "asleep":
        sitting.composer.rest(True)
    sitting.composer.silence()
    return _select(sitting, k.HELP, person, rng)


def _select(sitting: Sitting, key: str, person: Person, rng: np.random.Generator) -> float:
    """Go for a key, turning pages to it, until it has taken effect. Return the seconds."""
    seconds = 0.0
    while seconds < _PATIENCE_S:
        keys = sitting.composer.board().keys
        wanted = next(keys.index(one) for one in (key, k.NEXT_PAGE, k.WAKE) if one in keys)
        selection, actions, took = sitting.step(attending(person.evidence, wanted, rng))
        seconds += took
        if selection.key == key and actions:
            break
    return seconds


def _spell(sitting: Sitting, flashes: Floats, rng: np.random.Generator, spells: Spells) -> None:
    composer, seconds = sitting.composer, 0.0
    false_trials, standing, grave, lost = set(), set(), False, False
    while seconds < _SPELL_S:
        text = composer.text
        selection, actions, took = sitting.step(_away(flashes, rng))
        seconds += took
        if selection.key is not None:
            false_trials.add(selection.trial)
        if selection.key is not None and composer.text != text:
            standing.add(selection.trial)
        standing -= set(selection.withdrawn)
        lost |= composer.text != text and not false_trials.issuperset(selection.withdrawn)
        grave |= selection.key in _CLEARING or any(isinstance(action, Speak) for action in actions)
        if composer.asleep:
            composer.rest(False)
    spells.count += 1
    spells.selected += len(false_trials)
    spells.left += len(standing)
    spells.with_any += bool(standing)
    spells.grave += grave
    spells.lost += lost


def _away(flashes: Floats, rng: np.random.Generator) -> Brain:
    """One stretch after another, so that no flash comes twice in a trial."""
    first = int(rng.integers(len(flashes)))
    stretches = (flashes[number % len(flashes)] for number in itertools.count(first))
    halves = itertools.chain.from_iterable(rng.permutation(stretch).reshape(-1, SIDE) for stretch in stretches)
    return lambda axis: next(halves)
