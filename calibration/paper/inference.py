"""GLASS as published: Zhao, Huggins and Kang, "Bayesian Inference on Brain-Computer Interfaces via GLASS".

    target of a half-sequence ~ softmax over its flashes of (delta * alpha) @ epoch @ effect
    delta ~ Bernoulli(1/2)                   selection indicators
    alpha = raw / |raw|, raw ~ N(0, I)       projected-normal weights
    effect = soft_threshold(sigma * walk)    a unit random walk from zero; sigma ~ half-Cauchy

The surrogate is a product of normals, a log-normal and Bernoullis, as in the paper. Its normals for the walk lie
along the walk's principal components; `start.walk_basis` says why.
"""

from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor

from calibration.draws import Draws, importance_weights
from calibration.paper.start import find_start, walk_basis
from calibration.paper.surrogate import Surrogate
from decoder.arrays import Bools, Floats, Ints
from decoder.errors import SpellerError

# The paper's: Adam's step size, the draws for each gradient, and the soft threshold over the median absolute effect.
LEARNING_RATE = 0.05
GRADIENT_DRAWS = 10
SHRINKAGE_RATIO = 0.5
# Chosen: a tenth of the paper's 2000, because the fit begins near its answer (see `start`).
STEPS = 200
# Chosen: 50 fall beyond each end of a 95% interval.
N_DRAWS = 2000
# Draws whose likelihood is found at once, to bound memory.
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
    n_draws
        How many draws to return.
    """
    centred, amplitude = _standardise(epochs, present)
    basis = walk_basis(epochs.shape[-1])
    target_epochs = centred[np.arange(len(targets)), targets]
    start = find_start(centred, target_epochs.sum(0, dtype=float), basis)
    likelihood = _Likelihood(centred, targets, present)
    surrogate = Surrogate(start, basis, torch.Generator().manual_seed(seed))
    report = progress or (lambda share: None)

    if threshold is None:
        _maximise_elbo(surrogate, likelihood, steps, lambda share: report(share / 2))
        typical_effect = surrogate.median_effect(N_DRAWS).abs().quantile(0.5).item()
        surrogate.threshold = SHRINKAGE_RATIO * typical_effect
        _maximise_elbo(surrogate, likelihood, steps, lambda share: report((1 + share) / 2))
    else:
        surrogate.threshold = threshold * amplitude
        _maximise_elbo(surrogate, likelihood, steps, report)

    with torch.no_grad():
        sample = surrogate.draw(n_draws, relaxed=False)
        batches = zip(sample.spatial.split(_BATCH), sample.temporal.split(_BATCH), strict=True)
        log_ratios = torch.cat([likelihood(*batch) for batch in batches]) + sample.log_prior_ratio
        log_weights, effective = importance_weights(log_ratios.double().numpy())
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
        """Each draw's log likelihood, [draws], from factors [draws, channels] and [draws, samples]."""
        coefficients = (spatial[:, :, None] * temporal[:, None, :]).flatten(1)
        log_odds = (coefficients @ self._epochs.T).unflatten(1, self._absent.shape) + self._absent
        return log_odds.log_softmax(2)[self._targets].sum(1)


def _maximise_elbo(
    surrogate: Surrogate, likelihood: _Likelihood, steps: int, progress: Callable[[float], None]
) -> None:
    """Adam on the evidence lower bound. It changes `surrogate` in place."""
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
