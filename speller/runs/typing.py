"""Free typing: which model it starts from, whether the signal will do, and the run itself."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from decoder.errors import SpellerError
from decoder.live.job import Job
from decoder.markers import FlashTiming
from decoder.model import Model
from decoder.quality.check import SignalCheck
from decoder.settings import Settings
from decoder.signal.channels import find_channels
from decoder.source import Source
from speller.home import User, display_delay_ms
from speller.keyboard.composer import Composer
from speller.keyboard.layouts import load_layout
from speller.language import LanguageModel, load_language
from speller.language.predictor import Predictor
from speller.models import write_missing_reports
from speller.output import Outputs
from speller.runs.messages import tell
from speller.runs.station import Run, Station
from speller.session.free_typing import TypingTask
from speller.session.results import Result

# A share of the time between flashes. Chosen above what rounding to a 60 Hz screen's frames can change.
_NOTABLE_PERIOD_CHANGE = 0.15


@dataclass(frozen=True)
class TypingResult:
    result: Result
    run: Run
    transcript: Path


class Typing:
    """One run, with everything loaded that can be before there is a display. That takes a second or two.

    With no `model_path` it starts from nothing. See `typing_job` for `their_own`.
    """

    def __init__(self, settings: Settings, user: User, model_path: Path | None, *, their_own: bool = True) -> None:
        self.model = model = Model.load(model_path) if model_path else None
        self._user = user
        self._job = typing_job(settings, user, model_path, their_own=their_own)
        self._language = load_language(settings.language, user.words)
        self._draft = user.draft.load(), user.draft.load_history()
        # So that a mistake in it is named before there is a window.
        load_layout(settings.keyboard, settings.language.code)
        self._settings = settings
        if model and model.preset == "paper":
            self._settings = replace(settings, flash=replace(settings.flash, order="alternate"))
        # A model that was calibrated before the delay was measured has learnt the delay itself.
        knows_delay = model and model.timing and not model.timing.display_delay_ms
        self._delay_ms = 0.0 if knows_delay else display_delay_ms(settings)

    def objection(self, source: Source, check: SignalCheck) -> str | None:
        """Why typing cannot start on this signal, or None."""
        model = self.model
        if model is None:
            return None if check.fit_to_calibrate else f"Cannot start on this signal. {' '.join(check.problems[:1])}"
        places = find_channels(model.channels, source.channels)
        lost = [
            label
            for label, place in zip(model.channels, places, strict=True)
            if place is None or check.channels[place].state in ("flat", "railed")
        ]
        if all(place is None for place in places):
            return (
                f"The model needs {', '.join(lost)}, but {source.name} has {', '.join(source.channels)}. "
                "Set [amplifier] labels, or calibrate again."
            )
        if lost and not model.can_do_without(lost):
            return f"The model cannot do without {', '.join(lost)}. Connect the electrodes, or calibrate again."
        return None

    def run(self, station: Station, *, external: bool = False) -> TypingResult:
        """Type until the carer quits. An `external` decoder is one that somebody else has started."""
        if self.model:
            _compare_timing(self.model, station.timing())
        transcript = self._user.new_transcript()
        settings = self._settings
        with (
            closing(Outputs(settings.output, transcript, station.display.copy, settings.language.code)) as outputs,
            predicting(self._language, settings) as predictor,
        ):
            composer = Composer(settings, self._language, *self._draft, predictor)
            task = TypingTask(composer, outputs, self._user.draft)
            run = station.run(task, station.timing(self._delay_ms), self._job, external=external)
        return TypingResult(Result(task.text, None, task.outcomes), run, transcript)


@contextmanager
def predicting(language: LanguageModel, settings: Settings) -> Iterator[Predictor]:
    """Run the neural model for as long as typing lasts. Typing goes on without it, so its problems are only told."""
    with closing(Predictor(language, settings.language)) as predictor:
        if at_first := predictor.notice:
            tell(at_first)
        yield predictor
        if predictor.notice != at_first:
            tell(predictor.notice)


def starting_model(settings: Settings, user: User) -> Path | None:
    """The person's model in use. Without learning there has to be one."""
    return user.current_model() if settings.learning.enabled else user.newest_model()


def typing_job(settings: Settings, user: User, model: Path | None, *, their_own: bool = True) -> Job:
    """What is learnt from a model that may be somebody else's is kept, but does not become the user's own."""
    return Job(
        settings=settings,
        model=str(model) if model else None,
        recordings=str(user.recordings),
        learn=settings.learning.enabled,
        models=str(user.models),
        model_kind="model" if their_own else "spare",
        channels=settings.amplifier.channels,
    )


def report_learning(user: User) -> None:
    """The run is over and its text is safe, so a report that cannot be written is no reason to fail."""
    try:
        write_missing_reports(user)
    except (SpellerError, OSError) as error:
        tell(f"The report on what was learnt was not written: {error}")


def _compare_timing(model: Model, timing: FlashTiming) -> None:
    if model.timing:
        then, now = model.timing.on_ms + model.timing.off_ms, timing.on_ms + timing.off_ms
        if abs(now - then) > _NOTABLE_PERIOD_CHANGE * then:
            tell(f"The model is for flashes {then:.0f} ms apart, not {now:.0f}. Calibrate again at this speed.")
