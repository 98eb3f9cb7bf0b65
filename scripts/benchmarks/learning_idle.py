"""EEG of people who were really not attending, and one person on three days: seven keys, flashed singly."""

from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np
from msgspec import structs

from benchmarks.people import IdleRuns
from calibration.training import fit_training_set, training_set
from decoder.learning import Learner
from decoder.markers import Flash, Stamped
from decoder.model import Model
from decoder.recordings import Recording
from decoder.recordings.epochs import recorded_half_sequences
from decoder.settings import Settings
from decoder.signal.levelling import Leveller
from speller.replay import replay_offline
from speller.session.results import Result

Figures = dict[str, Any]

_HALF_AN_HOUR_S = 1800.0


def idle(people: dict[str, IdleRuns]) -> Figures:
    """Each person's model comes from their first attended run."""
    selected = {"frozen": 0, "with_a_model": 0, "from_nothing": 0}
    blocks, drops = 0, []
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
        drops.append(_hit_rate(model, runs[1][1]) - _hit_rate(learner.model() or model, runs[1][1]))
    days = {person: _later_days(runs) for person, runs in people.items() if runs[-1][0] != runs[0][0]}
    return {
        "blocks": blocks,
        "selected": selected,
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


def _hit_rate(model: Model, recording: Recording) -> float:
    level = Leveller(model.channel_rms)
    halves = recorded_half_sequences(recording, model.cutting, model.channels)
    return fmean(half.trial.target in half.flashes[model.log_evidence(level(half.epochs)).argmax()] for half in halves)
