"""The artefact guard, which every epoch passes before it is scored. `decoder.estimation.guarding` fits it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from decoder.arrays import Bools, Floats

# "Chosen with the preset" is explained in `decoder.estimation`.
# An epoch's channel is bad if its peak-to-peak is under _FLAT, or its RMS over _WILD, times its spread in calibration.
# Chosen to lie far outside ordinary EEG; smaller artefacts are left to `Guard.damping`.
_FLAT = 1e-3
_WILD = 12.0
# How much of a half-sequence's noise is judged from the half-sequence itself: its spatial covariance, and its size.
# Chosen with the preset.
_OWN_PATTERN = 0.15
_OWN_SIZE = 0.2
# The most that one channel adds to a half-sequence's size, in multiples of the median channel. Chosen with the preset.
_MOST_SHARE = 4.0
# Half-sequences cleaned at once. It bounds memory and does not change the result.
_BATCH = 128


@dataclass(frozen=True, kw_only=True, eq=False)
class Guard:
    """Brings epochs to the model's rate and scale, fills in bad channels and, if `adaptive`, attenuates artefacts."""

    resampler: Floats  # [input samples, samples]
    centre: Floats  # [channels, samples], the median epoch in input units
    spread: Floats  # [channels], the usual RMS about the centre, in input units
    gain: Floats  # [channels]; zero for a channel that was dead in calibration
    whitener: Floats  # [samples, samples]
    covariance: Floats  # [channels, channels], of whitened samples
    adaptive: bool

    def clean(self, epochs: Floats, present: Bools | None = None) -> tuple[Floats, Floats]:
        """Clean [n, flashes, channels, input samples] into [n, flashes, channels, samples].

        Also returns each epoch's trust, [n, flashes]: the mean gain of the damping, where 1 is usual and 0 is void.
        Flashes that are not `present` [n, flashes] are void.
        """
        cleaned = np.empty((*epochs.shape[:2], *self.centre.shape), np.float32)
        trust = np.empty(epochs.shape[:2])
        for start in range(0, len(epochs), _BATCH):
            rows = slice(start, start + _BATCH)
            filled, usable = self.repair(epochs[rows], None if present is None else present[rows])
            if self.adaptive:
                damping = self.damping(self.scatter(filled, usable))
                cleaned[rows] = damping[:, None] @ filled
                channel_gains = damping.diagonal(axis1=1, axis2=2)[:, self.gain > 0]
                trust[rows] = usable * channel_gains.mean(1, keepdims=True).clip(1e-6)
            else:
                cleaned[rows], trust[rows] = filled, usable
        return cleaned, trust

    def repair(self, epochs: Floats, present: Bools | None) -> tuple[Floats, Bools]:
        """Resample, centre and scale [n, flashes, channels, input samples], and fill in bad channels.

        Also returns which epochs are usable, [n, flashes]. Those with no good channel are not, and are zeroed.
        """
        with np.errstate(all="ignore"):
            centred = self.resample(epochs) - self.centre
            moving = np.ptp(epochs, axis=-1) > _FLAT * self.spread
            bounded = (centred**2).mean(-1) < (_WILD * self.spread) ** 2
            # NaN fails both comparisons.
            good = moving & bounded
            if present is not None:
                good &= present[..., None]
            scaled = np.where(good[..., None], centred * self.gain[:, None], 0.0)
        return self.fill(scaled, ~good), good.any(-1)

    def resample(self, epochs: Floats) -> Floats:
        """[..., input samples] to [..., samples]. A square resampler is the identity, and is skipped."""
        if len(self.resampler) == self.resampler.shape[1]:
            return epochs
        courses = epochs.reshape(-1, epochs.shape[-1])
        return (courses @ self.resampler).reshape(*epochs.shape[:-1], -1)

    def scatter(self, filled: Floats, usable: Bools) -> Floats:
        """Each half-sequence's own spatial covariance, [n, channels, channels], from what `repair` returns."""
        whitened = filled @ self.whitener
        by_channel = whitened.swapaxes(1, 2).reshape(len(filled), len(self.gain), -1)
        n_samples = usable.sum(1).clip(1) * len(self.whitener)
        return by_channel @ by_channel.mT / n_samples[:, None, None]

    def size(self, scatter: Floats) -> Floats:
        """Each half-sequence's power relative to calibration, [n]. No channel can add much to it on its own.

        It is the mean diagonal of covariance^-1 @ scatter, with the largest terms capped.
        """
        diagonal = np.abs((scatter * self._precision).sum(-1))
        shares = np.sort(diagonal[:, self.gain > 0])
        median = shares[:, shares.shape[1] // 2, None]
        return np.minimum(shares, _MOST_SHARE * median).mean(1)

    def damping(self, scatter: Floats) -> Floats:
        """A spatial filter for each half-sequence, [n, channels, channels]: usual covariance @ own covariance^-1.

        A linear read-out that is best in the usual noise becomes, on the filtered epochs, the best one in this noise.
        The direction of a blink or a loose electrode is attenuated, and the other directions pass.
        """
        usual_share = 1 - _OWN_PATTERN - _OWN_SIZE + _OWN_SIZE * self.size(scatter)
        own_covariance = usual_share[:, None, None] * self.covariance + _OWN_PATTERN * scatter
        return np.linalg.solve(own_covariance, self.covariance).mT

    def fill(self, scaled: Floats, missing: Bools) -> Floats:
        """Replace the `missing` [..., channels] of `scaled` [..., channels, samples] by what the others predict.

        With precision P, the Gaussian conditional mean is -P[lost, lost]^-1 P[lost, rest] x[rest]. For a linear
        read-out, this marginalises the missing channels.
        """
        alive = self.gain > 0
        repairable = missing[..., alive].any(-1) & ~missing[..., alive].all(-1)
        if not repairable.any():
            return scaled
        filled = scaled.copy()
        precision = self._precision
        distinct_masks = {mask.tobytes(): mask for mask in missing[repairable]}
        for mask in distinct_masks.values():
            alike = (missing == mask).all(-1)
            lost = np.flatnonzero(mask & alive)
            # This gives each lost channel less its prediction, so whatever the channel held cancels.
            to_residual = np.linalg.solve(precision[np.ix_(lost, lost)], precision[lost])
            repaired = filled[alike]
            repaired[:, lost] -= to_residual @ repaired
            filled[alike] = repaired
        return filled

    @cached_property
    def _precision(self) -> Floats:
        return np.linalg.inv(self.covariance)
