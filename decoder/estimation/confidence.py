"""Making stated confidence match accuracy when typing stops, on characters that the fit never saw."""

import numpy as np
from scipy.special import chdtr, chdtri, log_softmax, softmax

from decoder.arrays import Floats
from decoder.estimation.examples import Examples

# The share of target flashes that evoke nothing, through a blink or a wandering mind. Chosen with the preset; the
# allowance itself was added after test characters had shown overconfidence.
LAPSE = 0.03

# The grid on which the scale's posterior is summed. Chosen to reach well beyond the prior on both sides.
_SCALES = np.geomspace(0.01, 4, 100)
# A Student t prior on the log of the scale, because a few dozen half-sequences say little about it. Its median, its
# spread and its degrees of freedom were chosen with the preset.
_USUAL_SCALE = 0.9
_SCALE_SPREAD = 0.5
_SCALE_FREEDOM = 5
# The next three were chosen with the preset as 15, 0.5^2 and 3^2, on a `separation` that did not yet correct for its
# winsorising. That leaves 0.7 of the error variance of six flashes (derived there), so they were rescaled by 0.7.
# A fit's estimation error recurs in every sequence, so its evidence is halved when half-sequences x separation^2 is
# this: 0.7 x 15. At a separation of 1, a fit to 240 half-sequences keeps 96% of its evidence and one to 48 keeps 82%.
_HALVING_INFORMATION = 10.5
# A floor under the estimated separation, which can be zero or negative by chance: sqrt(0.7) x 0.5.
_LEAST_SEPARATION = 0.42
# The squared separation that has built up when a row or column is sure: 0.7 x 3^2. It is also the target's mean lead
# in log odds, and that lead over each of five rivals is a probability of 0.99.
_SQUARED_SEPARATION_AT_STOP = 6.3
# Chosen: a cap for responses so weak, or errors so persistent, that a trial would never stop.
_MOST_SEQUENCES = 20
# Taken off the estimated correlation, so that chance alone seldom slows a person down. Chosen with the preset.
_STANDARD_ERRORS_OFF = 0.5


def honest_scale(held_out: Floats, examples: Examples) -> float:
    """The factor for out-of-fold log odds [n, flashes] that calibrates their sum over sequences.

    The factor that suits single half-sequences is too bold, because a share r of their error variance recurs
    throughout a character and a sum counts it again each time. With m sequences to a stop and separation d,

        scale = single / (1 + (m - 1) r) / (1 + _HALVING_INFORMATION / (n d^2))

    The first divisor is Kish's design effect, from survey sampling. The second allows for the fit's own error.
    The allowance for recurring errors was added after test characters had shown overconfidence.
    """
    single = _single_scale(held_out, examples)
    recurring = recurring_share(held_out, examples)
    squared_separation = max(separation(held_out, examples), _LEAST_SEPARATION) ** 2
    sequences = _sequences_to_stop(squared_separation, recurring)
    design_effect = 1 + (sequences - 1) * recurring
    estimation_effect = 1 + _HALVING_INFORMATION / (len(examples) * squared_separation)
    return float(single / design_effect / estimation_effect)


def _single_scale(held_out: Floats, examples: Examples) -> float:
    """Temperature scaling: the posterior mean of the factor under a softmax over each half-sequence's flashes."""
    scaled = np.where(examples.present, _SCALES[:, None, None] * held_out, -np.inf)  # [scales, n, flashes]
    log_likelihood = log_softmax(scaled, axis=-1)[:, examples.is_target].sum(1)
    standardised = np.log(_SCALES / _USUAL_SCALE) / _SCALE_SPREAD
    log_prior = -(_SCALE_FREEDOM + 1) / 2 * np.log1p(standardised**2 / _SCALE_FREEDOM)
    return softmax(log_likelihood + log_prior) @ _SCALES


def _sequences_to_stop(squared_separation: float, recurring: float) -> float:
    """Solve m d^2 / (1 + (m - 1) r) = _SQUARED_SEPARATION_AT_STOP for the number of sequences m."""
    surplus = squared_separation - _SQUARED_SEPARATION_AT_STOP * recurring
    sequences = _SQUARED_SEPARATION_AT_STOP * (1 - recurring) / max(surplus, 1e-6)
    return np.clip(sequences, 1, _MOST_SEQUENCES)


def non_target_level(log_odds: Floats, examples: Examples) -> float:
    """What to subtract from log odds [n, flashes] for the non-targets' likelihood ratios to average at most one."""
    values = log_odds[examples.present & ~examples.is_target]
    observed = np.logaddexp.reduce(values) - np.log(len(values))
    # With a strong response the mean rests on values too rare to have been seen; a log-normal's stands in for them.
    if_normal = values.mean() + values.var() / 2
    return float(max(observed, if_normal))


def separation(log_odds: Floats, examples: Examples) -> float:
    """How many standard deviations a target's log odds [n, flashes] lie above a non-target's.

    It is a robust d': measured within half-sequences, with the errors winsorised at their median size.
    """
    gap, errors = _winsorised_errors(log_odds, examples)
    freedom = examples.present.sum(1).mean() - 1
    # Normal errors of unit variance have a chi-squared sum of squares X, with k degrees of freedom and median q.
    # Winsorising leaves E[min(X, q)] = k P(chi-squared with k + 2 < q) + q / 2 of it.
    median = chdtri(freedom, 0.5)
    expected_squares = freedom * chdtr(freedom + 2, median) + median / 2
    variance = (errors**2).sum(1).mean() / expected_squares
    return float(gap / np.sqrt(variance + 1e-30))


def recurring_share(log_odds: Floats, examples: Examples) -> float:
    """The share, 0 to 1, of the error variance of log odds [n, flashes] that recurs whenever a line is repeated.

    It is the intraclass correlation of the errors, with `Examples.lines` as the classes.
    """
    _, errors = _winsorised_errors(log_odds, examples)
    freedom = errors.shape[1] - 1
    if not examples.in_key_order:
        # Only the target can be followed from one half-sequence to the next.
        errors, freedom = errors[examples.is_target][:, None], 1
        errors -= errors.mean()
    lines = examples.lines
    line_totals = np.zeros((lines.max() + 1, errors.shape[1]))
    np.add.at(line_totals, lines, errors)
    counts = np.bincount(lines)
    ordered_pairs = max(int(counts @ (counts - 1)), 1)

    # The square of a total is the sum of its terms' squares and of their products in pairs.
    squares = (errors**2).sum() + 1e-30
    covariance = ((line_totals**2).sum() - squares) / ordered_pairs
    variance = squares / len(errors)
    allowance = _STANDARD_ERRORS_OFF / np.sqrt(freedom * ordered_pairs / 2)
    return float(np.clip(covariance / variance - allowance, 0, 1))


def _winsorised_errors(log_odds: Floats, examples: Examples) -> tuple[float, Floats]:
    """The targets' least-squares lead, and the residuals [n, flashes], each row's norm capped at the median norm."""

    def centred(values: Floats) -> Floats:
        means = np.mean(values, axis=1, keepdims=True, where=examples.present)
        return (values - means) * examples.present

    scores = centred(log_odds)
    design = centred(examples.is_target.astype(float))
    gap = float((scores * design).sum() / (design**2).sum())
    errors = scores - gap * design
    norms = np.linalg.norm(errors, axis=1, keepdims=True)
    excess = np.maximum(norms / (np.median(norms) + 1e-30), 1)
    return gap, errors / excess
