"""The default preset's variational family and priors. `inference` states the model."""

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import logsigmoid

from decoder.arrays import Bools, Floats
from decoder.estimation.evoked import BROAD_WAVE, smooth_prior

# The most latent channels. Chosen with the preset; one cannot hold a response whose shape differs between electrodes.
_LATENT_CHANNELS = 8
# The soft threshold over a course's median absolute value. The GLASS paper's.
_SHRINKAGE_RATIO = 0.5
# The prior's width for a time course, relative to the closed form's size, and its variance for the raw weights.
# Chosen with the preset.
_COURSE_WIDTH = 2.0
_WEIGHT_VARIANCE = 0.2
# Roughly the Fisher information that one half-sequence gives about one whitened coefficient. With no response it would
# be 1 - 1/6 (derived), and it falls as the target becomes clear. This value was chosen with the preset.
_INFORMATION = 0.5
# The share of its weights' Occam factor that an electrode pays for being selected. Chosen with the preset.
_OCCAM = 0.5

# The rest steer the optimiser and are no part of the model. Chosen with the preset.
# The share of the posterior's expected variance that counts as noise when the starting point is shrunk.
_START_NOISE = 0.25
# Of the Concrete relaxation of the indicators.
_TEMPERATURE = 0.5
# Every electrode starts selected, with a probability of 0.95. Its log odds move this far for each unit that Adam moves.
_START_LOG_ODDS = 3.0
_SELECTION_STRIDE = 3.0


def as_tensor(values: Floats | Bools) -> Tensor:
    """A contiguous float32 tensor."""
    return torch.from_numpy(np.ascontiguousarray(values, np.float32))


class _Normals:
    """Independent normals with a normal prior. They move in units of their expected posterior spread."""

    def __init__(self, start: Floats, prior_mean: Floats, prior_variance: Floats, information: Floats) -> None:
        self._start, self._prior_mean, self._prior_variance = map(as_tensor, (start, prior_mean, prior_variance))
        self._unit = as_tensor((1 / prior_variance + information) ** -0.5)
        self.parameters = torch.zeros(2, *start.shape, requires_grad=True)

    def _moments(self) -> tuple[Tensor, Tensor]:
        shift, log_variance = self.parameters
        return self._start + self._unit * shift, self._unit * (log_variance / 2).exp()

    def draw(self, count: int, generator: torch.Generator) -> Tensor:
        """Reparameterised draws in antithetic pairs, with `count` as a new first axis."""
        mean, spread = self._moments()
        noise = torch.randn(count // 2, *mean.shape, generator=generator)
        return mean + spread * torch.cat([noise, -noise])

    def divergence(self) -> Tensor:
        """The Kullback-Leibler divergence from the prior, up to a constant."""
        mean, spread = self._moments()
        expected_square = (mean - self._prior_mean).square() + spread.square()
        return (expected_square / self._prior_variance / 2 - spread.log()).sum()


class Surrogate:
    """Independent distributions for the raw weights, the indicators, and each course along its prior's own axes.

    `coefficients` [fits, channels, samples] are the whitened closed forms, whose singular vectors start the latent
    channels. `times` [samples] are in seconds, and `counts` [fits] is the number of half-sequences in each fit.
    """

    def __init__(self, coefficients: Floats, times: Floats, counts: Floats, generator: torch.Generator) -> None:
        n_fits, n_channels, _ = coefficients.shape
        patterns, sizes, shapes = np.linalg.svd(coefficients, full_matrices=False)
        weights = np.sqrt(n_channels) * patterns.mT[:, :_LATENT_CHANNELS]  # [fits, latent channels, channels]
        sizes = sizes[:, :_LATENT_CHANNELS, None] + 1e-6
        courses = sizes * shapes[:, :_LATENT_CHANNELS]  # [fits, latent channels, samples]
        information = _INFORMATION * counts[:, None, None]

        thresholds = _SHRINKAGE_RATIO * np.median(np.abs(courses), axis=-1, keepdims=True)
        variances, axes = np.linalg.eigh(smooth_prior(times, *BROAD_WAVE))
        variances = variances.clip(1e-6) * (_COURSE_WIDTH * sizes) ** 2
        # Start where thresholding gives the closed form back, less what the prior all but rules out.
        unthresholded = courses + courses.clip(-thresholds, thresholds)
        start = unthresholded @ axes * variances / (variances + _START_NOISE / information)
        self._courses = _Normals(start, np.zeros(1), variances, information)

        weight_information = information * sizes**2 / n_channels
        self._weights = _Normals(weights, weights, np.array([_WEIGHT_VARIANCE]), weight_information)
        # The weights' prior was aimed by the data, so an electrode pays here for what its weights could have been.
        self._cost = as_tensor(_OCCAM * np.log1p(weight_information).sum(1, keepdims=True) / 2)
        self._selection = torch.zeros(n_fits, 1, n_channels, requires_grad=True)

        self._axes = as_tensor(axes)
        self._thresholds = as_tensor(thresholds)
        self._generator = generator
        self.parameters = [self._courses.parameters, self._weights.parameters, self._selection]

    def selection_log_odds(self) -> Tensor:
        """Each electrode's log odds of being selected, [fits, 1, channels]."""
        return _START_LOG_ODDS + _SELECTION_STRIDE * self._selection

    def draw(self, count: int, *, relaxed: bool) -> tuple[Tensor, Tensor]:
        """Weights and courses, [count, fits, latent channels, channels or samples]. Relaxed draws have a gradient."""
        courses = self._courses.draw(count, self._generator) @ self._axes.T
        raw = self._weights.draw(count, self._generator)
        # Log odds plus logistic noise are positive with just the probability of selection.
        noise = torch.rand(count, *self._selection.shape, generator=self._generator).logit(1e-6)
        perturbed = self.selection_log_odds() + noise
        selected = torch.sigmoid(perturbed / _TEMPERATURE) if relaxed else perturbed > 0
        thresholded = courses - courses.clamp(-self._thresholds, self._thresholds)
        return selected * raw / raw.norm(dim=-1, keepdim=True), thresholded

    def divergence(self) -> Tensor:
        """The Kullback-Leibler divergence from the prior, summed over the fits, up to a constant."""
        log_odds = self.selection_log_odds()
        share = log_odds.sigmoid()
        indicators = share * (logsigmoid(log_odds) + self._cost) + (1 - share) * logsigmoid(-log_odds)
        return self._courses.divergence() + self._weights.divergence() + indicators.sum()
