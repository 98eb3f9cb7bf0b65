"""From out-of-fold log odds to the figures and the verdict that a person is shown."""

import numpy as np

from decoder.arrays import Bools, Floats, Ints
from decoder.estimation import metrics
from decoder.estimation.confidence import recurring_share, separation
from decoder.estimation.examples import Examples
from decoder.markers import FlashTiming
from decoder.model.summary import Readiness, Validation

# The GLASS paper's design: up to 15 sequences on a 6x6 keyboard.
SEQUENCES = 15
_SIDE = 6
# Chosen: the simulation's own standard error is then 0.01 at an accuracy of 0.9.
_SIMULATED_CHARACTERS = 1000
# Chosen, not measured on typists. At this accuracy, corrections take a fifth of the selections.
_READY_ACCURACY = 0.9


def simulate(log_odds: Floats, examples: Examples, seed: int) -> metrics.Spelling:
    """Spell on a 6x6 keyboard by a bootstrap of out-of-fold log odds [n, flashes].

    Each simulated row or column is modelled on one real line, so that errors which recur in a character recur here.
    """
    rng = np.random.default_rng(seed)
    drawn, from_own_line = _draw_half_sequences(rng, examples.lines, recurring_share(log_odds, examples))
    non_targets = examples.present & ~examples.is_target
    rivals = _draw_rivals(rng, non_targets[drawn], from_own_line)
    # The target goes last, so that a tie is never counted as a hit.
    flashes = np.concatenate([rivals[..., ::-1], examples.targets[drawn][..., None]], axis=-1)
    evidence = log_odds[drawn[..., None], flashes]
    targets = np.full((_SIMULATED_CHARACTERS, 2), _SIDE - 1)
    return metrics.spell(evidence, targets)


def _draw_half_sequences(rng: np.random.Generator, lines: Ints, recurring: float) -> tuple[Ints, Bools]:
    """Which real half-sequence stands for each simulated one, and whether it is from the line being modelled.

    Both are [characters, sequences, 2], for rows and columns.
    """
    shape = (_SIMULATED_CHARACTERS, SEQUENCES, 2)
    sorted_by_line = np.argsort(lines, kind="stable")
    _, line_starts, line_sizes = np.unique(lines[sorted_by_line], return_index=True, return_counts=True)
    line = rng.choice(len(line_sizes), (_SIMULATED_CHARACTERS, 1, 2), p=line_sizes / line_sizes.sum())
    size = line_sizes[line]

    # Redrawing only a line's own half-sequences would repeat its luck as if it were real, so some come from the rest.
    # The real share of its mean error is the Spearman-Brown reliability. Two draws share that error only if both are
    # the line's own, so each is with a probability of the reliability's square root.
    reliability = size * recurring / (1 + (size - 1) * recurring)
    from_own_line = rng.random(shape) ** 2 < reliability
    own = sorted_by_line[line_starts[line] + rng.integers(size, size=shape)]
    anywhere = rng.choice(sorted_by_line, shape)
    return np.where(from_own_line, own, anywhere), from_own_line


def _draw_rivals(rng: np.random.Generator, non_targets: Bools, from_own_line: Bools) -> Ints:
    """Five of the `non_targets` [characters, sequences, 2, flashes] of each half-sequence, as flash indices.

    A line's own half-sequences share one shuffle, so that a flash which is often mistaken for the target stays the
    same rival. Where there are fewer than five, they repeat.
    """
    line_shuffle = rng.random((_SIMULATED_CHARACTERS, 1, 2, non_targets.shape[-1]))
    fresh_shuffle = rng.random(non_targets.shape)
    sort_keys = np.where(from_own_line[..., None], line_shuffle, fresh_shuffle)
    # The keys lie in [0, 1), so taking 1 from the non-targets' sorts them first.
    non_targets_first = np.argsort(sort_keys - non_targets, axis=-1)
    places = np.arange(_SIDE - 1) % non_targets.sum(-1, keepdims=True)
    return np.take_along_axis(non_targets_first, places, axis=-1)


def validate(
    log_odds: Floats, examples: Examples, timing: FlashTiming | None, seed: int, *, responding: bool
) -> Validation:
    """The figures and the verdict for out-of-fold evidence [n, flashes].

    Rates assume `timing`, or the paper's if it is None. `responding` says whether a response was detected at all.
    """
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
