"""Making stated confidence match accuracy when typing stops, on characters that the fit never saw."""

import numpy as np
from scipy.special import chdtr, chdtri, log_softmax, softmax

from decoder.arrays import Floats
from decoder.estimation.examples import Examples

# The share of target flashes that evoke nothing, through a blink or a wandering mind.
LAPSE = 0.03

_SCALES = np.geomspace(0.01, 4, 100)
# A heavy-tailed prior on the scale, because a few dozen half-sequences say little about it.
_USUAL_SCALE = 0.9
_SCALE_SPREAD = 0.5
# A fit's own errors recur in every sequence. With this much squared separation in all its data, it gets half its say.
_HALF_TRUSTED = 10.5
_FAINT = 0.42
# The squared separation that has built up by the time that one row or column is sure.
_NEEDED = 6.3
_MOST_SEQUENCES = 20


def honest_scale(held_out: Floats, examples: Examples) -> float:
    """The factor for log odds [n, flashes] that makes their product over sequences honest.

    The factor that suits single half-sequences is too bold, because some of their errors recur throughout a
    character and a product counts those again each time. It is divided by the design effect of survey sampling.
    """
    odds = np.where(examples.present, _SCALES[:, None, None] * held_out, -np.inf)
    log_likelihood = log_softmax(odds, axis=-1)[:, examples.is_target].sum(1)
    log_prior = -3 * np.log1p((np.log(_SCALES / _USUAL_SCALE) / _SCALE_SPREAD) ** 2 / 5)
    single = softmax(log_likelihood + log_prior) @ _SCALES

    recurring = recurring_share(held_out, examples)
    strength = max(separation(held_out, examples), _FAINT) ** 2
    surplus = strength - _NEEDED * recurring
    sequences = np.clip(_NEEDED * (1 - recurring) / max(surplus, 1e-6), 1, _MOST_SEQUENCES)
    return float(single / (1 + (sequences - 1) * recurring) / (1 + _HALF_TRUSTED / (len(examples) * strength)))


def non_target_level(log_odds: Floats, examples: Examples) -> float:
    """What to subtract from log odds [n, flashes] for the non-targets' likelihood ratios to average at most one."""
    values = log_odds[examples.present & ~examples.is_target]
    # With a strong response the mean rests on values too rare to have been seen; a normal tail stands in for them.
    return float(max(np.logaddexp.reduce(values) - np.log(len(values)), values.mean() + values.var() / 2))


def separation(log_odds: Floats, examples: Examples) -> float:
    """How many standard deviations a target lies above a non-target."""
    gap, errors = _errors(log_odds, examples)
    freedom = examples.present.sum(1).mean() - 1
    # What cutting errors down to their median size leaves of their squares, if they are normal.
    median = chdtri(freedom, 0.5)
    left = freedom * chdtr(freedom + 2, median) + median / 2
    return float(gap / np.sqrt((errors**2).sum(1).mean() / left + 1e-30))


def recurring_share(log_odds: Floats, examples: Examples) -> float:
    """The correlation between the errors of half-sequences that repeat a row or a column."""
    _, errors = _errors(log_odds, examples)
    freedom = errors.shape[1] - 1
    if not examples.in_key_order:
        # Only the target can be followed from one half-sequence to the next.
        errors, freedom = errors[examples.is_target][:, None], 1
        errors -= errors.mean()
    lines = examples.lines
    totals = np.zeros((lines.max() + 1, errors.shape[1]))
    np.add.at(totals, lines, errors)
    counts, power = np.bincount(lines), (errors**2).sum() + 1e-30
    pairs = max(int(counts @ (counts - 1)), 1)
    correlation = ((totals**2).sum() - power) / pairs / (power / len(errors))
    # Half a standard error comes off, so that chance alone seldom slows a person down.
    return float(np.clip(correlation - 0.5 / np.sqrt(freedom * pairs / 2), 0, 1))


def _errors(log_odds: Floats, examples: Examples) -> tuple[float, Floats]:
    """The mean lead of targets, and what it leaves unexplained, with the larger half of the errors cut down to size."""

    def centred(values: Floats) -> Floats:
        return (values - np.mean(values, axis=1, keepdims=True, where=examples.present)) * examples.present

    scores, design = centred(log_odds), centred(examples.is_target.astype(float))
    gap = float((scores * design).sum() / (design**2).sum())
    errors = scores - gap * design
    sizes = np.linalg.norm(errors, axis=1, keepdims=True)
    return gap, errors / np.maximum(sizes / (np.median(sizes) + 1e-30), 1)
