"""GLASS as published: Zhao, Huggins and Kang, "Bayesian Inference on Brain-Computer Interfaces via GLASS".

    target of a half-sequence ~ softmax over its flashes of (delta * alpha) @ epoch @ effect
    delta ~ Bernoulli(1/2)                   selection indicators
    alpha = raw / |raw|, raw ~ N(0, I)       projected-normal weights
    effect = soft_threshold(sigma * walk)    a unit random walk from zero; sigma ~ half-Cauchy

The surrogate is a product of normals, a log-normal and Bernoullis, as in the paper. Its normals for the walk lie
along the walk's principal components; `paper_start.walk_basis` says why.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import logsigmoid, softplus, softshrink

from calibration.draws import Draws, guard_weights
from calibration.paper_start import Start, find_start, walk_basis
from decoder.arrays import Bools, Floats, Ints
from decoder.errors import SpellerError

STEPS = 200
N_DRAWS = 2000
LEARNING_RATE = 0.05
GRADIENT_DRAWS = 10
SHRINKAGE_RATIO = 0.5
# For epochs scaled to a typical amplitude of one.
CAUCHY_SCALE = 1.0

_TEMPERATURE = 0.5
_START_LOG_ODDS = 3.0
# How many posterior standard deviations a mean moves for each unit that Adam moves.
_STRIDE = 4.0
_SELECTION_STRIDE = 4.0
_BATCH = 250


def fit_paper(
    epochs: Floats,
    targets: Ints,
    present: Bools,
    sfreq: float,
    *,
    seed: int,
    progress: Callable[[float], None] | None = None,
    steps: int = STEPS,
    threshold: float | None = None,
    n_draws: int = N_DRAWS,
) -> Draws:
    """Fit the published model by variational inference and draw from its posterior.

    Parameters
    ----------
    epochs : [n_half_sequences, n_flashes, n_channels, n_samples]
        In any unit.
    targets : [n_half_sequences]
        Which flash lit the attended key. It must be present.
    present : [n_half_sequences, n_flashes]
        False for flashes that are padding or were voided.
    sfreq
        Unused: the walk takes one step a sample and its scale is inferred.
    progress
        Called with the share of the work that is done.
    steps
        Adam steps in each of the two fits.
    threshold
        A soft threshold to use, such as an earlier fit's. It saves the first fit, which has none and only sets it.
    """
    centred, amplitude = _standardise(epochs, present)
    basis = walk_basis(epochs.shape[-1])
    start = find_start(centred, centred[np.arange(len(targets)), targets].sum(0, dtype=float), basis)
    likelihood = _Likelihood(centred, targets, present)
    surrogate = _Surrogate(start, basis, torch.Generator().manual_seed(seed))
    report = progress or (lambda share: None)

    if threshold is None:
        _maximise_elbo(surrogate, likelihood, steps, lambda share: report(share / 2))
        surrogate.threshold = SHRINKAGE_RATIO * surrogate.median_effect().abs().quantile(0.5).item()
        _maximise_elbo(surrogate, likelihood, steps, lambda share: report((1 + share) / 2))
    else:
        surrogate.threshold = threshold * amplitude
        _maximise_elbo(surrogate, likelihood, steps, report)

    with torch.no_grad():
        sample = surrogate.draw(n_draws, relaxed=False)
        batches = zip(sample.spatial.split(_BATCH), sample.temporal.split(_BATCH), strict=True)
        log_ratios = torch.cat([likelihood(*batch) for batch in batches]) + sample.log_prior_ratio
        log_weights, effective = guard_weights(log_ratios.double().numpy())
        return Draws(
            spatial=sample.spatial.double().numpy(),
            temporal=sample.temporal.double().numpy() / amplitude,
            log_weights=log_weights,
            selection=surrogate.selection_log_odds().sigmoid().double().numpy(),
            effective_sample_size=effective,
            threshold=surrogate.threshold / amplitude,
        )


def _standardise(epochs: Floats, present: Bools) -> tuple[Floats, float]:
    """Remove each half-sequence's mean, which the likelihood ignores, and divide by the typical amplitude."""
    centred = np.zeros(epochs.shape, np.float32)
    for row, flashes, kept in zip(centred, epochs, present, strict=True):
        row[kept] = flashes[kept] - flashes[kept].mean(0, dtype=float)
    power = np.einsum("nfct,nfct->n", centred, centred, dtype=float) / (present.sum(1) * epochs[0, 0].size)
    if not power.any():
        raise SpellerError("The EEG is flat, so there is nothing to fit. Check the amplifier and the electrodes.")
    amplitude = float(np.sqrt(np.median(power[power > 0])))
    centred /= amplitude
    return centred, amplitude


