"""Abrupt changes that leave the brain as it was: reversed or swapped leads, a new reference, a slower screen.

Each is a linear map of the epochs. Knowing which one it was saves learning the response all over again.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.linalg import eigvalsh, helmert

from decoder.arrays import Bools, Floats
from decoder.learning.episodes import Episode
from decoder.model.guard import Guard

# Chosen: a model loses little to 20 ms, so this grid covers delays of up to 100 ms either way.
_DELAYS_S = (-0.08, -0.04, 0.04, 0.08)
# The background is judged on a trial's last half-sequences, in case the change came in the middle of it.
_LATEST = 8
# By how much a change must lower the divergence of the background from the usual one. Chosen on calibration
# characters, where unchanged EEG seldom passes them: any swap makes it worse, but a reference has freedom to fit.
_NOTABLE, _NOTABLE_REFERENCE = 0.1, 1.0
# A channel with less than this share of its usual power is flat.
_FLAT = 1e-3
# The guard's own ridge, so that a direction with no signal counts the same in both covariances.
_RIDGE = 1e-3


@dataclass(frozen=True, eq=False)
class Change:
    """`forward` [channels, channels] takes the EEG from before the change to after it, and `backward` the other way."""

    name: str
    forward: Floats
    backward: Floats
    delay_s: float = 0.0

    def apply(self, epochs: Floats, sfreq: float) -> Floats:
        """Epochs [..., channels, samples] from before the change, as they would be now."""
        return _delayed(self.forward @ epochs, self.delay_s * sfreq).astype(epochs.dtype)

    def undo(self, epochs: Floats, sfreq: float) -> Floats:
        """Present epochs, as they would have been before the change."""
        return _delayed(self.backward @ epochs, -self.delay_s * sfreq)


def unseen_changes(n_channels: int) -> list[Change]:
    """Those that leave the background as it was, so that only the response can tell."""
    same = np.eye(n_channels)
    delays = [Change(f"a delay of {1000 * delay:+.0f} ms", same, same, delay) for delay in _DELAYS_S]
    return [Change("a reversed sign", -same, -same), *delays]


def suspected_change(episode: Episode, guard: Guard) -> Change | None:
    """The swap or the new reference that would explain why this trial's background is not the guard's usual one."""
    alive = guard.gain > 0
    usual = guard.covariance / np.outer(guard.gain, guard.gain).clip(1e-300)
    recent = _background(episode, guard)
    relative_power = recent.diagonal() / usual.diagonal()
    moving = alive & (relative_power > _FLAT * np.median(relative_power[alive]))
    if moving.sum() < 3:
        return None
    recent += _RIDGE * np.diag(usual.diagonal()) * np.median(relative_power[moving])

    def among(channels: Bools) -> tuple[Floats, Floats]:
        return usual[np.ix_(channels, channels)], recent[np.ix_(channels, channels)]

    def change(name: str, channels: Bools, *matrices: Floats) -> Change:
        forward, backward = np.eye(len(alive)), np.eye(len(alive))
        forward[np.ix_(channels, channels)], backward[np.ix_(channels, channels)] = matrices
        return Change(name, forward, backward)

    # A channel that has gone flat is either dead, which the guard deals with, or the new reference.
    by_swap, pair, exchange = _swap(*among(moving))
    left_by_reference, forward, backward = _reference(*among(alive))
    by_reference = _divergence(*among(moving)) - left_by_reference
    # With no flat channel the differences are one dimension fewer, and so fit better whatever happened.
    notable = _NOTABLE if moving.sum() < alive.sum() else max(_NOTABLE_REFERENCE, left_by_reference)
    if by_reference > max(by_swap, notable):
        return change("a new reference", alive, forward, backward)
    return change(f"swapped leads {pair}", moving, exchange, exchange) if by_swap > _NOTABLE else None


def _background(episode: Episode, guard: Guard) -> Floats:
    """The spatial covariance in the epochs' units, whitened in time as the guard's is. Artefacts count for less."""
    epochs, present = episode.epochs[-_LATEST:], episode.present[-_LATEST:]
    # The mean of the flashes stands in for the guard's centre, which the change would have moved too.
    courses = guard.resample(epochs[present])
    scatters = guard.scatter((courses - courses.mean(0))[:, None], np.ones((len(courses), 1), bool))
    power = np.trace(scatters, axis1=1, axis2=2) + 1e-300
    return np.average(scatters, axis=0, weights=np.minimum(np.median(power) / power, 1))


def _divergence(usual: Floats, recent: Floats) -> float:
    """Twice the Kullback-Leibler divergence between zero-mean normals, once their sizes have been matched."""
    ratios = eigvalsh(recent, usual).clip(1e-12)
    return float(len(ratios) * np.log(ratios.mean()) - np.log(ratios).sum())


def _swap(usual: Floats, recent: Floats) -> tuple[float, tuple[int, int], Floats]:
    """By how much the best exchange of two leads lowers the divergence, which two they are, and its matrix."""
    precision = np.linalg.inv(usual)

    def swapped(pair: tuple[int, int]) -> np.ndarray:
        order = np.arange(len(usual))
        order[list(pair)] = pair[::-1]
        return order

    def whitened_power(pair: tuple[int, int]) -> float:
        return float(np.sum(precision * recent[np.ix_(swapped(pair), swapped(pair))]))

    # An exchange leaves the determinant alone, so only the trace has to be compared.
    pair = min(combinations(range(len(usual)), 2), key=whitened_power)
    improvement = len(usual) * np.log(np.sum(precision * recent) / whitened_power(pair))
    return float(improvement), pair, np.eye(len(usual))[swapped(pair)]


def _reference(usual: Floats, recent: Floats) -> tuple[float, Floats, Floats]:
    """A new reference changes the mean of the channels, and leaves the differences between them alone.

    The mean is a part that the differences predict, plus a residual. The map exchanges the predicted part, and keeps as
    much of the residual as both sides have. Returns the divergence of the differences, and the map each way.
    """
    rotation = helmert(len(usual), full=True)  # The first row is the mean, and the others are differences.
    before, after = rotation @ usual @ rotation.T, rotation @ recent @ rotation.T
    gain = np.sqrt(np.exp(np.log(eigvalsh(after[1:, 1:], before[1:, 1:]).clip(1e-12)).mean()))

    def regression(covariance: Floats) -> tuple[Floats, float]:
        slopes = np.linalg.solve(covariance[1:, 1:], covariance[1:, 0])
        return slopes, float(np.sqrt(max(covariance[0, 0] - slopes @ covariance[1:, 0], 1e-300)))

    (old_slopes, old_residual), (new_slopes, new_residual) = regression(before), regression(after / gain**2)
    kept = min(new_residual / old_residual, old_residual / new_residual)

    def mapping(source: Floats, destination: Floats) -> Floats:
        matrix = np.eye(len(usual))
        matrix[0] = [kept, *(destination - kept * source)]
        return rotation.T @ matrix @ rotation

    forward, backward = mapping(old_slopes, new_slopes) * gain, mapping(new_slopes, old_slopes) / gain
    return _divergence(before[1:, 1:], after[1:, 1:]), forward, backward


def _delayed(epochs: Floats, samples: float) -> Floats:
    """Shift the last axis later by sinc interpolation. What comes in at an edge is its mirror image."""
    if not samples:
        return epochs
    n_samples = epochs.shape[-1]
    mirrored = np.concatenate([epochs, epochs[..., ::-1]], axis=-1)
    phases = np.exp(-2j * np.pi * np.fft.rfftfreq(2 * n_samples) * samples)
    return np.fft.irfft(np.fft.rfft(mirrored) * phases)[..., :n_samples]
