"""Learning what ordinary EEG looks like for this person, so that the model's guard can tell what is not."""

from dataclasses import replace

import numpy as np

from calibration.examples import Examples
from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.model_scoring import Guard

_RIDGE = 1e-3


def channel_rms(examples: Examples) -> Floats:
    """The median RMS of an epoch on each channel."""
    power = np.einsum("nfct,nfct->nfc", examples.epochs, examples.epochs, dtype=float)
    return np.sqrt(np.median(power[examples.present], axis=0) / examples.epochs.shape[-1])


def fit_guard(examples: Examples, resampler: Floats) -> Guard:
    resampled = (examples.epochs @ resampler.astype(examples.epochs.dtype))[examples.present].astype(float)
    centre = np.median(resampled, axis=0)
    spread = np.sqrt(np.median(((resampled - centre) ** 2).mean(-1), axis=0))
    alive = np.median(np.ptp(examples.epochs, axis=-1)[examples.present], axis=0) * spread > 0
    if not alive.any():
        raise SpellerError("Every channel is flat. Check that the amplifier is on and the electrodes are connected.")
    gain = alive / np.where(alive, spread, 1.0)
    guard = Guard(resampler=resampler, centre=centre, gain=gain, covariance=np.eye(len(gain)))
    cleaned = guard.clean(examples.epochs)[0][examples.present]
    covariance = np.einsum("nct,ndt->cd", cleaned, cleaned, optimize=True) / cleaned[:, 0].size
    return replace(guard, covariance=covariance + _RIDGE * np.eye(len(gain)))
