"""From epochs to evidence: a guard against bad channels and artefacts, then one read-out for each preset."""

from dataclasses import dataclass

import numpy as np

from decoder.arrays import Bools, Floats

FLAT = 1e-3
WILD = 12.0


def log_sum_exp(values: Floats, axis: int = -1) -> Floats:
    """Keeps the axis. SciPy's takes longer to check its input than scoring takes altogether."""
    peak = values.max(axis, keepdims=True)
    return peak + np.log(np.exp(values - peak).sum(axis, keepdims=True))


@dataclass(frozen=True, kw_only=True, eq=False)
class Guard:
    """Brings epochs to the model's rate and scale, fills in bad channels and quietens artefacts."""

    resampler: Floats  # [input samples, samples]
    centre: Floats  # [channels, samples]
    gain: Floats  # [channels]; zero for a channel that was dead in calibration
    covariance: Floats  # [channels, channels]

    def level(self, epochs: Floats) -> tuple[Floats, Bools]:
        """Return [..., channels, samples] at unit scale, and which channels are missing; those are zeroed."""
        with np.errstate(all="ignore"):
            resampled = (epochs.reshape(-1, epochs.shape[-1]) @ self.resampler).reshape(*epochs.shape[:-1], -1)
            levelled = (resampled - self.centre) * self.gain[:, None]
            alive = np.ptp(epochs, axis=-1) * self.gain > FLAT
            missing = ~(alive & ((levelled**2).mean(-1) < WILD**2))
        levelled[missing] = 0.0
        return levelled, missing

    def fill(self, levelled: Floats, missing: Bools) -> Floats:
        """Replace missing channels by what the others predict, which for a linear read-out marginalises them."""
        missing = missing & (self.gain > 0)
        touched = missing.any(-1) & ~missing.all(-1)
        if not touched.any():
            return levelled
        filled = levelled.copy()
        for lost in {pattern.tobytes(): pattern for pattern in missing[touched]}.values():
            alike = (missing == lost).all(-1)
            regression = np.linalg.solve(self.covariance[~lost][:, ~lost], self.covariance[~lost][:, lost])
            repaired = filled[alike]
            repaired[:, lost] = regression.T @ repaired[:, ~lost]
            filled[alike] = repaired
        return filled

    def clean(self, epochs: Floats) -> tuple[Floats, Floats]:
        """Return cleaned [n, flashes, channels, samples] and how far each epoch can be trusted, from 0 to 1."""
        levelled, missing = self.level(epochs)
        filled = self.fill(levelled, missing)
        usable = ~missing.all(-1)
        power = (filled**2).mean((-2, -1)).sum(-1, keepdims=True) / np.maximum(usable.sum(-1, keepdims=True), 1)
        trust = usable / np.sqrt(np.maximum(power, 1.0))
        return filled * trust[..., None, None], trust


@dataclass(frozen=True, kw_only=True, eq=False)
class LinearReadout:
    """The posterior mean coefficients, scaled so that their log odds are honest on new characters."""

    coefficients: Floats  # [channels, samples]
    offset: float

    def log_evidence(self, cleaned: Floats, trust: Floats) -> Floats:
        return cleaned.reshape(*trust.shape, -1) @ self.coefficients.ravel() - self.offset * trust


@dataclass(frozen=True, kw_only=True, eq=False)
class PredictiveReadout:
    """The paper's posterior predictive: a weighted mean of softmaxes over rank-one draws."""

    spatial: Floats  # [draws, channels]
    temporal: Floats  # [draws, samples]
    weights: Floats  # [draws]
    offset: float

    @property
    def coefficients(self) -> Floats:
        return (self.spatial.T * self.weights) @ self.temporal

    def log_evidence(self, cleaned: Floats, trust: Floats) -> Floats:
        evidence = np.empty(trust.shape)
        for index, half in enumerate(cleaned.astype(self.temporal.dtype)):
            filtered = (half.reshape(-1, half.shape[-1]) @ self.temporal.T).reshape(*half.shape[:2], -1)
            log_odds = np.einsum("fcg,gc->fg", filtered, self.spatial) - self.offset * trust[index, :, None]
            total = log_sum_exp(log_odds, 0)
            predictive = log_sum_exp(log_odds - total + np.log(self.weights))[:, 0]
            # A softmax has no level of its own, so the draws' mean level says whether any flash was a target.
            evidence[index] = predictive + total[0] @ self.weights
        return evidence


Readout = LinearReadout | PredictiveReadout
