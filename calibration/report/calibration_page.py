"""The report on a calibration."""

from collections.abc import Sequence
from pathlib import Path

from calibration.electrodes import smallest_electrode_set
from calibration.report.model_section import describe_model
from calibration.report.page import write_page
from calibration.report.quality import judge_quality
from calibration.training import TrainingSet, left_out_note
from decoder.estimation.examples import MIN_HALF_SEQUENCES
from decoder.model import Model
from decoder.recordings import Recording


def write_calibration_report(
    path: str | Path, model: Model, training: TrainingSet, recordings: Sequence[Recording]
) -> None:
    """Write a new HTML page on `model`, which was fitted to `training`, which was cut from `recordings`.

    The model may be a `NoResponseError`'s.
    """
    responds = model.validation.verdict != "no usable response"
    training = training.without(model.left_out)
    # A model from the first minute of typing has too little behind it to cross-validate.
    searchable = responds and len(training.targets) >= 2 * MIN_HALF_SEQUENCES
    write_page(
        path,
        "calibration.html",
        model=model,
        responds=responds,
        training=training,
        learnt=model.origin == "typing",
        left_out=left_out_note(model),
        characters=len(set(training.characters.tolist())),
        section=describe_model(model, training),
        smallest=smallest_electrode_set(training, model) if searchable else (),
        quality=judge_quality(
            [recording for recording in recordings if recording.name in training.recordings], model.channels
        ),
    )
