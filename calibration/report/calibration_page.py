"""The report on a calibration."""

from collections.abc import Sequence
from pathlib import Path

from calibration.electrodes import smallest_electrode_set
from calibration.report.model_section import describe_model
from calibration.report.page import write_page
from calibration.report.quality import judge_quality
from calibration.training import TrainingSet
from decoder.model import Model
from decoder.recordings import Recording


def write_calibration_report(
    path: str | Path, model: Model, training: TrainingSet, recordings: Sequence[Recording]
) -> None:
    """Write a new HTML page on `model`, which was fitted to `training`, which was cut from `recordings`.

    The model may be a `NoResponseError`'s.
    """
    responds = model.validation.verdict != "no usable response"
    write_page(
        path,
        "calibration.html",
        model=model,
        responds=responds,
        training=training,
        characters=len(set(training.characters.tolist())),
        section=describe_model(model, training),
        smallest=smallest_electrode_set(training, model) if responds else (),
        quality=judge_quality([recording for recording in recordings if recording.name in training.recordings]),
    )
