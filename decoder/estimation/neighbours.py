"""How much of the response the rows and columns beside the attended one also evoke."""

import numpy as np

from decoder.arrays import Bools, Floats

# The estimate is halved at this many half-sequences. Chosen: its standard error is then about as large as the share.
_HALVING_COUNT = 20
# Chosen above the largest seen on calibration characters, which was a third.
_LARGEST_SHARE = 0.4


def neighbour_share(scores: Floats, shares: Floats, present: Bools) -> float:
    """The lead of a neighbouring line's score over the far lines', as a share of the attended line's lead.

    All three arrays are [n, flashes], with the lines in key order. `shares` is each one's probability of being the
    target. Both leads are fitted by least squares within half-sequences. Flashes in any other order give about zero.
    """
    padded = np.pad(shares, ((0, 0), (1, 1)))
    beside = padded[:, :-2] + padded[:, 2:]
    design = np.stack([shares, beside], axis=-1)
    counts = np.maximum(present.sum(1), 1)[:, None, None]
    design = design - (design * present[..., None]).sum(1, keepdims=True) / counts
    (target_lead, neighbour_lead), *_ = np.linalg.lstsq(design[present], scores[present])
    if target_lead <= 0:
        return 0.0
    shrinkage = len(scores) / (len(scores) + _HALVING_COUNT)
    return float(np.clip(shrinkage * neighbour_lead / target_lead, 0, _LARGEST_SHARE))
