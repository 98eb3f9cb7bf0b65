"""From posterior draws to the summary that a model keeps."""

import numpy as np

from decoder.arrays import Floats
from decoder.model.summary import Summary


def summarise(
    spatial: Floats, temporal: Floats, times: Floats, selection: Floats, nonzero: Floats, effective_sample_size: float
) -> Summary:
    """Posterior medians and 95% intervals from equally weighted draws of a latent channel.

    `spatial` is [draws, channels] and `temporal` [draws, samples]. The other arguments go into the `Summary` unchanged.
    """
    weights = np.median(spatial, axis=0)
    if not weights.any():
        # Every electrode is left out of most draws, but the weights still need a direction.
        weights = np.mean(spatial, axis=0) + 1e-12
    # The sign is shared between the two factors; by convention the largest weight is positive.
    sign = np.sign(weights[np.abs(weights).argmax()])
    low, effect, high = np.quantile(sign * temporal, [0.025, 0.5, 0.975], axis=0)
    return Summary(
        selection=selection,
        weights=sign * weights / np.linalg.norm(weights),
        times=times,
        effect=effect,
        effect_low=low,
        effect_high=high,
        nonzero=nonzero,
        effective_sample_size=float(effective_sample_size),
    )
