"""The report on a model that was learnt while typing."""

from pathlib import Path

from calibration.report.calibration_page import write_calibration_report
from calibration.training import TrainingSet
from decoder.model import Model


def write_learning_report(path: str | Path, model: Model) -> None:
    """Write the calibration report, with the half-sequences that the model keeps in place of a calibration's."""
    experience = model.experience
    assert experience
    training = TrainingSet(
        epochs=experience.epochs,
        targets=experience.shares.argmax(1),
        present=experience.present > 0,
        characters=experience.trials.astype(int),
        channels=model.channels,
        preprocessing=model.cutting,
        timing=model.timing,
        source_sfreq=model.source_sfreq or model.sfreq,
        recordings=model.recordings,
    )
    write_calibration_report(path, model, training, [])
