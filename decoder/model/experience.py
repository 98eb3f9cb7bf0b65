"""The newest half-sequences behind a model, kept with it so that learning can go on from them."""

from dataclasses import dataclass

import numpy as np

from decoder.arrays import Floats

# Chosen: about a quarter of an hour of typing. The hit rate has all but stopped rising by half of this, and a longer
# memory would follow drift more slowly.
MOST_HALF_SEQUENCES = 480


@dataclass(frozen=True, kw_only=True, eq=False)
class Experience:
    """Half-sequences in the order recorded. Like all of a model's arrays, these hold floats."""

    epochs: Floats  # [n, flashes, channels, samples], before the guard
    present: Floats  # [n, flashes]: one for a flash, zero for padding
    shares: Floats  # [n, flashes]: each flash's probability of having been the target
    trials: Floats  # [n]: a number that the half-sequences of one trial share

    def __len__(self) -> int:
        return len(self.trials)

    def holds(self, shape: tuple[int, int]) -> bool:
        """Whether the arrays agree with one another, and with epochs shaped [channels, samples]."""
        by_flash = self.epochs.shape[:2]
        shapes = (self.epochs.shape[2:], self.present.shape, self.shares.shape, self.trials.shape)
        return shapes == (shape, by_flash, by_flash, by_flash[:1]) and bool(np.all(self.present.sum(1) > 1))
