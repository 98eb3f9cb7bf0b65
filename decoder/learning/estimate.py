"""The Gaussian posterior of a person's response, from trials whose targets are only probable.

    deviation of a flash = (is it the target - 1 / flashes) x response + noise
    response ~ N(0, prior)

A deviation is an epoch less its half-sequence's mean. The noise covariance needs no labels. In coordinates where the
noise is white and the prior is diagonal, the posterior is one mean and one variance for each component.
"""

from dataclasses import dataclass, replace

import numpy as np

from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.estimation.evoked import fitted_prior, scatter, smooth_prior
from decoder.estimation.examples import Examples
from decoder.estimation.guarding import adaptive_guard, guard_times
from decoder.estimation.neighbours import neighbour_share
from decoder.estimation.noise import matrix_power, regularise
from decoder.learning.episodes import Episodes, as_examples, join
from decoder.model.guard import Guard

# The generic prior, for a person of whom nothing is known. Each wave has a share of the variance, then a peak, a width
# and a length scale in seconds: the visual N200, the P300 and the slow wave. Chosen on calibration characters.
_GENERIC_WAVES = ((2.0, 0.2, 0.05, 0.04), (1.0, 0.32, 0.1, 0.05), (0.3, 0.48, 0.12, 0.08))
# Its total variance, which is the squared separation that is expected: about the median on calibration characters.
_GENERIC_SEPARATION = 3.0
# In whitened space it leans a little towards the background's strong patterns: this power of their covariance.
# Chosen on calibration characters, from 0 to 1.
_BACKGROUND_POWER = 0.2
# With this much information, the prior is half generic and half fitted to the person. Chosen likewise.
_HALF_FITTED = 40.0
# How much noisier a sum of deviations is than the covariance says, which flatters the data that it came from. It is
# the default preset's 1.6 over the 1.2 of independent flashes.
_EXCESS_NOISE = 1.33
# The factor on the evidence is one with no data, where nothing can have been learnt wrongly. It is lowest after a trial
# or two, whose errors recur in every sequence, and returns to one as they average out. The first part fades, and the
# second grows, by half at these amounts of information. Chosen on calibration characters, so that confidence matches
# accuracy at each stage.
_HALF_UNLEARNT, _HALF_SETTLED = 2.0, 20.0
# With this much information, half of the estimated response is taken out of the noise. Chosen likewise.
_HALF_RESPONSE = 10.0
# A fit's time goes as the cube of this, so a larger montage is reduced to its principal components.
_MOST_CHANNELS = 16
# Components of the prior below this share of the largest are dropped.
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True, eq=False)
class Basis:
    """Takes flattened, guarded epochs to components with unit noise. `variances` are the response's prior in them."""

    matrix: Floats  # [channels x samples, components]
    variances: Floats  # [components]

    def deviations(self, cleaned: Floats, present: Floats) -> Floats:
        """[n, flashes, channels, samples] to [n, flashes, components], each about its half-sequence's mean."""
        components = cleaned.reshape(*cleaned.shape[:2], -1) @ self.matrix
        return centred(components, present[..., None])


