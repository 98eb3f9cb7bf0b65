"""Starting from nothing: how right the first characters are, and how good the model soon becomes."""

from statistics import fmean
from typing import Any

import numpy as np

from benchmarks.learning_stream import (
    PLAIN_KEYS,
    RUN,
    Stream,
    calibrated,
    from_nothing,
    run_trial,
    type_random_keys,
)
from benchmarks.people import CALIBRATION_CHARACTERS, SIDE, Characters
from benchmarks.umm import umm
from decoder.markers import Trial
from decoder.messages import Selection
from decoder.model import Model
from decoder.selecting import FrozenModel, Observer, Selector
from decoder.signal.levelling import Leveller
from decoder.stopping import StopRule

Figures = dict[str, Any]

FIRST_CHARACTERS = 16
_LAST_CHARACTERS = 4
# Selections, counted from the start, over which confidence is compared with accuracy.
_PHASES = {"1 to 4": slice(0, 4), "5 to 16": slice(4, 16), "later": slice(16, None)}


def copy_spelling(observer: Observer, characters: Characters) -> list[Selection]:
    """Each character once, with no language. A key is forced, and nothing after the early stop is seen."""
    selector, stop = Selector(observer), StopRule(attention_odds=0.0)
    return [
        run_trial(
            selector, Trial(run=RUN, n=0, trial=n, keys=PLAIN_KEYS, stop=stop), Stream(characters[n : n + 1]), key
        )
        for n, key in enumerate(_keys(characters))
    ]


def first_characters(people: dict[str, Characters]) -> Figures:
    """Means over people of the share of their first characters that are right."""
    rows = {name: _first_characters(characters[:FIRST_CHARACTERS]) for name, characters in people.items()}
    names = dict.fromkeys(name for row in rows.values() for name in row)
    means = {name: fmean(row[name] for row in rows.values() if name in row) for name in names}
    return means | {"each_after_revisions": sorted(row["after_revisions"] for row in rows.values()), "people": rows}


def _first_characters(characters: Characters) -> dict[str, float]:
    keys = np.array(_keys(characters))
    selections = copy_spelling(from_nothing(characters), characters)
    revisions = {revision.trial: revision.index for one in selections for revision in one.revisions}
    revised = keys == [revisions.get(one.trial, one.index) for one in selections]
    lengths = [one.flashes // SIDE for one in selections]
    figures = {
        "after_revisions": revised.mean(),
        "before_revisions": np.mean(keys == [one.index for one in selections]),
        "half_sequences": np.mean(lengths),
        "umm_same_flashes": np.mean(keys == umm(characters, lengths)),
        "umm_all_flashes": np.mean(keys == umm(characters, [2 * characters.epochs.shape[1]] * len(keys))),
    }
    # The frozen default needs labels, so it has the first half for calibration and is compared on the second.
    half = min(len(keys) // 2, CALIBRATION_CHARACTERS)
    frozen = copy_spelling(FrozenModel(calibrated(characters[:half])), characters[half:])
    figures |= {
        "second_half": revised[half:].mean(),
        "second_half_half_sequences": np.mean(lengths[half:]),
        "frozen_second_half": np.mean(keys[half:] == [one.index for one in frozen]),
        "frozen_half_sequences": np.mean([one.flashes / SIDE for one in frozen]),
    }
    return {name: float(value) for name, value in figures.items()}


def self_taught(people: dict[str, Characters]) -> Figures:
    """Type through all but the last four characters, then score those. Also compare confidence with accuracy."""
    hit_rates, runs = [], []
    for characters in people.values():
        earlier, last = characters[:-_LAST_CHARACTERS], characters[-_LAST_CHARACTERS:]
        learner, labelled = from_nothing(characters), calibrated(earlier)
        outcomes = type_random_keys(learner, Stream(earlier))
        learnt = learner.model()
        hit_rates.append((hit_rate(learnt, last) if learnt else 1 / SIDE, hit_rate(labelled, last)))
        # Where the person attended another key than the label says, nobody knows whether a selection was right.
        runs.append([(one, not set(one.characters) & set(labelled.left_out)) for one in outcomes if one.score])

    def calibration(phase: slice) -> dict[str, float]:
        judged = [one for run in runs for one, known in run[phase] if known]
        right, stated = [one.score > 0 for one in judged], [one.confidence for one in judged]
        return {"selections": len(judged), "right": fmean(right or [0]), "stated": fmean(stated or [0])}

    learnt_rate, labelled_rate = np.mean(hit_rates, axis=0).tolist()
    return {
        "hit_rate": {"learnt": learnt_rate, "labelled": labelled_rate},
        "confidence": {name: calibration(phase) for name, phase in _PHASES.items()},
    }


def hit_rate(model: Model, characters: Characters) -> float:
    level = Leveller(model.channel_rms)
    halves = zip(*characters.half_sequences(), strict=True)
    return fmean(model.log_evidence(level(epochs)).argmax() == target for epochs, target in halves)


def _keys(characters: Characters) -> list[int]:
    return [int(SIDE * row + column) for row, column in characters.targets]
