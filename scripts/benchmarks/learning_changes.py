"""Recovery from an abrupt change, against the same person on the same half-sequences with no change."""

from collections.abc import Callable
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from benchmarks.learning_stream import PLAIN_KEYS, RUN, Exhausted, Stream, run_trial
from benchmarks.people import AKIMPECH_FLASH_MS, SIDE, Characters
from decoder.arrays import Floats
from decoder.learning import Learner
from decoder.markers import Trial
from decoder.model import Model
from decoder.selecting import FrozenModel, Observer, Selector
from decoder.settings import Settings

Fault = Callable[[Floats], Floats]

RECOVERY_S = 180.0
# Each person's stream is followed for this many characters of their recording, which everybody has.
_CHARACTERS = 8
_EPOCH_S = 0.8


class Outcome(NamedTuple):
    """`start` is the half-sequence at which the trial began. `score` is 1 if right, -1 if wrong and 0 for nothing."""

    start: int
    seconds: float
    score: int


def faults(model: Model, sfreq: float, person: int) -> dict[str, Fault]:
    """The swap is of the electrodes that the model needs most and least. The dead one differs from person to person."""
    importance = np.abs((model.readout.coefficients * model.response).sum(1))
    strongest, weakest = int(importance.argmax()), int(importance.argmin())
    order = np.arange(len(importance))
    order[[strongest, weakest]] = weakest, strongest

    def without(electrode: int) -> Fault:
        return lambda epochs: epochs * (np.arange(len(order)) != electrode)[:, None]

    def later(epochs: Floats) -> Floats:
        times = np.arange(epochs.shape[-1]) / sfreq
        return CubicSpline(times, epochs, axis=-1)((times - 0.04).clip(0))

    return {
        "reversed_sign": lambda epochs: -epochs,
        "swapped_electrodes": lambda epochs: epochs[:, order],
        "new_reference": lambda epochs: epochs - epochs[:, [weakest]],
        "dead_electrode": without(person % len(order)),
        "dead_best_electrode": without(strongest),
        "display_delay": later,
    }


def type_random_keys(observer: Observer, stream: Stream) -> list[Outcome]:
    """With the default stopping rule and no language, until the stream ends."""
    settings, selector, rng = Settings(), Selector(observer), np.random.default_rng(0)
    outcomes: list[Outcome] = []
    while True:
        trial = Trial(run=RUN, n=0, trial=len(outcomes), keys=PLAIN_KEYS, stop=settings.stopping)
        start, key = sum(stream.used), int(rng.integers(SIDE**2))
        try:
            selection = run_trial(selector, trial, stream, key)
        except Exhausted:
            return outcomes
        seconds = settings.flash.pause_s + selection.flashes * AKIMPECH_FLASH_MS / 1000 + _EPOCH_S
        outcomes.append(Outcome(start, seconds, 0 if selection.index is None else 1 if selection.index == key else -1))


def rate(outcomes: list[Outcome]) -> float:
    """Characters a minute that remain when each error costs a backspace."""
    seconds = sum(outcome.seconds for outcome in outcomes)
    return 60 * max(sum(outcome.score for outcome in outcomes), 0) / seconds if seconds else 0.0


def recovery(people: dict[str, tuple[Model, Characters]]) -> dict[str, Any]:
    """For each fault, straight after calibration: the rate from three minutes on, and the errors until then."""
    rows: dict[str, list[dict[str, float]]] = {}
    for number, (model, later) in enumerate(people.values()):
        characters = later[:_CHARACTERS]
        unchanged = type_random_keys(Learner(model), Stream(characters))
        for name, fault in faults(model, characters.sfreq, number).items():
            early, late = _split(type_random_keys(Learner(model), Stream(characters, fault)))
            from_half = late[0].start if late else np.inf
            frozen = type_random_keys(FrozenModel(model), Stream(characters, fault))
            rows.setdefault(name, []).append(
                {
                    "rate": rate(late),
                    "unchanged": rate([one for one in unchanged if one.start >= from_half] or _split(unchanged)[1]),
                    "frozen": rate(_split(frozen)[1]),
                    "wrong": sum(one.score < 0 for one in early),
                    "wrong_unchanged": sum(one.score < 0 for one in _split(unchanged)[0]),
                }
            )
    return {name: _over_people(each) for name, each in rows.items()}


def _split(outcomes: list[Outcome]) -> tuple[list[Outcome], list[Outcome]]:
    """The trials that began within the first three minutes, and the rest."""
    began = np.cumsum([0.0, *(outcome.seconds for outcome in outcomes)])[:-1]
    count = int((began < RECOVERY_S).sum())
    return outcomes[:count], outcomes[count:]


def _over_people(rows: list[dict[str, float]]) -> dict[str, float]:
    means = {key: fmean(row[key] for row in rows) for key in rows[0]}
    return {
        "rate_recovered": means["rate"] / (means["unchanged"] or np.inf),
        "rate_frozen": means["frozen"] / (means["unchanged"] or np.inf),
        "wrong": means["wrong"],
        "wrong_unchanged": means["wrong_unchanged"],
        "most_extra_wrong": max(row["wrong"] - row["wrong_unchanged"] for row in rows),
    }
