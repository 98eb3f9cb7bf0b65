"""From epochs to evidence: through the guard, then through the preset's read-out.

`cleaned` is [n, flashes, channels, samples] and `trust` is [n, flashes], as `Guard.clean` returns them. Log odds only
compare the flashes of a half-sequence. Evidence has a level too: it is the log likelihood ratio of target to
non-target.
"""

from dataclasses import dataclass

import numpy as np

from decoder.arrays import Floats
from decoder.model.guard import Guard


def log_sum_exp(values: Floats, axis: int = -1) -> Floats:
    """log(sum(exp(values))), keeping the axis. SciPy's takes longer to check its input than all scoring takes."""
    peak = values.max(axis, keepdims=True)
    return peak + np.log(np.exp(values - peak).sum(axis, keepdims=True))


@dataclass(frozen=True, kw_only=True, eq=False)
class LinearReadout:
    """The posterior mean coefficients at a few latencies, scaled so that the evidence is calibrated on new characters.

    A share `lapse` of targets evoke no response, so one flash can never rule its keys out.
    """

    delayed: Floats  # [latencies, channels, samples]
    weights: Floats  # [latencies], their prior probabilities
    scale: float  # from cross-validation
    offset: float  # the non-targets' level of scaled log odds
    lapse: float

    @property
    def coefficients(self) -> Floats:
        """The scaled mean over latencies, [channels, samples]: a linear approximation of the read-out."""
        return self.scale * np.tensordot(self.weights, self.delayed, 1)

    def log_evidence(self, cleaned: Floats, trust: Floats) -> Floats:
        """Each flash's evidence, [n, flashes]."""
        return self.calibrated(self.log_odds(cleaned), trust)

    def log_odds(self, cleaned: Floats) -> Floats:
        """Unscaled log odds [n, flashes], marginalised over the latency: log sum(weight exp(<delayed, epoch>))."""
        flat_epochs = cleaned.reshape(*cleaned.shape[:2], -1)
        flat_coefficients = self.delayed.reshape(len(self.delayed), -1)
        by_latency = flat_epochs @ flat_coefficients.T
        return log_sum_exp(by_latency + np.log(self.weights))[..., 0]

    def calibrated(self, log_odds: Floats, trust: Floats | float = 1.0) -> Floats:
        """Evidence from log odds of any shape: log(lapse + (1 - lapse) exp(scale log_odds - offset trust)).

        The offset shrinks with the epoch, so that a void one has an evidence of zero.
        """
        responding = np.log1p(-self.lapse) + self.scale * log_odds - self.offset * trust
        return np.logaddexp(np.log(self.lapse), responding)


@dataclass(frozen=True, kw_only=True, eq=False)
class PredictiveReadout:
    """The paper's posterior predictive: a weighted mean of softmaxes over rank-one draws."""

    spatial: Floats  # [draws, channels]
    temporal: Floats  # [draws, samples]
    weights: Floats  # [draws]
    offset: float

    @property
    def coefficients(self) -> Floats:
        """The posterior mean, [channels, samples]: a linear approximation of the read-out."""
        return (self.spatial.T * self.weights) @ self.temporal

    def log_evidence(self, cleaned: Floats, trust: Floats) -> Floats:
        """Each flash's evidence, [n, flashes]. Its softmax over flashes is the posterior predictive."""
        evidence = np.empty(trust.shape)
        for index, half in enumerate(cleaned):
            courses = half.reshape(-1, half.shape[-1])
            filtered = (courses @ self.temporal.T).reshape(*half.shape[:2], -1)  # [flashes, channels, draws]
            log_odds = np.einsum("fcg,gc->fg", filtered, self.spatial) - self.offset * trust[index, :, None]
            log_normaliser = log_sum_exp(log_odds, axis=0)
            log_softmax = log_odds - log_normaliser
            predictive = log_sum_exp(log_softmax + np.log(self.weights))[:, 0]
            # A softmax has no level of its own, so the draws' mean level says whether any flash was a target.
            evidence[index] = predictive + log_normaliser[0] @ self.weights
        return evidence


Readout = LinearReadout | PredictiveReadout


def score(guard: Guard, readout: Readout, epochs: Floats) -> Floats:
    """The evidence [n, flashes] of epochs [n, flashes, channels, input samples], of which there may be none."""
    if not epochs.size:
        return np.zeros(epochs.shape[:2])
    cleaned, trust = guard.clean(epochs)
    return readout.log_evidence(cleaned, trust)
