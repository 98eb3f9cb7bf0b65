"""From out-of-fold log odds to the figures and the verdict that a person is shown."""

import numpy as np

from decoder.arrays import Floats
from decoder.estimation import metrics
from decoder.estimation.confidence import recurring_share, separation
from decoder.estimation.examples import Examples
from decoder.markers import FlashTiming
from decoder.model.summary import Readiness, Validation

SEQUENCES = 15
_SIDE = 6
_SIMULATED_CHARACTERS = 1000
_READY_ACCURACY = 0.9


def simulate(log_odds: Floats, examples: Examples, seed: int) -> metrics.Spelling:
    """Spell on a 6x6 keyboard by redrawing half-sequences, each simulated row or column from a real one."""
    rng = np.random.default_rng(seed)
    order = np.argsort(examples.lines, kind="stable")
    _, first, counts = np.unique(examples.lines[order], return_index=True, return_counts=True)
    shape = (_SIMULATED_CHARACTERS, SEQUENCES, 2)
    source = rng.choice(len(counts), (shape[0], 1, 2), p=counts / counts.sum())
    count, recurring = counts[source], recurring_share(log_odds, examples)
    # Redrawing only a line's own half-sequences would repeat its luck as if it were real, so some come from the rest.
    own = rng.random(shape) ** 2 < count * recurring / (1 + (count - 1) * recurring)
    rows = np.where(own, order[first[source] + rng.integers(count, size=shape)], rng.choice(order, shape))
    others = (examples.present & ~examples.is_target)[rows]
    places = rng.random((*source.shape, others.shape[-1]))
    shuffled = np.argsort(np.where(own[..., None], places, rng.random(others.shape)) - others, axis=-1)
    rivals = np.take_along_axis(shuffled, np.arange(_SIDE - 1) % others.sum(-1, keepdims=True), axis=-1)
    flashes = np.concatenate([examples.targets[rows][..., None], rivals], axis=-1)
    # The target goes last, so that a tie is never counted as a hit.
    return metrics.spell(log_odds[rows[..., None], flashes[..., ::-1]], np.full((shape[0], 2), _SIDE - 1))


def validate(
    log_odds: Floats, examples: Examples, timing: FlashTiming | None, seed: int, *, responding: bool
) -> Validation:
    timing = timing or metrics.PAPER_TIMING
    spelling = simulate(log_odds, examples, seed)
    seconds = metrics.selection_seconds(spelling.flashes, timing)
    best_rival = np.max(log_odds, axis=1, where=examples.present & ~examples.is_target, initial=-np.inf)
    verdict: Readiness = "ready" if spelling.accuracy >= _READY_ACCURACY else "record more"
    return Validation(
        hit_rate=float(np.mean(log_odds[examples.is_target] > best_rival)),
        separation=separation(log_odds, examples),
        accuracy_by_sequences=spelling.accuracy_by_sequences,
        utility_by_sequences=tuple(
            metrics.utility(accuracy, metrics.selection_seconds(2 * _SIDE * sequences, timing))
            for sequences, accuracy in enumerate(spelling.accuracy_by_sequences, 1)
        ),
        accuracy=spelling.accuracy,
        chars_per_min=metrics.correct_per_minute(spelling.accuracy, seconds),
        bits_per_min=metrics.utility(spelling.accuracy, seconds),
        verdict=verdict if responding else "no usable response",
    )
