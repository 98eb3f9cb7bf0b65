"""Labelled half-sequences: checked once on the way in, and split into folds for cross-validation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from decoder.arrays import Bools, Floats, Ints
from decoder.errors import SpellerError
from decoder.model.guard import Guard

# Chosen as a floor, not measured: it is ten sequences of one character.
MIN_HALF_SEQUENCES = 20
# Chosen: with fewer characters, leaving one out would cost a fit half of its data or all of it.
_MIN_CHARACTERS_TO_FOLD_BY = 3
# Blocks that stand in for characters that were not given. Chosen: one for each of the default preset's folds.
_BLOCKS = 8
# The share of targets that must repeat to show key order. Chosen to lie well above chance, which is 1/6.
_KEY_ORDER_REPEATS = 0.6


@dataclass(frozen=True)
class Examples:
    """Labelled half-sequences, in the order recorded. Indexing gives some of them.

    `epochs` is [n, flashes, channels, samples]. `present` [n, flashes] is false for padding and void flashes.
    `targets` [n] is the index of each target flash, and `characters` [n] says which character each one belongs to.
    """

    epochs: Floats
    targets: Ints
    present: Bools
    characters: Ints

    @property
    def is_target(self) -> Bools:
        """[n, flashes], true once in each half-sequence."""
        return np.arange(self.present.shape[1]) == self.targets[:, None]

    @property
    def contrasts(self) -> Floats:
        """Each half-sequence's target less the mean of its non-targets, [n, channels, samples]."""
        others = self.present & ~self.is_target
        weights = self.is_target - others / others.sum(1, keepdims=True)
        return np.einsum("nf,nfct->nct", weights.astype(self.epochs.dtype), self.epochs)

    @property
    def deviations(self) -> Floats:
        """Epochs less their half-sequence's mean, [n, flashes, channels, samples]; zero for absent flashes.

        Only differences between flashes choose the target.
        """
        weights = (self.present / self.present.sum(1, keepdims=True)).astype(self.epochs.dtype)
        means = np.einsum("nf,nfct->nct", weights, self.epochs)
        return (self.epochs - means[:, None]) * self.present[..., None, None]

    @property
    def in_key_order(self) -> bool:
        """Whether a row or column keeps its place among the flashes, as shown by targets that repeat."""
        # Where rows and columns alternate, a target comes again two half-sequences later.
        repeats = (np.mean(self.targets[lag:] == self.targets[:-lag]) for lag in (1, 2))
        return any(share > _KEY_ORDER_REPEATS for share in repeats)

    @property
    def lines(self) -> Ints:
        """Each half-sequence's line, [n], from 0: the attended row or column of one character.

        Where flashes are not in key order, a character's row and column cannot be told apart and are one line.
        """
        _, character = np.unique(self.characters, return_inverse=True)
        place = self.targets if self.in_key_order else 0
        _, line = np.unique(character * self.present.shape[1] + place, return_inverse=True)
        return line

    def __len__(self) -> int:
        return len(self.targets)

    def __getitem__(self, rows: Bools | slice) -> "Examples":
        return Examples(self.epochs[rows], self.targets[rows], self.present[rows], self.characters[rows])

    def informative(self, usable: Bools | bool = True) -> "Examples":
        """Keep the half-sequences that still have their target and another flash to compare it with.

        Flashes that are not `usable` [n, flashes] become absent. Raises `SpellerError` if too few are left to fit.
        """
        masked = replace(self, present=self.present & usable)
        has_target = (masked.present & self.is_target).any(1)
        has_rival = masked.present.sum(1) > 1
        rows = has_target & has_rival
        if rows.sum() < MIN_HALF_SEQUENCES:
            raise SpellerError(
                f"Too little data: {rows.sum()} usable half-sequences, and a fit needs at least {MIN_HALF_SEQUENCES}. "
                "Record more characters or more sequences."
            )
        return masked if rows.all() else masked[rows]

    def behind(self, guard: Guard) -> "Examples":
        """The same half-sequences after `guard` has cleaned them, as a model's read-out will see them."""
        cleaned, trust = guard.clean(self.epochs, self.present)
        return replace(self, epochs=cleaned).informative(trust > 0)

    def stride_for(self, enough: int) -> int:
        """A step through the half-sequences that leaves roughly `enough` of them, or all if there are few.

        It is odd, so that it meets rows and columns alike where they alternate.
        """
        stride = len(self) // enough
        return stride if stride % 2 else stride + 1

    def folds(self, most: int) -> Ints:
        """Each half-sequence's fold, [n], below `most`. Neighbouring characters share drift, so they stay together."""
        _, character = np.unique(self.characters, return_inverse=True)
        count = int(character.max()) + 1
        if count < _MIN_CHARACTERS_TO_FOLD_BY:
            character, count = np.arange(len(self)), len(self)
        return character * min(most, count) // count

    def held_out(self, folds: Ints, scorers: Sequence[Callable[[Floats], Floats]]) -> Floats:
        """Log odds [n, flashes], each fold's from the scorer that was fitted without it."""
        log_odds = np.zeros(self.present.shape)
        for fold, score in enumerate(scorers):
            log_odds[folds == fold] = score(self.epochs[folds == fold])
        return log_odds


def linear_scorer(coefficients: Floats) -> Callable[[Floats], Floats]:
    """A function from epochs [..., channels, samples] to log odds [...], for `coefficients` [channels, samples]."""
    return lambda epochs: np.tensordot(epochs, coefficients.astype(epochs.dtype))


def checked_examples(
    epochs: ArrayLike, targets: ArrayLike, present: ArrayLike | None, characters: ArrayLike | None
) -> Examples:
    """Check what a caller passed to `calibration.fit`, which gives the shapes, and raise `SpellerError` for a fault.

    Without `characters`, contiguous blocks stand in for them.
    """
    signal = _numbers("epochs", epochs)
    if signal.ndim != 4 or signal.shape[1] < 2 or 0 in signal.shape[2:]:
        raise SpellerError(
            f"The epochs are shaped {list(signal.shape)}. "
            "Shape them [half-sequences, flashes, channels, samples], with at least two flashes."
        )
    n, n_flashes = signal.shape[:2]
    flash = _numbers("targets", targets, (n,))
    if not np.isin(flash, range(n_flashes)).all():
        raise SpellerError(f"Each target must be the index of a flash in its half-sequence, 0 to {n_flashes - 1}.")
    mask = np.ones((n, n_flashes), bool) if present is None else _numbers("present", present, (n, n_flashes)) != 0
    groups = np.arange(n) * _BLOCKS // max(n, 1) if characters is None else _numbers("characters", characters, (n,))
    # The extremes show any NaN or infinity, without a mask as large as the epochs.
    finite = np.isfinite(signal.max((2, 3))) & np.isfinite(signal.min((2, 3)))
    broken = mask & ~finite
    if broken.any():
        raise SpellerError(
            f"{broken.sum()} of the {mask.sum()} epochs hold NaN or infinite values. "
            "Leave out those channels, or mark those flashes as absent with `present`."
        )
    floats = signal if signal.dtype in (np.float32, np.float64) else signal.astype(float)
    return Examples(floats, flash.astype(int), mask, groups).informative()


def _numbers(name: str, values: ArrayLike, shape: tuple[int, ...] | None = None) -> np.ndarray:
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in "biuf":
        raise SpellerError(f"`{name}` must be a regular array of real numbers.")
    if shape is not None and array.shape != shape:
        raise SpellerError(f"`{name}` is shaped {list(array.shape)}, but these epochs need {list(shape)}.")
    return array
