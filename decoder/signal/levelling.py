"""Making the size of the EEG the same in every unit and at every amplifier gain."""

from collections import deque
from statistics import median

import numpy as np

from decoder.arrays import Floats

# Half-sequences over which the gain is judged. Chosen: about half a minute, far longer than an artefact.
_MEMORY = 31


class Leveller:
    """Brings epochs to the size of `reference_rms` [channels], with one gain for all the channels."""

    def __init__(self, reference_rms: Floats) -> None:
        self._reference_rms = np.where(reference_rms > 0, reference_rms, np.nan)
        self._gains: deque[float] = deque(maxlen=_MEMORY)

    def __call__(self, epochs: Floats) -> Floats:
        """Level the next half-sequence, [flashes, channels, samples]."""
        epochs = epochs.astype(np.float64)
        ratios = np.sqrt(np.mean(epochs**2, axis=2)) / self._reference_rms
        if len(live := ratios[(ratios > 0) & np.isfinite(ratios)]):
            self._gains.append(float(np.median(live)))
        return epochs / median(self._gains) if self._gains else epochs
