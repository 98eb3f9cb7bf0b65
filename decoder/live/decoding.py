"""What the service decodes with: a frozen model, a learner whose progress is saved, or a calibration's watcher."""

from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from decoder.core import Chain, Decoder, Event
from decoder.errors import SpellerError
from decoder.files.private import dated_path
from decoder.learning import Learner
from decoder.learning.progress import CalibrationProgress
from decoder.live.job import Job
from decoder.markers import FlashTiming
from decoder.messages import Acquaintance
from decoder.model import Model
from decoder.recordings.recording import LearningStart
from decoder.signal.channels import is_non_eeg_label
from decoder.signal.epochs import Epocher, EpochEvent
from decoder.source import Source

# Derived: a trial lasts at most 35 s at the usual pace, so with this between saves a crash loses under a minute.
_SAVE_EVERY_S = 20.0


class Decoding:
    """`saved` is the newest file of what has been learnt. Each source gets a file of its own, which is brought up to
    date as learning goes on and never touched afterwards, so every recording's starting model stays as it was.
    """

    def __init__(self, job: Job) -> None:
        self.channels: tuple[str, ...] = ()
        self.learning_start: LearningStart | None = None
        self.timing: FlashTiming | None = None
        self.saved: str | None = None
        self.warning: str | None = None
        self._job = job
        self._model_path = Path(job.model) if job.model else None
        self._model = Model.load(self._model_path) if self._model_path else None
        self._learns = job.learn and not (self._model and self._model.preset == "paper")
        self._learner: Learner | None = None
        self._progress: CalibrationProgress | None = None
        # Fits and saves have a thread each, so that a slow disk never holds up a fit.
        self._fits, self._saves = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._saving: Future[None] | None = None
        self._file: Path | None = None
        self._recording: Path | None = None
        self._source_sfreq: float | None = None
        self._saved_lessons, self._saved_at = 0, -_SAVE_EVERY_S

    @property
    def acquaintance(self) -> Acquaintance | None:
        return self._learner.acquaintance if self._learner else None

    @property
    def progress(self) -> float | None:
        return self._progress.share if self._progress else None

    def start(self, source: Source) -> Chain | None:
        """The chain for a new source, or None if it is only to be recorded."""
        self.channels = self._job.channels or tuple(label for label in source.channels if not is_non_eeg_label(label))
        if self._learns:
            return self._start_learning(source)
        if self._model:
            self.channels = self._model.channels
            return Decoder(self._model, source, self._job.settings.stopping)
        if not self._job.show_progress:
            return None
        self._progress = progress = self._progress or CalibrationProgress(self.channels, executor=self._fits)

        def watch(step: EpochEvent) -> list[Event]:
            progress.push(step)
            return []

        return Chain(Epocher(source, progress.cutting, progress.channels), watch)

    def save_if_due(self, now: float, recording: Path | None) -> None:
        """Begin saving in the background, if there is something new."""
        self._recording = recording
        busy = self._saving is not None and not self._saving.done()
        if self._unsaved and not busy and now - self._saved_at >= _SAVE_EVERY_S:
            self._saved_at, self._saving = now, self._saves.submit(self._save)

    def close(self) -> None:
        self._save_now()
        self._fits.shutdown()
        self._saves.shutdown()

    @property
    def _unsaved(self) -> bool:
        return bool(self._learner and self._job.models and self._learner.lessons != self._saved_lessons)

    def _start_learning(self, source: Source) -> Decoder:
        # A replay's files are one run. Otherwise a new source has a new recording, which must start from a saved model.
        if not (self._learner and self._job.recorded):
            self._save_now()
            if self._file:
                self._model, self._model_path = Model.load(self._file), self._file
            self._learner, self._file, self._saved_lessons = None, None, 0
            self._learner = Learner(self._model, self.channels, executor=self._fits)
        self.channels, self._source_sfreq = self._learner.channels, source.sfreq
        self.learning_start = LearningStart(self._model_path.name if self._model_path else None, self.channels)
        return Decoder(self._learner, source, self._job.settings.stopping)

    def _save_now(self) -> None:
        # The empty task waits for any fit that is under way.
        self._fits.submit(lambda: None).result()
        self._saves.submit(lambda: self._save() if self._unsaved else None).result()

    def _save(self) -> None:
        assert self._learner
        assert self._job.models
        lessons = self._learner.lessons
        recordings = [self._recording.name] if self._recording else []
        try:
            if model := self._learner.model(self.timing, self._source_sfreq, recordings):
                file = self._file or dated_path(Path(self._job.models), self._job.model_kind, ".npz")
                model.save(file, replace=file == self._file)
                self._file, self.saved = file, str(file)
            self._saved_lessons, self.warning = lessons, None
        except SpellerError:
            self.warning = "What is being learnt cannot be saved. Make room on the disk."
        except Exception as error:
            # This thread has nobody to raise to, and typing can go on.
            self.warning = f"What is being learnt cannot be saved ({error!r}). It is tried again after each selection."
