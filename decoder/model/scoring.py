"""From epochs to evidence: a guard against bad channels and artefacts, then one read-out for each preset."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from decoder.arrays import Bools, Floats

# In multiples of a channel's spread in calibration.
_FLAT = 1e-3
_WILD = 12.0
# How much of a half-sequence's noise is judged from the half-sequence itself: its pattern over the scalp, and its size.
_OWN_PATTERN = 0.15
_OWN_SIZE = 0.2
_MOST_SHARE = 4.0
_BATCH = 128


def log_sum_exp(values: Floats, axis: int = -1) -> Floats:
    """Keeps the axis. SciPy's takes longer to check its input than scoring takes altogether."""
    peak = values.max(axis, keepdims=True)
    return peak + np.log(np.exp(values - peak).sum(axis, keepdims=True))


@dataclass(frozen=True, kw_only=True, eq=False)
class Guard:
    """Brings epochs to the model's rate and scale, fills in bad channels and, if `adaptive`, quietens artefacts."""

    resampler: Floats  # [input samples, samples]
    centre: Floats  # [channels, samples]
    spread: Floats  # [channels], in input units
    gain: Floats  # [channels]; zero for a channel that was dead in calibration
    whitener: Floats  # [samples, samples]
    covariance: Floats  # [channels, channels], of whitened samples
    adaptive: bool

    def clean(self, epochs: Floats, present: Bools | None = None) -> tuple[Floats, Floats]:
        """Clean [n, flashes, channels, input samples]. Also return each epoch's trust: 1 is usual, 0 is void."""
        cleaned = np.empty((*epochs.shape[:2], *self.centre.shape), np.float32)
        trust = np.empty(epochs.shape[:2])
        for start in range(0, len(epochs), _BATCH):
            rows = slice(start, start + _BATCH)
            filled, usable = self.repair(epochs[rows], None if present is None else present[rows])
            if self.adaptive:
                damping = self.damping(self.scatter(filled, usable))
                cleaned[rows] = damping[:, None] @ filled
                trust[rows] = usable * damping.diagonal(0, 1, 2)[:, self.gain > 0].mean(1, keepdims=True).clip(1e-6)
            else:
                cleaned[rows], trust[rows] = filled, usable
        return cleaned, trust

    def repair(self, epochs: Floats, present: Bools | None) -> tuple[Floats, Bools]:
        """Resample, centre and scale, and fill in bad channels. Epochs with no good channel are zeroed and unusable."""
        with np.errstate(all="ignore"):
            centred = self.resample(epochs) - self.centre
            moving = np.ptp(epochs, axis=-1) > _FLAT * self.spread
            good = moving & ((centred**2).mean(-1) < (_WILD * self.spread) ** 2)
            if present is not None:
                good &= present[..., None]
            scaled = np.where(good[..., None], centred * self.gain[:, None], 0.0)
        return self.fill(scaled, ~good), good.any(-1)

    def resample(self, epochs: Floats) -> Floats:
        if len(self.resampler) == self.resampler.shape[1]:
            return epochs
        return (epochs.reshape(-1, epochs.shape[-1]) @ self.resampler).reshape(*epochs.shape[:-1], -1)

    def scatter(self, filled: Floats, usable: Bools) -> Floats:
        """Each half-sequence's own spatial covariance, [n, channels, channels]."""
        white = (filled @ self.whitener).swapaxes(1, 2).reshape(len(filled), len(self.gain), -1)
        return white @ white.mT / (usable.sum(1).clip(1) * len(self.whitener))[:, None, None]

    def size(self, scatter: Floats) -> Floats:
        """Each half-sequence's power relative to calibration. No channel can add much to it on its own."""
        shares = np.sort(np.abs((scatter * self._precision).sum(-1))[:, self.gain > 0])
        return np.minimum(shares, _MOST_SHARE * shares[:, shares.shape[1] // 2, None]).mean(1)

    def damping(self, scatter: Floats) -> Floats:
        """The usual noise covariance over each half-sequence's own, [n, channels, channels].

        A read-out that is best in the usual noise becomes, on the damped epochs, the best one in this noise: a blink
        or a loose electrode loses its say, and the other directions keep theirs.
        """
        usual = 1 - _OWN_PATTERN - _OWN_SIZE + _OWN_SIZE * self.size(scatter)
        return np.linalg.solve(usual[:, None, None] * self.covariance + _OWN_PATTERN * scatter, self.covariance).mT

    def fill(self, scaled: Floats, missing: Bools) -> Floats:
        """Replace missing channels by what the others predict, which for a linear read-out marginalises them."""
        alive = self.gain > 0
        touched = missing[..., alive].any(-1) & ~missing[..., alive].all(-1)
        if not touched.any():
            return scaled
        filled = scaled.copy()
        precision = self._precision
        for pattern in {pattern.tobytes(): pattern for pattern in missing[touched]}.values():
            alike, lost = (missing == pattern).all(-1), np.flatnonzero(pattern & alive)
            repaired = filled[alike]
            repaired[:, lost] -= np.linalg.solve(precision[np.ix_(lost, lost)], precision[lost]) @ repaired
            filled[alike] = repaired
        return filled

    @cached_property
    def _precision(self) -> Floats:
        return np.linalg.inv(self.covariance)


@dataclass(frozen=True, kw_only=True, eq=False)
class LinearReadout:
    """The posterior mean coefficients at a few latencies, scaled so that the evidence is honest on new characters.

    A share `lapse` of targets evoke no response, so one flash can never rule its keys out.
    """

    delayed: Floats  # [latencies, channels, samples]
    weights: Floats  # [latencies]
    scale: float
    offset: float
    lapse: float

    @property
    def coefficients(self) -> Floats:
        return self.scale * np.tensordot(self.weights, self.delayed, 1)

    def log_evidence(self, cleaned: Floats, trust: Floats) -> Floats:
        return self.calibrated(self.log_odds(cleaned), trust)

    def log_odds(self, cleaned: Floats) -> Floats:
        by_latency = cleaned.reshape(*cleaned.shape[:2], -1) @ self.delayed.reshape(len(self.delayed), -1).T
        return log_sum_exp(by_latency + np.log(self.weights))[..., 0]

    def calibrated(self, log_odds: Floats, trust: Floats | float = 1.0) -> Floats:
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
        return (self.spatial.T * self.weights) @ self.temporal

    def log_evidence(self, cleaned: Floats, trust: Floats) -> Floats:
        evidence = np.empty(trust.shape)
        for index, half in enumerate(cleaned):
            filtered = (half.reshape(-1, half.shape[-1]) @ self.temporal.T).reshape(*half.shape[:2], -1)
            log_odds = np.einsum("fcg,gc->fg", filtered, self.spatial) - self.offset * trust[index, :, None]
            total = log_sum_exp(log_odds, 0)
            predictive = log_sum_exp(log_odds - total + np.log(self.weights))[:, 0]
            # A softmax has no level of its own, so the draws' mean level says whether any flash was a target.
            evidence[index] = predictive + total[0] @ self.weights
        return evidence


Readout = LinearReadout | PredictiveReadout
