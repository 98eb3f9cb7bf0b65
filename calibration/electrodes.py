"""The fewest electrodes that do as well as all of them."""

import numpy as np

from calibration.training import TrainingSet
from decoder.model import Model


def smallest_electrode_set(training: TrainingSet, model: Model) -> tuple[str, ...]:
    """The model's electrodes, less the least weighty ones that it can do without."""
    lost: list[str] = []
    for place in np.argsort(np.abs(model.summary.weights))[:-1]:
        if model.can_do_without([*lost, model.channels[place]]):
            lost.append(model.channels[place])
    return tuple(label for label in model.channels if label not in lost)
