"""A person's fitted GLASS model. It scores with NumPy alone; docs/method.md has the method and the file format."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.markers import FlashTiming
from decoder.model import file as model_file
from decoder.model.experience import Experience
from decoder.model.guard import Guard
from decoder.model.scoring import LinearReadout, PredictiveReadout, Readout, log_sum_exp, score
from decoder.model.summary import Summary, Validation
from decoder.signal.channels import find_channels
from decoder.signal.filtering import Preprocessing

# Chosen. Below it, fifteen sequences get fewer than about two characters in three right: with independent errors they
# give 0.6 sqrt(15) = 2.3 standard deviations, at which a target beats five rivals 83% of the time, and 0.83^2 = 0.69.
_WORTHWHILE_SEPARATION = 0.6
# A share of the separation. Chosen: flashes needed go as 1 / separation^2, so it costs about a quarter more.
_HARMLESS_LOSS = 0.1


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    """Made by `calibration.fit` or `Model.load`.

    `sfreq` is the rate of the epochs and `source_sfreq` that of the amplifier. `channel_rms` [channels] is the
    median RMS of an epoch in calibration, and `response` [channels, samples] the mean of targets less that of
    non-targets, as the guard passes them on. A model fitted to bare epochs has no `preprocessing` or `timing`.

    `origin` says whether the labels were cued or were the person's own selections. `left_out` numbers the characters
    whose cued key was not attended. Learning goes on from `experience`, which version 1 of the file lacks.
    `neighbour_share` is how much of a target's evidence the row or column beside it gets.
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
    origin: Literal["calibration", "typing"] = "calibration"
    left_out: tuple[int, ...] = ()
    experience: Experience | None = None
    neighbour_share: float = 0.0

    @property
    def cutting(self) -> Preprocessing:
        """How to filter and cut EEG for this model. One fitted to bare epochs gets the usual band."""
        return self.preprocessing or Preprocessing(sfreq=self.sfreq, epoch_s=len(self.summary.times) / self.sfreq)

    def predict_proba(self, epochs: ArrayLike) -> Floats:
        """Each flash's probability of being the target: [n, flashes, channels, samples] to [n, flashes]."""
        evidence = score(self.guard, self.readout, self._checked(epochs, "half-sequences", "flashes"))
        return np.exp(evidence - log_sum_exp(evidence)) if evidence.size else evidence

    def log_evidence(self, epochs: ArrayLike) -> Floats:
        """Each flash's log likelihood ratio of target to non-target: [flashes, channels, samples] to [flashes].

        The half-sequence may be partial. A channel that is NaN, flat or far larger than in calibration counts as
        missing, and the result is always finite.
        """
        half_sequence = self._checked(epochs, "flashes")
        return score(self.guard, self.readout, half_sequence[None])[0]

    def can_do_without(self, labels: Iterable[str]) -> bool:
        """Whether typing is still worthwhile with these electrodes missing, by the separation that would remain."""
        places = find_channels(list(labels), self.channels)
        lost = np.zeros(len(self.channels), bool)
        lost[[place for place in places if place is not None]] = True
        if not self.guard.gain[~lost].any():
            return False
        remainder = self.guard.fill(self.response[None], lost[None])[0]
        # A discriminant's score for the mean response is proportional to the squared separation.
        coefficients = self.readout.coefficients
        whole = float(np.sum(coefficients * self.response))
        kept = float(np.sum(coefficients * remainder))
        share = np.sqrt(np.clip(kept / whole, 0, 1)) if whole > 0 else 0.0
        return bool(share >= 1 - _HARMLESS_LOSS or share * self.validation.separation >= _WORTHWHILE_SEPARATION)

    def save(self, path: str | Path, *, replace: bool = False) -> None:
        """Write a new file that only its owner can read. `replace` is for a run that updates the file that it began."""
        model_file.write(Path(path), self, replace=replace)

    @classmethod
    def load(cls, path: str | Path) -> "Model":
        """Read a model file. Raises `SpellerError` if it is missing, damaged or from a newer version."""
        return model_file.read(Path(path), cls._assemble)

    @classmethod
    def _assemble(cls, stored: model_file.Stored) -> "Model":
        readout = PredictiveReadout if stored.fields["preset"] == "paper" else LinearReadout
        model = stored.build(
            cls,
            guard=stored.part("guard").build(Guard),
            readout=stored.part("readout").build(readout),
            summary=stored.part("summary").build(Summary),
            experience=stored.part("experience").build(Experience) if "experience.epochs" in stored.arrays else None,
        )
        if not model._holds_together():
            raise ValueError("the arrays do not fit one another")
        return model

    def _holds_together(self) -> bool:
        """Whether the arrays' shapes agree, and a made-up epoch of the usual size gets finite evidence."""
        summary, shape = self.summary, (len(self.channels), len(self.guard.resampler))
        by_channel = self.channel_rms, summary.selection, summary.weights
        by_sample = summary.times, summary.effect, summary.effect_low, summary.effect_high, summary.nonzero
        if {(*one.shape, *other.shape) for one in by_channel for other in by_sample} != {shape}:
            return False
        if not 0 <= self.neighbour_share < 1 or (self.experience and not self.experience.holds(shape)):
            return False
        with np.errstate(all="ignore"):
            epoch = np.outer(self.channel_rms, np.cos(np.arange(shape[1])))
            evidence = self.log_evidence(epoch[None])
        return self.response.shape == self.guard.centre.shape and bool(np.isfinite(evidence).all())

    def _checked(self, epochs: ArrayLike, *leading: str) -> Floats:
        array = np.asarray(epochs)
        n_channels, n_samples = len(self.channels), len(self.guard.resampler)
        if array.shape[len(leading) :] != (n_channels, n_samples) or array.dtype.kind not in "fiu":
            raise SpellerError(
                f"This model takes numbers shaped [{', '.join(leading)}, {n_channels} channels, {n_samples} samples], "
                f"not {array.dtype} shaped {list(array.shape)}. Cut the epochs as they were cut for calibration."
            )
        return array if array.dtype.kind == "f" else array.astype(float)
