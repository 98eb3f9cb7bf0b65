"""GLASS with several latent channels on whitened epochs, by variational inference in torch.

    target of a half-sequence ~ softmax over its flashes of <whitened epoch, B>
    B = sum over latent channels of (delta * alpha) outer soft_threshold(course)
    delta ~ Bernoulli                        one selection indicator an electrode
    alpha = raw / |raw|, raw ~ normal        projected-normal weights
    course ~ Gaussian process                smooth in time

The priors' scales and directions come from the closed form in `evoked` (empirical Bayes). Every cross-validation
fold is fitted in the same batch as the final model, so the leading axis of most tensors here counts fits.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import logsigmoid

from calibration.presets import Progress
from decoder.arrays import Bools, Floats
from decoder.estimation.evoked import BROAD_WAVE, Evoked, smooth_prior
from decoder.estimation.examples import Examples
from decoder.estimation.noise import matrix_power

_LATENT_CHANNELS = 8
_SHRINKAGE_RATIO = 0.5
# The prior's width for a time course, relative to the closed form's size, and its variance for the raw weights.
_COURSE_WIDTH = 2.0
_WEIGHT_VARIANCE = 0.2
# The share of the log likelihood that is Gaussian rather than multinomial. It steadies a fit to few characters.
_GAUSSIAN_SHARE = 0.5
# Roughly the Fisher information that one half-sequence gives about one whitened coefficient.
_INFORMATION = 0.5
_OCCAM = 0.5

_STEPS = 40
_GRADIENT_DRAWS = 4
_LEARNING_RATE = 0.15
_MOMENTUM, _MEMORY = 0.8, 0.95
_TEMPERATURE = 0.5
_START_LOG_ODDS = 3.0
_SELECTION_STRIDE = 3.0
_DRAWS = 1000


class Whitened(NamedTuple):
    """One closed-form fit, in coordinates where the noise is white.

    The whitener is the symmetric one, so each coordinate stays as near as it can to its electrode and its latency.
    """

    whitener: Floats
    contrast: Floats
    coefficients: Floats

    @classmethod
    def of(cls, evoked: Evoked) -> "Whitened":
        whitener = matrix_power(evoked.covariance, -0.5)
        response = evoked.covariance @ evoked.coefficients.ravel()
        contrast, coefficients = np.stack([evoked.contrast.ravel(), response]) @ whitener
        shape = evoked.contrast.shape
        return cls(whitener.astype(np.float32), contrast.reshape(shape), coefficients.reshape(shape))


class Posterior(NamedTuple):
    """`means` [fits, channels, samples] are whitened. The rest are the last fit's: each electrode's probability of
    selection, and draws of the leading latent channel's whitened weights and time course.
    """

    means: Floats
    selection: Floats
    weights: Floats
    courses: Floats


def infer(
    examples: Examples, included: Bools, starts: Sequence[Whitened], times: Floats, seed: int, progress: Progress
) -> Posterior:
    """Fit one posterior for each start, to the half-sequences that its row of `included` [fits, n] marks."""
    with torch.enable_grad():
        surrogate = _Surrogate(starts, times, included.sum(1), torch.Generator().manual_seed(seed))
        _maximise_elbo(surrogate, _Likelihood(examples, included, starts), progress)
    with torch.no_grad():
        weights, courses = surrogate.draw(_DRAWS, relaxed=False)
        means = weights.mean(0).mT @ courses.mean(0)
        last = surrogate.selection_log_odds()[-1, 0].sigmoid(), weights[:, -1, 0], courses[:, -1, 0]
        return Posterior(*(tensor.double().numpy() for tensor in (means, *last)))


def _tensor(values: Floats | Bools) -> Tensor:
    return torch.from_numpy(np.ascontiguousarray(values, np.float32))


class _Likelihood:
    def __init__(self, examples: Examples, included: Bools, starts: Sequence[Whitened]) -> None:
        self._epochs = _tensor(examples.epochs).flatten(2).flatten(0, 1)
        self._absent = _tensor(np.where(examples.present, 0, -np.inf))[..., None]
        self._targets = torch.arange(len(examples)), torch.from_numpy(examples.targets).long()
        self._included = _tensor(included)
        self._whiteners = _tensor(np.stack([start.whitener for start in starts]))
        self._contrasts = _tensor(np.stack([start.contrast for start in starts]))
        self._precision = _tensor(included @ (1 - 1 / examples.present.sum(1)))[:, None, None]

    def __call__(self, coefficients: Tensor) -> Tensor:
        """The mean over draws, and the sum over fits, for [draws, fits, channels, samples]."""
        # Unwhitening a few coefficients is much cheaper than whitening every epoch for every fold.
        plain = (coefficients.flatten(2).transpose(0, 1) @ self._whiteners).flatten(0, 1)
        log_odds = (self._epochs @ plain.T).unflatten(0, self._absent.shape[:2]) + self._absent
        hits = log_odds.log_softmax(1)[self._targets].unflatten(1, (len(self._included), -1)).mean(-1)
        multinomial = (hits.T * self._included).sum()
        gaussian = -(self._precision * (coefficients - self._contrasts).square()).mean(0).sum() / 2
        return (1 - _GAUSSIAN_SHARE) * multinomial + _GAUSSIAN_SHARE * gaussian


class _Normals:
    """Independent normals with a normal prior. They move in units of their expected posterior spread."""

    def __init__(self, start: Floats, prior_mean: Floats, prior_variance: Floats, information: Floats) -> None:
        self._start, self._prior_mean, self._prior_variance = map(_tensor, (start, prior_mean, prior_variance))
        self._unit = _tensor((1 / prior_variance + information) ** -0.5)
        self.parameters = torch.zeros(2, *start.shape, requires_grad=True)

    def _moments(self) -> tuple[Tensor, Tensor]:
        shift, log_variance = self.parameters
        return self._start + self._unit * shift, self._unit * (log_variance / 2).exp()

    def draw(self, count: int, generator: torch.Generator) -> Tensor:
        """Reparameterised draws in mirrored pairs."""
        mean, spread = self._moments()
        noise = torch.randn(count // 2, *mean.shape, generator=generator)
        return mean + spread * torch.cat([noise, -noise])

    def divergence(self) -> Tensor:
        """From the prior, up to a constant."""
        mean, spread = self._moments()
        return (((mean - self._prior_mean).square() + spread.square()) / self._prior_variance / 2 - spread.log()).sum()


class _Surrogate:
    """Independent distributions for the raw weights, the indicators, and each course along its prior's own axes."""

    def __init__(self, starts: Sequence[Whitened], times: Floats, counts: Floats, generator: torch.Generator) -> None:
        patterns, sizes, shapes = np.linalg.svd(np.stack([start.coefficients for start in starts]), full_matrices=False)
        n_channels = patterns.shape[1]
        weights = np.sqrt(n_channels) * patterns.mT[:, :_LATENT_CHANNELS]
        sizes = sizes[:, :_LATENT_CHANNELS, None] + 1e-6
        courses = sizes * shapes[:, :_LATENT_CHANNELS]
        information = _INFORMATION * counts[:, None, None]

        thresholds = _SHRINKAGE_RATIO * np.median(np.abs(courses), axis=-1, keepdims=True)
        variances, axes = np.linalg.eigh(smooth_prior(times, *BROAD_WAVE))
        variances = variances.clip(1e-6) * (_COURSE_WIDTH * sizes) ** 2
        # Start where thresholding gives the closed form back, less what the prior all but rules out.
        start = (courses + courses.clip(-thresholds, thresholds)) @ axes * variances / (variances + 0.25 / information)
        self._courses = _Normals(start, np.zeros(1), variances, information)
        weight_information = information * sizes**2 / n_channels
        self._weights = _Normals(weights, weights, np.array([_WEIGHT_VARIANCE]), weight_information)
        # The weights' prior was aimed by the data, so an electrode pays here for what its weights could have been.
        self._cost = _tensor(_OCCAM * np.log1p(weight_information).sum(1, keepdims=True) / 2)
        self._selection = torch.zeros(len(starts), 1, n_channels, requires_grad=True)
        self._axes, self._thresholds, self._generator = _tensor(axes), _tensor(thresholds), generator
        self.parameters = [self._courses.parameters, self._weights.parameters, self._selection]

    def selection_log_odds(self) -> Tensor:
        return _START_LOG_ODDS + _SELECTION_STRIDE * self._selection

    def draw(self, count: int, *, relaxed: bool) -> tuple[Tensor, Tensor]:
        """Weights and courses, [count, fits, latent channels, channels or samples]. Relaxed draws have a gradient."""
        courses = self._courses.draw(count, self._generator) @ self._axes.T
        raw = self._weights.draw(count, self._generator)
        noise = torch.rand(count, *self._selection.shape, generator=self._generator).logit(1e-6)
        perturbed = self.selection_log_odds() + noise
        selected = torch.sigmoid(perturbed / _TEMPERATURE) if relaxed else perturbed > 0
        thresholded = courses - courses.clamp(-self._thresholds, self._thresholds)
        return selected * raw / raw.norm(dim=-1, keepdim=True), thresholded

    def divergence(self) -> Tensor:
        log_odds = self.selection_log_odds()
        share = log_odds.sigmoid()
        indicators = share * (logsigmoid(log_odds) + self._cost) + (1 - share) * logsigmoid(-log_odds)
        return self._courses.divergence() + self._weights.divergence() + indicators.sum()


def _maximise_elbo(surrogate: _Surrogate, likelihood: _Likelihood, progress: Progress) -> None:
    """Adam, written out: the first use of torch.optim imports a compiler, which takes longer than the whole fit."""
    moments = [(torch.zeros_like(parameter), torch.zeros_like(parameter)) for parameter in surrogate.parameters]
    for step in range(1, _STEPS + 1):
        weights, courses = surrogate.draw(_GRADIENT_DRAWS, relaxed=True)
        gradients = torch.autograd.grad(likelihood(weights.mT @ courses) - surrogate.divergence(), surrogate.parameters)
        # Slowing down over the second half averages out the noise of the draws.
        rate = (
            _LEARNING_RATE * min(1, 2 * (1 - (step - 1) / _STEPS)) * (1 - _MEMORY**step) ** 0.5 / (1 - _MOMENTUM**step)
        )
        with torch.no_grad():
            for parameter, gradient, (mean, power) in zip(surrogate.parameters, gradients, moments, strict=True):
                mean.lerp_(gradient, 1 - _MOMENTUM)
                power.lerp_(gradient.square(), 1 - _MEMORY)
                parameter.addcdiv_(mean, power.sqrt() + 1e-8, value=rate)
        progress(step / _STEPS)
