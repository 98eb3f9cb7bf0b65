"""Making stated confidence match accuracy on characters that the fit never saw."""

import numpy as np
from scipy.special import log_softmax, softmax

from calibration.examples import Examples
from decoder.arrays import Floats

_SCALES = np.geomspace(0.01, 4, 100)
_USUAL_SCALE = 0.9
_SCALE_SPREAD = 0.4


def honest_scale(held_out: Floats, examples: Examples) -> float:
    """The factor for log odds under which the held-out targets are likeliest: a posterior mean, so never zero."""
    odds = np.where(examples.present, _SCALES[:, None, None] * held_out, -np.inf)
    log_likelihood = log_softmax(odds, axis=-1)[:, examples.is_target].sum(1)
    log_prior = -3 * np.log1p((np.log(_SCALES / _USUAL_SCALE) / _SCALE_SPREAD) ** 2 / 5)
    return float(softmax(log_likelihood + log_prior) @ _SCALES)
