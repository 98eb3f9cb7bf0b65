"""What a typing run typed, and finding or writing a person's latest report."""

from pathlib import Path

from decoder.errors import SpellerError
from decoder.files.private import date_of
from decoder.recordings import Recording, read_recording
from decoder.trials import split_characters
from speller.home import User
from speller.models import write_missing_reports
from speller.text.editor import selected_text


def typed_text(recording: Recording) -> str:
    """What the selections made at the time typed. One that came after its trial was cancelled typed nothing."""
    cancelled = {(one.trial.run, one.trial.trial) for one in split_characters(recording.markers) if one.cancelled}
    typed = (one for one in recording.selections if one.key is None or (one.run, one.trial) not in cancelled)
    return selected_text(typed, recording.trials[0].text if recording.trials else "")


def latest_report(user: User) -> Path | None:
    """The report on the newest calibration or typing run, written now if need be. None if there was neither."""
    # Plotting is slow to import.
    from calibration.report import write_typing_report

    write_missing_reports(user)
    calibrated = max(user.recordings.glob("calibration-*/*.xdf"), key=date_of, default=None)
    for path in sorted(user.recordings.glob("typing-*.xdf"), key=date_of, reverse=True):
        if calibrated and date_of(calibrated) > date_of(path):
            break
        report = path.with_suffix(".html")
        if not report.exists() and (recording := _with_selections(path)):
            write_typing_report(report, recording, text=typed_text(recording))
        if report.exists():
            return report
    return max(user.models.glob("*.html"), key=date_of, default=None)


def _with_selections(path: Path) -> Recording | None:
    """A run that was quit at once has nothing to report on, and may not even open."""
    try:
        recording = read_recording(path)
    except SpellerError:
        return None
    return recording if recording.selections else None
