"""EEG of people who were really not attending, and one person on three days: seven keys, flashed singly."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
from msgspec import structs

from calibration.training import fit_training_set, training_set
from decoder.learning import Learner
from decoder.markers import Flash, Stamped
from decoder.model import Model
from decoder.recordings import Recording, read_recording
from decoder.recordings.epochs import recorded_half_sequences
from decoder.settings import Settings
from decoder.signal.levelling import Leveller
from speller.replay import replay_offline
from speller.session.results import Result

Figures = dict[str, Any]
# Each person's runs in order, as (day, attended blocks, idle blocks).
Runs = list[tuple[int, Recording, Recording]]

_HALF_AN_HOUR_S = 1800.0


def read_people(data: Path) -> dict[str, Runs]:
    people: dict[str, Runs] = defaultdict(list)
    for path in sorted(data.glob("idle/*_attended_raw.fif")):
        person, day, *_ = path.name.split("_")
        idle = path.with_name(path.name.replace("attended", "idle"))
        people[person].append((int(day.removeprefix("day")), read_recording(path), read_recording(idle)))
    return {person: sorted(runs, key=lambda run: run[0]) for person, runs in people.items() if len(runs) > 1}


def idle(people: dict[str, Runs]) -> Figures:
    """Each person's model comes from their first attended run."""
    selected = {"frozen": 0, "with_a_model": 0, "from_nothing": 0}
    blocks, drops = 0, []
    for runs in people.values():
        model = fit_training_set(training_set([runs[0][1]]))
        for _, _, resting in runs:
            blocks += len(resting.trials)
            # Each file starts afresh, so that the stricter odds after an empty trial help as little as they can.
            decoders = (model, Learner(model), Learner(None, model.channels))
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


def _later_days(runs: Runs) -> Figures:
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
    rng, chosen, seconds = np.random.default_rng(0), [], 0.0
    while seconds < _HALF_AN_HOUR_S:
        for recording in recordings:
            chosen.append(recording if len(chosen) < len(recordings) else _dealt_again(recording, rng))
            seconds += len(recording.stamps) / recording.source.sfreq
    return chosen


def _dealt_again(recording: Recording, rng: np.random.Generator) -> Recording:
    n_keys = len(recording.trials[0].keys)
    markers, keys = [], []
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
