"""GLASS with several latent channels on whitened epochs, by variational inference in torch.

    target of a half-sequence ~ softmax over its flashes of <whitened epoch, B>
    B = sum over latent channels of (delta * alpha) outer soft_threshold(course)
    delta ~ Bernoulli                        one selection indicator an electrode
    alpha = raw / |raw|, raw ~ normal        projected-normal weights
    course ~ Gaussian process                smooth in time

The priors' scales and directions come from the closed form (empirical Bayes). Every cross-validation
fold is fitted in the same batch as the final model, so the leading axis of most tensors here counts fits.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from calibration.default.surrogate import Surrogate, as_tensor
from calibration.presets import Progress
from decoder.arrays import Bools, Floats
from decoder.estimation.evoked import Evoked
from decoder.estimation.examples import Examples
from decoder.estimation.noise import matrix_power

# The share of the log likelihood that is Gaussian rather than multinomial. It steadies a fit to few characters.
# Chosen with the preset.
_GAUSSIAN_SHARE = 0.5

# Adam's steps, draws for each gradient, learning rate and two decay rates. Chosen with the preset; so few steps are
# enough because the fit starts at the closed form.
_STEPS = 40
_GRADIENT_DRAWS = 4
_LEARNING_RATE = 0.15
_BETA_1, _BETA_2 = 0.8, 0.95
# Draws for the means and the summary. Chosen: 25 fall beyond each end of a 95% interval.
_DRAWS = 1000


class Whitened(NamedTuple):
    """One closed-form fit, in coordinates where the noise is white.

    The whitener is the symmetric one, so each coordinate stays as near as it can to its electrode and its latency.
    It is square in channels x samples; `contrast` and `coefficients` are [channels, samples].
    """

    whitener: Floats
    contrast: Floats
    coefficients: Floats

    @classmethod
    def of(cls, evoked: Evoked) -> "Whitened":
        """Whiten a fit. In white noise the best coefficients are the denoised response itself."""
        whitener = matrix_power(evoked.covariance, -0.5)
        response = evoked.covariance @ evoked.coefficients.ravel()
        contrast, coefficients = np.stack([evoked.contrast.ravel(), response]) @ whitener
        shape = evoked.contrast.shape
        return cls(whitener.astype(np.float32), contrast.reshape(shape), coefficients.reshape(shape))


class Posterior(NamedTuple):
    """`means` [fits, channels, samples] are the whitened coefficients. The rest are the last fit's.

    `selection` [channels] is each electrode's probability of being used. `weights` [draws, channels] and `courses`
    [draws, samples] are draws of the leading latent channel, whitened.
    """

    means: Floats
    selection: Floats
    weights: Floats
    courses: Floats


def infer(
    examples: Examples, included: Bools, starts: Sequence[Whitened], times: Floats, seed: int, progress: Progress
) -> Posterior:
    """Fit one posterior for each start, to the half-sequences that its row of `included` [fits, n] marks."""
    closed_forms = np.stack([start.coefficients for start in starts])
    with torch.enable_grad():
        surrogate = Surrogate(closed_forms, times, included.sum(1), torch.Generator().manual_seed(seed))
        _maximise_elbo(surrogate, _Likelihood(examples, included, starts), progress)
    with torch.no_grad():
        weights, courses = surrogate.draw(_DRAWS, relaxed=False)
        # Weights and courses are independent, so the mean of their product is the product of their means.
        means = weights.mean(0).mT @ courses.mean(0)
        last_fit, leading = -1, 0
        return Posterior(
            means=means.double().numpy(),
            selection=surrogate.selection_log_odds()[last_fit, 0].sigmoid().double().numpy(),
            weights=weights[:, last_fit, leading].double().numpy(),
            courses=courses[:, last_fit, leading].double().numpy(),
        )


class _Likelihood:
    """The log likelihood: part the paper's multinomial, and part a Gaussian for the observed whitened contrast."""

    def __init__(self, examples: Examples, included: Bools, starts: Sequence[Whitened]) -> None:
        self._epochs = as_tensor(examples.epochs).flatten(2).flatten(0, 1)
        self._absent = as_tensor(np.where(examples.present, 0, -np.inf))[..., None]
        self._targets = torch.arange(len(examples)), torch.from_numpy(examples.targets).long()
        self._included = as_tensor(included)
        self._whiteners = as_tensor(np.stack([start.whitener for start in starts]))
        self._contrasts = as_tensor(np.stack([start.contrast for start in starts]))
        # A half-sequence of k flashes gives the contrast a precision of 1 - 1/k.
        self._precision = as_tensor(included @ (1 - 1 / examples.present.sum(1)))[:, None, None]

    def __call__(self, coefficients: Tensor) -> Tensor:
        """The mean over draws, and the sum over fits, for [draws, fits, channels, samples]."""
        # Unwhitening a few coefficients is much cheaper than whitening every epoch for every fold.
        plain = (coefficients.flatten(2).transpose(0, 1) @ self._whiteners).flatten(0, 1)
        log_odds = (self._epochs @ plain.T).unflatten(0, self._absent.shape[:2]) + self._absent
        target_log_probability = log_odds.log_softmax(1)[self._targets]  # [n, fits x draws]
        by_fit = target_log_probability.unflatten(1, (len(self._included), -1)).mean(-1)
        multinomial = (by_fit.T * self._included).sum()
        gaussian = -(self._precision * (coefficients - self._contrasts).square()).mean(0).sum() / 2
        return (1 - _GAUSSIAN_SHARE) * multinomial + _GAUSSIAN_SHARE * gaussian


def _maximise_elbo(surrogate: Surrogate, likelihood: _Likelihood, progress: Progress) -> None:
    """Adam, written out: the first use of torch.optim imports a compiler, which takes longer than the whole fit."""
    moments = [(torch.zeros_like(parameter), torch.zeros_like(parameter)) for parameter in surrogate.parameters]
    for step in range(1, _STEPS + 1):
        weights, courses = surrogate.draw(_GRADIENT_DRAWS, relaxed=True)
        elbo = likelihood(weights.mT @ courses) - surrogate.divergence()
        gradients = torch.autograd.grad(elbo, surrogate.parameters)
        # Slowing down over the second half averages out the noise of the draws.
        scheduled_rate = _LEARNING_RATE * min(1, 2 * (1 - (step - 1) / _STEPS))
        # Adam's correction for moments that start at zero (Kingma and Ba 2015).
        rate = scheduled_rate * (1 - _BETA_2**step) ** 0.5 / (1 - _BETA_1**step)
        with torch.no_grad():
            for parameter, gradient, (mean, power) in zip(surrogate.parameters, gradients, moments, strict=True):
                mean.lerp_(gradient, 1 - _BETA_1)
                power.lerp_(gradient.square(), 1 - _BETA_2)
                parameter.addcdiv_(mean, power.sqrt() + 1e-8, value=rate)
        progress(step / _STEPS)
