"""Recovery from an abrupt change, against the same person on the same half-sequences with no change."""

from collections.abc import Callable
from statistics import fmean
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from benchmarks.learning_stream import Outcome, Stream, rate, type_random_keys
from benchmarks.people import Characters
from decoder.arrays import Floats
from decoder.learning import Learner
from decoder.model import Model
from decoder.selecting import FrozenModel

Fault = Callable[[Floats], Floats]

RECOVERY_S = 180.0
# Each person's stream is followed for this many characters of their recording, which everybody has.
_CHARACTERS = 8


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
