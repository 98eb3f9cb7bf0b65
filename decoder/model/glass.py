"""A person's fitted GLASS model. It scores with NumPy alone; docs/method.md has the method and the file format."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.markers import FlashTiming
from decoder.model import file as model_file
from decoder.model.scoring import Guard, LinearReadout, PredictiveReadout, Readout, log_sum_exp
from decoder.model.summary import Summary, Validation
from decoder.signal.channels import find_channels
from decoder.signal.filtering import Preprocessing

# Below this separation, fifteen sequences get fewer than about two characters in three right.
_WORTHWHILE_SEPARATION = 0.6
_HARMLESS_LOSS = 0.1


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    """Made by `calibration.fit` or `Model.load`.

    `sfreq` is the rate of the epochs and `source_sfreq` that of the amplifier. `channel_rms` [channels] is the
    median RMS of an epoch in calibration, and `response` [channels, samples] the mean of targets less that of
    non-targets, as the guard passes them on. A model fitted to bare epochs has no `preprocessing` or `timing`.
    """

    preset: str
    sfreq: float
    channels: tuple[str, ...]
    channel_rms: Floats
    guard: Guard
    readout: Readout
    response: Floats
    summary: Summary
    validation: Validation
    preprocessing: Preprocessing | None = None
    timing: FlashTiming | None = None
    source_sfreq: float | None = None
    recordings: tuple[str, ...] = ()

    def predict_proba(self, epochs: ArrayLike) -> Floats:
        """Each flash's probability of being the target: [n, flashes, channels, samples] to [n, flashes]."""
        evidence = self._score(self._checked(epochs, "half-sequences", "flashes"))
        return np.exp(evidence - log_sum_exp(evidence)) if evidence.size else evidence

    def log_evidence(self, epochs: ArrayLike) -> Floats:
        """Each flash's log likelihood ratio of target to non-target: [flashes, channels, samples] to [flashes].

        The half-sequence may be partial. A channel that is NaN, flat or far larger than in calibration counts as
        missing, and the result is always finite.
        """
        return self._score(self._checked(epochs, "flashes")[None])[0]

    def can_do_without(self, labels: Iterable[str]) -> bool:
        """Whether typing is still worthwhile with these electrodes missing."""
        lost = np.zeros(len(self.channels), bool)
        lost[[place for place in find_channels(list(labels), self.channels) if place is not None]] = True
        if not self.guard.gain[~lost].any():
            return False
        remainder = self.guard.fill(self.response[None], lost[None])[0]
        whole, kept = (float(np.sum(self.readout.coefficients * response)) for response in (self.response, remainder))
        share = np.sqrt(np.clip(kept / whole, 0, 1)) if whole > 0 else 0.0
        return bool(share >= 1 - _HARMLESS_LOSS or share * self.validation.separation >= _WORTHWHILE_SEPARATION)

    def save(self, path: str | Path) -> None:
        """Write a new file that only its owner can read."""
        model_file.write(Path(path), self)

    @classmethod
    def load(cls, path: str | Path) -> "Model":
        return model_file.read(Path(path), cls._assemble)

    @classmethod
    def _assemble(cls, stored: model_file.Stored) -> "Model":
        readout = PredictiveReadout if stored.fields["preset"] == "paper" else LinearReadout
        model = stored.build(
            cls,
            guard=stored.part("guard").build(Guard),
            readout=stored.part("readout").build(readout),
            summary=stored.part("summary").build(Summary),
        )
        if not model._holds_together():
            raise ValueError("the arrays do not fit one another")
        return model

    def _holds_together(self) -> bool:
        summary, shape = self.summary, (len(self.channels), len(self.guard.resampler))
        by_channel = self.channel_rms, summary.selection, summary.weights
        by_sample = summary.times, summary.effect, summary.effect_low, summary.effect_high, summary.nonzero
        if {(*one.shape, *other.shape) for one in by_channel for other in by_sample} != {shape}:
            return False
        with np.errstate(all="ignore"):
            trial = self.log_evidence(np.outer(self.channel_rms, np.cos(np.arange(shape[1])))[None])
        return self.response.shape == self.guard.centre.shape and bool(np.isfinite(trial).all())

    def _score(self, epochs: Floats) -> Floats:
        return self.readout.log_evidence(*self.guard.clean(epochs)) if epochs.size else np.zeros(epochs.shape[:2])

    def _checked(self, epochs: ArrayLike, *leading: str) -> Floats:
        array = np.asarray(epochs)
        n_channels, n_samples = len(self.channels), len(self.guard.resampler)
        if array.shape[len(leading) :] != (n_channels, n_samples) or array.dtype.kind not in "fiu":
            raise SpellerError(
                f"This model takes numbers shaped [{', '.join(leading)}, {n_channels} channels, {n_samples} samples], "
                f"not {array.dtype} shaped {list(array.shape)}. Cut the epochs as they were cut for calibration."
            )
        return array if array.dtype.kind == "f" else array.astype(float)
