"""The causal band-pass filter, and the recipe by which a model's epochs are cut."""

import numpy as np
from msgspec import Struct
from scipy import signal

from decoder.arrays import Floats

# A low-pass edge above this share of the sampling rate is left out. Chosen a little under the Nyquist limit of 0.5.
_HIGHEST_EDGE = 0.45
# Anything larger is treated as NaN. Chosen far above EEG in any unit, and below float32's overflow.
_LARGEST_SAMPLE = 1e30


class Preprocessing(Struct, frozen=True):
    """A Butterworth band of the given order, then epochs of `epoch_s` seconds resampled to `sfreq`."""

    low_hz: float = 0.5
    high_hz: float = 15.0
    order: int = 2
    sfreq: float = 32.0
    epoch_s: float = 0.8

    @property
    def times(self) -> Floats:
        """Seconds from the flash to each sample of an epoch."""
        return np.arange(round(self.epoch_s * self.sfreq)) / self.sfreq


class BandPass:
    """Filters one unbroken run of samples, to the same result however it is cut into chunks."""

    def __init__(self, preprocessing: Preprocessing, sfreq: float, n_channels: int) -> None:
        low, high, order = preprocessing.low_hz, preprocessing.high_hz, preprocessing.order
        if high < _HIGHEST_EDGE * sfreq:
            self._sections = signal.butter(order, [low, high], "bandpass", fs=sfreq, output="sos")
        else:
            self._sections = signal.butter(order, low, "highpass", fs=sfreq, output="sos")
        self._n_channels = n_channels
        self.restart()

    def restart(self) -> None:
        """Forget the past, as after a gap in the samples."""
        self._state = np.zeros((len(self._sections), 2, self._n_channels))
        # Subtracting each channel's first value starts the filter at rest, whatever the DC offset.
        self._first = np.full(self._n_channels, np.nan)
        self._last = np.zeros(self._n_channels)

    def __call__(self, samples: Floats) -> Floats:
        """Filter [n_samples, n_channels]. What is not finite comes out as NaN and does not spread."""
        valid = np.abs(samples) < _LARGEST_SAMPLE
        channels = np.arange(self._n_channels)
        if (unstarted := np.isnan(self._first)).any():
            starting = unstarted & valid.any(axis=0)
            self._first[starting] = samples[valid.argmax(axis=0), channels][starting]
        centred = samples - self._first
        if not (complete := valid.all()):
            # The filter is fed each channel's last valid value, because one NaN would stay in its state for ever.
            valid_rows = np.where(valid, np.arange(len(samples))[:, None], -1)
            newest = np.maximum.accumulate(valid_rows, axis=0)
            centred = np.where(newest >= 0, centred[newest, channels], self._last)
        self._last = centred[-1]
        filtered, self._state = signal.sosfilt(self._sections, centred, axis=0, zi=self._state)
        return filtered if complete else np.where(valid, filtered, np.nan)