class _Likelihood:
    """The constrained multinomial: one coefficient matrix scores every flash, and a half-sequence has one target."""

    def __init__(self, centred: Floats, targets: Ints, present: Bools) -> None:
        self._epochs = torch.from_numpy(centred).flatten(2).flatten(0, 1)
        self._absent = torch.from_numpy(np.where(present, 0, -np.inf)).float()
        self._targets = (slice(None), torch.arange(len(targets)), torch.tensor(targets, dtype=torch.long))

    def __call__(self, spatial: Tensor, temporal: Tensor) -> Tensor:
        coefficients = (spatial[:, :, None] * temporal[:, None, :]).flatten(1)
        log_odds = (coefficients @ self._epochs.T).unflatten(1, self._absent.shape) + self._absent
        return log_odds.log_softmax(2)[self._targets].sum(1)


class _Sample(NamedTuple):
    spatial: Tensor
    temporal: Tensor
    # log prior - log surrogate
    log_prior_ratio: Tensor


class _Surrogate:
    """Independent distributions for the walk, the raw weights, log sigma and the indicators."""

    def __init__(self, start: Start, basis: Floats, generator: torch.Generator) -> None:
        def joined(*parts: Floats | list[float]) -> Tensor:
            return torch.from_numpy(np.concatenate(parts)).float()

        self.threshold = 0.0
        self._generator = generator
        self._basis = torch.from_numpy(basis).float()
        self._sizes = [len(start.walk_mean), len(start.weight_mean), 1]
        self._origin = joined(start.walk_mean, start.weight_mean, [math.log(start.sigma)])
        self._spread = joined(start.walk_sd, start.weight_sd, [0.1])
        axes = (np.diag(start.walk_sd), start.weight_axes, np.array([[0.1]]))
        self._axes = _STRIDE * torch.block_diag(*map(torch.from_numpy, axes)).float()
        self._shift = torch.zeros_like(self._origin, requires_grad=True)
        self._width = torch.full_like(self._origin, math.log(math.e - 1), requires_grad=True)
        self._selection = torch.zeros(len(start.weight_mean), requires_grad=True)
        self.parameters = [self._shift, self._width, self._selection]

    def selection_log_odds(self) -> Tensor:
        return _START_LOG_ODDS + _SELECTION_STRIDE * self._selection

    @torch.no_grad()
    def median_effect(self) -> Tensor:
        return self.draw(N_DRAWS, relaxed=False).temporal.median(0).values

    def draw(self, count: int, *, relaxed: bool) -> _Sample:
        """Reparameterised draws in mirrored pairs. Relaxed indicators lie between 0 and 1, and so have a gradient."""
        noise = torch.randn((count + 1) // 2, len(self._origin), generator=self._generator)
        noise = torch.cat([noise, -noise])[:count]
        spread = self._spread * softplus(self._width)
        walk, raw, log_sigma = (self._origin + self._axes @ self._shift + spread * noise).split(self._sizes, 1)

        log_odds = self.selection_log_odds()
        perturbed = log_odds + torch.rand(raw.shape, generator=self._generator).logit(1e-7)
        selected = torch.sigmoid(perturbed / _TEMPERATURE) if relaxed else (perturbed > 0).float()
        # While optimising, the indicators' share of the objective is their exact entropy.
        share = log_odds.sigmoid() if relaxed else selected

        log_scale = log_sigma[:, 0] - math.log(CAUCHY_SCALE)
        log_prior = log_scale - softplus(2 * log_scale) - (walk.square().sum(1) + raw.square().sum(1)) / 2
        log_surrogate = (
            (share * logsigmoid(log_odds) + (1 - share) * logsigmoid(-log_odds)).sum(-1)
            - spread.log().sum()
            - noise.square().sum(1) / 2
        )
        return _Sample(
            spatial=selected * raw / raw.norm(dim=1, keepdim=True),
            temporal=softshrink(log_sigma.exp() * (walk @ self._basis), self.threshold),
            log_prior_ratio=log_prior - log_surrogate,
        )


def _maximise_elbo(
    surrogate: _Surrogate, likelihood: _Likelihood, steps: int, progress: Callable[[float], None]
) -> None:
    optimiser = torch.optim.Adam(surrogate.parameters, LEARNING_RATE, betas=(0.9, 0.99))
    for step in range(steps):
        # Slowing down over the second half averages out the noise of the draws.
        optimiser.param_groups[0]["lr"] = LEARNING_RATE * min(1, 2 * (1 - step / steps))
        optimiser.zero_grad()
        sample = surrogate.draw(GRADIENT_DRAWS, relaxed=True)
        elbo = (likelihood(sample.spatial, sample.temporal) + sample.log_prior_ratio).mean()
        (-elbo).backward()
        optimiser.step()
        progress((step + 1) / steps)
