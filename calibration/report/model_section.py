"""What both pages show of a fitted model."""

from typing import NamedTuple

from calibration.report.curves import effect_picture, responses_picture, sequences_picture
from calibration.report.scalp import MOST_BARS, by_importance, locate, weights_picture
from calibration.training import SELECTED, TrainingSet
from decoder.model import Model


class ModelSection(NamedTuple):
    """`unplaced` are the labels that name no site on the head. The last four are pictures."""

    model: Model
    selected: list[str]
    unplaced: list[str]
    bars: int
    weights: str
    responses: str | None
    effect: str
    sequences: str


def describe_model(model: Model, training: TrainingSet | None = None) -> ModelSection:
    """Draw the model's figures. The mean responses need `training`."""
    summary, sites = model.summary, locate(model.channels)
    return ModelSection(
        model=model,
        selected=[model.channels[place] for place in by_importance(summary) if summary.selection[place] > SELECTED],
        unplaced=[label for place, label in enumerate(model.channels) if place not in sites],
        bars=min(MOST_BARS, len(model.channels)),
        weights=weights_picture(model.channels, summary),
        responses=responses_picture(model, training) if training else None,
        effect=effect_picture(summary),
        sequences=sequences_picture(model.validation),
    )
