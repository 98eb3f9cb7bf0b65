"""What real amplifiers do wrong, applied to clean samples."""

import math
from typing import Literal, get_args

import numpy as np

from decoder.arrays import Floats
from decoder.source import Source

Fault = Literal[
    "unix-seconds",
    "unix-milliseconds",
    "rate-error",
    "counted-stamps",
    "bursts",
    "large-chunks",
    "half-missing",
    "dropouts",
    "backward-jumps",
    "volts",
    "counts",
    "dc-offset",
    "no-labels",
    "extra-channels",
    "wrong-type",
    "nans",
    "pops",
    "flat",
    "railed",
    "hum",
    "noisy",
    "bridged",
    "slow",
    "no-rate",
]
FAULTS: tuple[Fault, ...] = get_args(Fault)

RATE_ERROR = -0.002
# A Ganglion's program has been seen to declare 256 Hz for its 200.
SLOW_SHARE = 200 / 256
BURST_S = 0.035
DROPOUT_S = 0.2
_ON_FOR_S = 600.0
_EXTRA = ("Accelerometer X", "Gyroscope X", "Battery Level", "Counter", "Validation Indicator")
# Each passing fault recurs after this many seconds.
_EVERY_S = {"dropouts": 7.0, "backward-jumps": 13.0, "nans": 11.0, "pops": 9.0}


class Hardware:
    """Turns a brain's samples into what a faulty amplifier sends. Channel faults take the first five electrodes."""

    def __init__(
        self, name: str, sfreq: float, channels: tuple[str, ...], faults: tuple[Fault, ...], seed: int
    ) -> None:
        self.faults = set(faults)
        self.stream_type = "Data" if "wrong-type" in faults else "EEG"
        self.true_sfreq = sfreq * (1 + RATE_ERROR * bool(self.faults & {"rate-error", "counted-stamps"}))
        declared_sfreq = 0.0 if "no-rate" in faults else sfreq / SLOW_SHARE if "slow" in faults else sfreq
        # Samples leave in packets of this many.
        packet_s = 1.0 if "large-chunks" in faults else BURST_S if "bursts" in faults else 1 / 128
        self.packet = max(1, round(packet_s * sfreq))
        labels = channels + _EXTRA * ("extra-channels" in faults)
        count = len(labels)
        labels = ("",) * count if "no-labels" in faults else labels
        # The declared unit stays the same, because real declarations are often wrong.
        self.source = Source(name, declared_sfreq, labels, ("microvolts",) * count, ("EEG",) * count)
        self._rng = np.random.default_rng(seed)
        self._sent = 0

    def transmit(self, samples: Floats, times: Floats, unix_offset: float = 0.0) -> tuple[Floats, Floats]:
        """Take whole packets with their true times. Return the samples that arrive, and their stamps."""
        numbers = self._sent + np.arange(len(samples))
        self._sent += len(samples)
        elapsed = numbers // self.packet * self.packet / self.true_sfreq

        def during(fault: Fault, seconds: float) -> np.ndarray:
            return (elapsed % _EVERY_S[fault] >= _EVERY_S[fault] - seconds) & (fault in self.faults)

        samples = self._spoil_channels(samples.copy(), numbers / self.true_sfreq)
        samples[during("pops", 0.1), 0] += 2000.0
        samples = self._convert(samples)
        samples[during("nans", 0.15)] = np.nan
        if "extra-channels" in self.faults:
            samples = np.hstack([samples, self._housekeeping(numbers)])
        stamps = self._stamp(times, numbers, unix_offset) - 0.5 * during("backward-jumps", 0.3)
        kept = ~during("dropouts", DROPOUT_S)
        if "half-missing" in self.faults:
            kept &= numbers % 2 == 0
        return samples[kept], stamps[kept]

    def _spoil_channels(self, samples: Floats, seconds: Floats) -> Floats:
        first, second, third, fourth, fifth = np.arange(5) % samples.shape[1]
        if "flat" in self.faults:
            samples[:, first] = 0.0
        if "railed" in self.faults:
            samples[:, second] = 187_500.0
        if "hum" in self.faults:
            samples[:, third] += 150 * np.sin(2 * math.pi * 50 * seconds)
        if "noisy" in self.faults:
            samples[:, fourth] += self._rng.normal(0, 400, len(samples))
        if "bridged" in self.faults:
            samples[:, -1] = samples[:, fifth] + self._rng.normal(0, 0.1, len(samples))
        return samples

    def _convert(self, samples: Floats) -> Floats:
        if "dc-offset" in self.faults:
            samples = samples + 20_000 * np.cos(np.arange(samples.shape[1]))
        if "counts" in self.faults:
            return np.round(samples / 0.02235)
        return samples * 1e-6 if "volts" in self.faults else samples

    def _housekeeping(self, numbers: np.ndarray) -> Floats:
        motion = self._rng.normal((1.0, 0.0), (0.002, 0.05), (len(numbers), 2))
        return np.column_stack([motion, np.full(len(numbers), 87.0), numbers, np.ones(len(numbers))])

    def _stamp(self, times: Floats, numbers: np.ndarray, unix_offset: float) -> Floats:
        if "counted-stamps" in self.faults:
            # Stamps by count at the declared rate, from an amplifier that has been on for a while.
            times = times + RATE_ERROR * (_ON_FOR_S + numbers / self.true_sfreq)
        if "bursts" in self.faults:
            arrival = times[self.packet - 1 :: self.packet]
            arrival = arrival + self._rng.exponential(0.001, len(arrival))
            times = arrival.repeat(self.packet) + numbers % self.packet * 1e-6
        if "unix-milliseconds" in self.faults:
            return (times + unix_offset) * 1000
        return times + unix_offset * ("unix-seconds" in self.faults)
