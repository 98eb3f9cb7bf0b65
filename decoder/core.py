"""The decoder's core: EEG chunks and markers go in, beliefs and selections come out. No I/O and no clock."""

from collections import deque
from statistics import median

import numpy as np

from decoder.arrays import Floats
from decoder.errors import SpellerError
from decoder.markers import End, Stamped, Trial
from decoder.messages import Belief, Selection
from decoder.model import Model
from decoder.posterior import KeyPosterior
from decoder.signal.epochs import Epocher, EpochEvent, HalfSequence
from decoder.signal.filtering import Preprocessing
from decoder.source import Source
from decoder.stopping import StopRule

Event = Belief | Selection


class _Leveller:
    """Brings EEG to the size it had in calibration, so that neither units nor an amplifier's gain matter."""

    def __init__(self, calibration_rms: Floats) -> None:
        self._calibration_rms = np.where(calibration_rms > 0, calibration_rms, np.nan)
        self._gains: deque[float] = deque(maxlen=31)

    def __call__(self, epochs: Floats) -> Floats:
        epochs = epochs.astype(np.float64)
        ratios = np.sqrt(np.mean(epochs**2, axis=2)) / self._calibration_rms
        if len(live := ratios[ratios > 0]):
            self._gains.append(float(np.median(live)))
        return epochs / median(self._gains) if self._gains else epochs


class Decoder:
    """Decodes one EEG source. `stop` is the rule for trials whose marker brings none.

    A trial's target is never read.
    """

    def __init__(self, model: Model, source: Source, stop: StopRule | None = None) -> None:
        preprocessing = model.preprocessing or Preprocessing(
            sfreq=model.sfreq, epoch_s=len(model.summary.times) / model.sfreq
        )
        self._epocher = Epocher(source, preprocessing, model.channels)
        self.missing = self._epocher.missing
        if self.missing and not model.can_do_without(self.missing):
            raise SpellerError(
                f"{source.name} lacks {', '.join(self.missing)}, which the model cannot do without. "
                "Connect the missing electrodes, or calibrate again."
            )
        self._model = model
        self._level = _Leveller(np.asarray(model.channel_rms))
        self._stop = stop or StopRule()
        self._undecided: tuple[Trial, KeyPosterior] | None = None
        self._flashes = 0

    @property
    def voided_flashes(self) -> int:
        return self._epocher.voided

    @property
    def recently_voided(self) -> float:
        """The share of the last few sequences' flashes that were void."""
        return sum(self._epocher.recent_voids) / len(self._epocher.recent_voids)

    @property
    def next_due(self) -> float:
        """No EEG stamped before this time can bring an event."""
        return self._epocher.next_due

    def push_eeg(self, samples: Floats, stamps: Floats) -> list[Event]:
        """Take [n_samples, n_source_channels] with their raw stamps."""
        return self._decode(self._epocher.push_eeg(samples, stamps))

    def push_marker(self, stamped: Stamped) -> list[Event]:
        return self._decode(self._epocher.push_marker(stamped))

    def finish(self) -> list[Event]:
        """The recording is over."""
        return self._decode(self._epocher.finish())

    def _decode(self, steps: list[EpochEvent]) -> list[Event]:
        events: list[Event] = []
        for step in steps:
            if isinstance(step, Trial):
                self._undecided, self._flashes = (step, KeyPosterior(len(step.keys), step.prior)), 0
            elif self._undecided is None:
                continue
            elif isinstance(step, End):
                if not step.cancelled:
                    # With no evidence at all there is no guess: the prior never selects.
                    events.append(self._conclude(*self._undecided, select=self._flashes > 0))
                self._undecided = None
            else:
                events += self._weigh(step, self._undecided[1])
        return events

    def _weigh(self, half: HalfSequence, posterior: KeyPosterior) -> list[Event]:
        trial, self._flashes = half.trial, half.shown
        posterior.update(half.flashes, self._model.log_evidence(self._level(half.epochs)))
        belief = Belief(run=trial.run, trial=trial.trial, probabilities=_listed(posterior), flashes=half.shown)
        verdict = (trial.stop or self._stop).judge(posterior)
        if verdict == "continue":
            return [belief]
        self._undecided = None
        return [belief, self._conclude(trial, posterior, select=verdict == "select")]

    def _conclude(self, trial: Trial, posterior: KeyPosterior, *, select: bool) -> Selection:
        return Selection(
            run=trial.run,
            trial=trial.trial,
            key=trial.keys[posterior.best] if select else None,
            index=posterior.best if select else None,
            confidence=posterior.confidence,
            flashes=self._flashes,
            probabilities=_listed(posterior),
        )


def _listed(posterior: KeyPosterior) -> tuple[float, ...]:
    return tuple(posterior.probabilities.tolist())
