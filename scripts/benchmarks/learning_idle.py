"""EEG of people who were really not attending, and one person on three days: seven keys, flashed singly."""

import itertools
from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np
from msgspec import structs

from benchmarks.learning_stream import as_the_keyboard_asks
from benchmarks.people import IdleRuns
from benchmarks.typing_loop import RUN
from calibration.training import fit_training_set, training_set
from decoder.arrays import Floats
from decoder.learning import Learner
from decoder.markers import End, Flash, Stamped, Trial
from decoder.messages import Selection
from decoder.model import Model
from decoder.recordings import Recording
from decoder.recordings.epochs import recorded_half_sequences
from decoder.selecting import Selector
from decoder.settings import Settings
from decoder.signal.epochs import HalfSequence
from speller.replay import replay_offline
from speller.session.results import Result

Figures = dict[str, Any]

_HALF_AN_HOUR_S = 1800.0


def idle(people: dict[str, IdleRuns]) -> Figures:
    """Each person's model comes from their first attended run."""
    selected = {"frozen": 0, "with_a_model": 0, "from_nothing": 0}
    blocks, drops = 0, []
    straight_after: list[tuple[int, int, int]] = []
    for runs in people.values():
        model = fit_training_set(training_set([runs[0][1]]))
        for _, _, resting in runs:
            blocks += len(resting.trials)
            # Each file starts afresh, so that the stricter odds after an empty trial help as little as they can.
            decoders: tuple[Model | Learner, ...] = (model, Learner(model), Learner(None, model.channels))
            for name, decoder in zip(selected, decoders, strict=True):
                selected[name] += len(_replay([resting], decoder).selections)
        learner = Learner(model)
        _replay(_half_an_hour([resting for _, _, resting in runs]), learner)
        drops.append(_hit_rate(Learner(model), runs[1][1]) - _hit_rate(learner, runs[1][1]))
        straight_after += [_straight_after_typing(model, attended, resting) for _, attended, resting in runs[1:]]
    days = {person: _later_days(runs) for person, runs in people.items() if runs[-1][0] != runs[0][0]}
    return {
        "blocks": blocks,
        "selected": selected,
        "straight_after_typing": dict(
            zip(("blocks", "selected", "not_withdrawn"), np.sum(straight_after, axis=0).tolist(), strict=True)
        ),
        "hit_rate_lost": {"mean": fmean(drops), "most": max(drops)},
        "later_days": days,
    }


def _later_days(runs: IdleRuns) -> Figures:
    """A model from the first day, frozen and learning, on the attended blocks of the others."""
    first_day = runs[0][0]
    model = fit_training_set(training_set([attended for day, attended, _ in runs if day == first_day]))
    later = [attended for day, attended, _ in runs if day != first_day]
    results = {"frozen": _replay(later, model), "learning": _replay(later, Learner(model))}
    return {
        name: {"right": result.accuracy, "flashes": fmean(one.selection.flashes for one in result.outcomes)}
        for name, result in results.items()
    }


def _replay(recordings: list[Recording], model: Model | Learner) -> Result:
    return replay_offline(recordings, model, Settings(), attention=True)


def _half_an_hour(recordings: list[Recording]) -> list[Recording]:
    """Nobody has that much idle EEG, so it comes round again, with the flashes dealt to other keys."""
    rng, seconds = np.random.default_rng(0), 0.0
    chosen: list[Recording] = []
    while seconds < _HALF_AN_HOUR_S:
        for recording in recordings:
            chosen.append(recording if len(chosen) < len(recordings) else _dealt_again(recording, rng))
            seconds += len(recording.stamps) / recording.source.sfreq
    return chosen


def _dealt_again(recording: Recording, rng: np.random.Generator) -> Recording:
    n_keys = len(recording.trials[0].keys)
    markers = []
    keys: list[int] = []
    for time, marker in recording.markers:
        if isinstance(marker, Flash):
            keys = keys or rng.permutation(n_keys).tolist()
            marker = structs.replace(marker, keys=(keys.pop(),))
        markers.append(Stamped(time, marker))
    return replace(recording, markers=tuple(markers))


def _straight_after_typing(model: Model, attended: Recording, resting: Recording) -> tuple[int, int, int]:
    """A run's attended blocks and then its idle ones, by the keyboard's own rule, under which attention lasts.

    Return the number of idle blocks, how many selected a key, and how many of those were not withdrawn.
    """
    learner = Learner(model)
    selector, selections = Selector(learner), list[Selection]()
    for recording in (attended, resting):
        first_idle = len(selections)
        for halves in _blocks(recording, learner):
            trial = Trial(
                run=RUN, n=0, trial=len(selections), keys=halves[0].trial.keys, columns=halves[0].trial.columns
            )
            trial = as_the_keyboard_asks(trial, learner, selections[-1] if selections else None)
            events = selector.push(trial)
            for half in halves:
                decided = any(isinstance(event, Selection) for event in events)
                events += selector.push(replace(half, trial=trial))
                if decided:
                    break
            events += selector.push(End(run=RUN, n=0, trial=trial.trial, if_attended=True))
            selections += [event for event in events if isinstance(event, Selection)]
    selected = {one.trial for one in selections[first_idle:] if one.key is not None}
    withdrawn = {trial for one in selections for trial in one.withdrawn}
    return len(selections) - first_idle, len(selected), len(selected - withdrawn)


def _hit_rate(learner: Learner, recording: Recording) -> float:
    """How often a half-sequence adds most to the target, as the learner reads it and goes on learning."""
    hits = []
    for halves in _blocks(recording, learner):
        learner.open(structs.replace(halves[0].trial, target=None))
        before: Floats = np.ones(len(halves[0].trial.keys))
        for half in halves:
            after = learner.observe(half).probabilities
            hits.append((after / before).argmax() == half.trial.target)
            before = after
    return fmean(hits)


def _blocks(recording: Recording, learner: Learner) -> list[list[HalfSequence]]:
    halves = recorded_half_sequences(recording, learner.cutting, learner.channels)
    return [list(block) for _, block in itertools.groupby(halves, lambda half: half.character)]