@dataclass(frozen=True, kw_only=True, eq=False)
class Estimate:
    """`totals` [trials, components] and `information` [trials] are each trial's sufficient statistics.

    `generic` is the basis of the generic prior, which owes nothing to the labels.
    """

    guard: Guard
    basis: Basis
    generic: Basis
    totals: Floats
    information: Floats
    neighbour_share: float = 0.0

    @property
    def scale(self) -> float:
        """The factor on log odds that makes their product over a trial calibrated."""
        known = float(self.information.sum())
        return _HALF_UNLEARNT / (known + _HALF_UNLEARNT) + known / (known + _HALF_SETTLED)

    def unlearnt(self) -> "Estimate":
        """The same guard and noise, with nothing known of the response."""
        nothing = np.zeros((0, len(self.generic.variances)))
        return replace(self, basis=self.generic, totals=nothing, information=np.zeros(0), neighbour_share=0.0)

    def posterior(self, total: Floats | float = 0.0, information: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """The response's mean and variance, [..., components], with further statistics added to the estimate's."""
        variance = 1 / (1 / self.basis.variances + (self.information.sum() + information) / _EXCESS_NOISE)
        return variance * (self.totals.sum(0) + total) / _EXCESS_NOISE, variance


def centred(values: Floats, present: Floats) -> Floats:
    """Values [n, flashes, ...] less the mean of the flashes that are present, and zero for the others."""
    mean = (values * present).sum(1, keepdims=True) / np.maximum(present.sum(1, keepdims=True), 1)
    return (values - mean) * present


def estimate(episodes: Episodes, sfreq: float) -> Estimate | None:
    """Fit the guard, the noise and the response to trials at `sfreq` Hz. None means that every channel is flat."""
    joined = join(episodes)
    raw = as_examples(joined)
    try:
        guard = adaptive_guard(raw, sfreq)
    except SpellerError:
        return None
    cleaned, trust = guard.clean(raw.epochs, raw.present)
    present = (trust > 0).astype(float)
    if not present.any():
        return None
    spatial = _spatial_components(guard)
    usable = trust.sum(1) > 0
    reduced = Examples(spatial @ cleaned, raw.targets, trust > 0, raw.characters)[usable]
    shape = reduced.epochs.shape[2:]

    # Least squares on the probabilities: a trial that is in doubt carries little information, and no bias to zero.
    design = centred(joined.shares, present)[usable]
    attention = np.array([episode.attention for episode in episodes])[reduced.characters]
    deviations = reduced.deviations.reshape(*design.shape, -1)
    totals = attention[:, None] * np.einsum("nf,nfd->nd", design, deviations)
    information = attention * (design**2).sum(1)

    # The response is no part of the noise. With little information, most of its estimate is noise, and stays in.
    response_squares = np.outer(totals.sum(0), totals.sum(0)) / (information.sum() + _HALF_RESPONSE)
    observed = (scatter(reduced) - response_squares) / max((reduced.present.sum(1) - 1).sum(), 1)
    covariance = regularise(observed.reshape(*shape, *shape))
    whitener = matrix_power(covariance.reshape(observed.shape), -0.5)

    # As under a Student t, a half-sequence's weight falls with its whitened power.
    power = ((deviations @ whitener.astype(deviations.dtype)) ** 2).sum((1, 2)) / reduced.present.sum(1) + 1e-9
    weights = 1 / power.clip(np.quantile(power, 0.1))
    weights /= weights.mean()
    totals, information = totals * weights[:, None], information * weights

    times = guard_times(guard, sfreq)
    prior = generic = _generic_prior(covariance, times)
    if (known := information.sum()) > 1:
        contrast = (totals.sum(0) / known).reshape(shape)
        fitted = fitted_prior(contrast, covariance.reshape(observed.shape) * _EXCESS_NOISE / known, times)
        share = known / (known + _HALF_FITTED)
        prior = (1 - share) * generic + share * whitener @ fitted @ whitener

    def diagonalised(whitened_prior: Floats) -> tuple[Floats, Basis]:
        variances, axes = np.linalg.eigh(whitened_prior)
        kept = variances > _NEGLIGIBLE * variances[-1]
        matrix = whitener @ axes[:, kept]
        by_channel = np.tensordot(spatial.T, matrix.reshape(*shape, -1), 1)
        return matrix, Basis(by_channel.reshape(guard.centre.size, -1), variances[kept])

    matrix, basis = diagonalised(prior)
    of_trial = reduced.characters == np.arange(len(episodes))[:, None]
    fit = Estimate(
        guard=guard,
        basis=basis,
        generic=basis if prior is generic else diagonalised(generic)[1],
        totals=of_trial @ totals @ matrix,
        information=of_trial @ information,
    )
    # Each half-sequence is scored by the response that the other trials show.
    means, _ = fit.posterior(-fit.totals, -fit.information[:, None])
    scores = np.einsum("nfd,nd->nf", deviations, (means @ matrix.T)[reduced.characters])
    return replace(fit, neighbour_share=neighbour_share(scores, joined.shares[usable], reduced.present))


def _spatial_components(guard: Guard) -> Floats:
    """[components, channels]: the channels that are alive or, if there are many, their principal components."""
    alive = guard.gain > 0
    picked = np.eye(len(alive), dtype=np.float32)[alive]
    if len(picked) <= _MOST_CHANNELS:
        return picked
    _, axes = np.linalg.eigh(guard.covariance[np.ix_(alive, alive)])
    return axes[:, -_MOST_CHANNELS:].T.astype(np.float32) @ picked


def _generic_prior(covariance: Floats, times: Floats) -> Floats:
    """In whitened coordinates, from the noise covariance [channels, samples, channels, samples].

    Its mean is zero, so it assumes nothing about the montage, the reference or the sign.
    """
    background = np.einsum("ctdt->cd", covariance)
    temporal = sum(share * smooth_prior(times, *wave) for share, *wave in _GENERIC_WAVES)
    prior = np.kron(matrix_power(background, _BACKGROUND_POWER), temporal)
    return prior * _GENERIC_SEPARATION / np.trace(prior)
