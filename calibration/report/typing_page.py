"""The report on a typing run."""

from pathlib import Path

from calibration.report.curves import course_picture
from calibration.report.model_section import describe_model
from calibration.report.page import write_page
from calibration.report.quality import judge_quality
from calibration.report.typing_run import follow_run
from decoder.model import Model
from decoder.recordings import Recording


def write_typing_report(path: str | Path, recording: Recording, *, text: str, model: Model | None = None) -> None:
    """Write a new HTML page on the selections in `recording`, which typed `text`, and on `model` if it is given."""
    run = follow_run(recording)
    # Text that was offered back after a crash was typed in an earlier run.
    inherited = recording.trials[0].text if recording.trials else ""
    write_page(
        path,
        "typing.html",
        text=text,
        characters=len(text.removeprefix(inherited)),
        run=run,
        course=course_picture(run.choices) if run.choices else None,
        section=describe_model(model) if model else None,
        quality=judge_quality([recording]),
    )
