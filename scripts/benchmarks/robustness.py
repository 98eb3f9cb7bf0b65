"""What bad electrodes cost a decoder, and how often a calibration with no response is refused."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.peers import DECODERS, fit_regardless
from benchmarks.people import CALIBRATION_CHARACTERS, SHORT_SEQUENCES, Characters
from decoder.arrays import Floats

Damage = Callable[[Floats], Floats]
_SHUFFLES = 10


def _same(epochs: Floats) -> Floats:
    return epochs


def _noise(epochs: Floats, times_larger: float) -> Floats:
    shape = epochs[..., :1, :].shape
    return times_larger * np.median(np.abs(epochs)) * np.random.default_rng(len(epochs)).standard_normal(shape)


def _extra(channel: Damage) -> Damage:
    return lambda epochs: np.concatenate([epochs, channel(epochs)], axis=-2)


def _first(channel: Damage) -> Damage:
    return lambda epochs: np.concatenate([channel(epochs), epochs[..., 1:, :]], axis=-2)


def _pop(epochs: Floats) -> Floats:
    """A step a hundred times the EEG's size on one electrode, in the first sequence of every other character."""
    popped = epochs.copy()
    popped[::2, 0, ..., epochs.shape[-2] // 2, epochs.shape[-1] // 3 :] += 100 * np.median(np.abs(epochs))
    return popped


# What happens to the calibration, and to the test characters.
_FAULTS: dict[str, tuple[Damage, Damage]] = {
    "none": (_same, _same),
    "an extra dead channel": (_extra(lambda epochs: 0 * epochs[..., :1, :]),) * 2,
    "a duplicated channel": (_extra(lambda epochs: epochs[..., :1, :]),) * 2,
    "an extra channel of loud noise": (_extra(lambda epochs: _noise(epochs, 50)),) * 2,
    "units a million times smaller": (lambda epochs: 1e-6 * epochs,) * 2,
    "electrode pops in calibration": (_pop, _same),
    "a channel dies after calibration": (_same, _first(lambda epochs: 0 * epochs[..., :1, :])),
    "a channel turns noisy after it": (_same, _first(lambda epochs: epochs[..., :1, :] + _noise(epochs, 5))),
}


def run(everyone: Sequence[Characters], names: Sequence[str], measure: Callable[..., dict[str, Any]]) -> dict[str, Any]:
    def hit_rate(name: str, person: Characters, before: Damage, after: Damage) -> float:
        train, test = person[:CALIBRATION_CHARACTERS], person[CALIBRATION_CHARACTERS:]
        split = replace(train, epochs=before(train.epochs)), replace(test, epochs=after(test.epochs))
        try:
            return measure(DECODERS[name], [split])["hit_rate"]
        except (ValueError, np.linalg.LinAlgError):
            return np.nan

    def mean_or_failed(rates: list[float]) -> float | None:
        return None if np.isnan(rates).any() else float(np.mean(rates))

    faults = {
        fault: {name: mean_or_failed([hit_rate(name, person, *damage) for person in everyone]) for name in names}
        for fault, damage in _FAULTS.items()
    }
    full = [person[:CALIBRATION_CHARACTERS] for person in everyone]
    short = [person.first_sequences(SHORT_SEQUENCES) for person in full]
    return {"faults": faults, "refused": {"full": _refusals(full), "short": _refusals(short)}}


def _refusals(calibrations: Sequence[Characters]) -> dict[str, float]:
    rng = np.random.default_rng(0)
    real, shuffled = [], []
    for person in calibrations:
        epochs, targets = person.half_sequences()
        labellings = [targets, *(rng.permutation(targets) for _ in range(_SHUFFLES))]
        verdicts = [fit_regardless(epochs, labels, person.sfreq).validation.verdict for labels in labellings]
        real.append(verdicts[0] == "no usable response")
        shuffled += [verdict == "no usable response" for verdict in verdicts[1:]]
    return {"real": float(np.mean(real)), "shuffled": float(np.mean(shuffled))}


def show(result: dict[str, Any]) -> None:
    print("\nHit rate with faults (Akimpech, full calibration)")
    print(" " * 34 + "".join(f"{name:>22}" for name in result["faults"]["none"]))
    for fault, rates in result["faults"].items():
        print(f"{fault:34}" + "".join(f"{'fails':>22}" if rate is None else f"{rate:22.3f}" for rate in rates.values()))
    for length, refused in result["refused"].items():
        print(f"Refused, {length} calibration: {refused['real']:.0%} of real, {refused['shuffled']:.1%} of shuffled")
