"""The published model's variational family and priors. `inference` states the model."""

import math
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import logsigmoid, softplus, softshrink

from calibration.paper.start import Start
from decoder.arrays import Floats

# Of sigma's half-Cauchy prior. Chosen to be wide for epochs scaled to a typical amplitude of one.
CAUCHY_SCALE = 1.0

# The rest steer the optimiser, and were chosen, not derived.
# Of the Concrete relaxation of the indicators.
_TEMPERATURE = 0.5
# Every electrode starts selected, with a probability of 0.95.
_START_LOG_ODDS = 3.0
_START_LOG_SIGMA_SD = 0.1
# For each unit that Adam moves, a mean moves this many posterior standard deviations and a selection this many logits.
_STRIDE = 4.0
_SELECTION_STRIDE = 4.0


class Sample(NamedTuple):
    """`spatial` is [draws, channels], `temporal` [draws, samples], and the last [draws] log(prior / surrogate)."""

    spatial: Tensor
    temporal: Tensor
    log_prior_ratio: Tensor


class Surrogate:
    """Independent distributions for the walk, the raw weights, log sigma and the indicators.

    The first three are normal, and are kept end to end in one vector. `basis` is `start.walk_basis`.
    """

    def __init__(self, start: Start, basis: Floats, generator: torch.Generator) -> None:
        def joined(*parts: Floats | list[float]) -> Tensor:
            return torch.from_numpy(np.concatenate(parts)).float()

        self.threshold = 0.0
        self._generator = generator
        self._basis = torch.from_numpy(basis).float()
        self._sizes = [len(start.walk_mean), len(start.weight_mean), 1]
        self._origin = joined(start.walk_mean, start.weight_mean, [math.log(start.sigma)])
        self._spread = joined(start.walk_sd, start.weight_sd, [_START_LOG_SIGMA_SD])
        axes = (np.diag(start.walk_sd), start.weight_axes, np.array([[_START_LOG_SIGMA_SD]]))
        self._axes = _STRIDE * torch.block_diag(*map(torch.from_numpy, axes)).float()
        self._shift = torch.zeros_like(self._origin, requires_grad=True)
        # softplus(log(e - 1)) is 1, so each spread begins as the start's.
        self._width = torch.full_like(self._origin, math.log(math.e - 1), requires_grad=True)
        self._selection = torch.zeros(len(start.weight_mean), requires_grad=True)
        self.parameters = [self._shift, self._width, self._selection]

    def selection_log_odds(self) -> Tensor:
        """Each electrode's log odds of being selected, [channels]."""
        return _START_LOG_ODDS + _SELECTION_STRIDE * self._selection

    @torch.no_grad()
    def median_effect(self, n_draws: int) -> Tensor:
        """The posterior median of the time-varying effect, [samples]."""
        return self.draw(n_draws, relaxed=False).temporal.median(0).values

    def draw(self, count: int, *, relaxed: bool) -> Sample:
        """Reparameterised draws in antithetic pairs. Relaxed indicators lie between 0 and 1, so have a gradient."""
        noise = torch.randn((count + 1) // 2, len(self._origin), generator=self._generator)
        noise = torch.cat([noise, -noise])[:count]
        spread = self._spread * softplus(self._width)
        mean = self._origin + self._axes @ self._shift
        walk, raw, log_sigma = (mean + spread * noise).split(self._sizes, 1)

        log_odds = self.selection_log_odds()
        perturbed = log_odds + torch.rand(raw.shape, generator=self._generator).logit(1e-7)
        selected = torch.sigmoid(perturbed / _TEMPERATURE) if relaxed else (perturbed > 0).float()
        # While optimising, the indicators' share of the objective is their exact entropy.
        share = log_odds.sigmoid() if relaxed else selected

        # Log densities, up to constants. A half-Cauchy gives s = log(sigma / scale) the density e^s / (1 + e^2s).
        log_scale = log_sigma[:, 0] - math.log(CAUCHY_SCALE)
        log_half_cauchy = log_scale - softplus(2 * log_scale)
        log_prior = log_half_cauchy - (walk.square().sum(1) + raw.square().sum(1)) / 2
        log_bernoulli = (share * logsigmoid(log_odds) + (1 - share) * logsigmoid(-log_odds)).sum(-1)
        log_surrogate = log_bernoulli - spread.log().sum() - noise.square().sum(1) / 2
        return Sample(
            spatial=selected * raw / raw.norm(dim=1, keepdim=True),
            temporal=softshrink(log_sigma.exp() * (walk @ self._basis), self.threshold),
            log_prior_ratio=log_prior - log_surrogate,
        )
