"""Whether a person's earlier model is better than the one from a new calibration."""

from collections.abc import Sequence

import numpy as np

from calibration.training import training_set
from decoder.errors import SpellerError
from decoder.estimation.confidence import separation
from decoder.estimation.examples import Examples
from decoder.model import Model
from decoder.recordings import Recording
from decoder.signal.channels import find_channels
from decoder.signal.levelling import Leveller

# A fit to more of the same calibration is usually better, so it has to be clearly worse to lose. Chosen well
# above chance, which moves a short calibration's separation by a tenth or more.
_MORE_DATA_ALLOWANCE = 1.3


def does_better(earlier: Model, new: Model, recordings: Sequence[Recording]) -> bool:
    """Whether the earlier model reads the new calibration better than that calibration's own cross-validated fits.

    Both are then judged on the same EEG, which neither has seen. A model that cannot read that EEG is not better.
    """
    if earlier.preset != new.preset or earlier.preprocessing != new.preprocessing:
        return False
    unseen = [recording for recording in recordings if recording.name not in earlier.recordings]
    try:
        if len(unseen) == len(recordings):
            return _separation_on(earlier, recordings, new.left_out) > new.validation.separation
        # Added to its own calibration, whose held-out separation stands for the part that it has seen.
        seen_share = 1 - sum(len(one.stamps) for one in unseen) / sum(len(one.stamps) for one in recordings)
        overall = seen_share * earlier.validation.separation + (1 - seen_share) * _separation_on(earlier, unseen, ())
    except SpellerError:
        return False
    return min(overall, earlier.validation.separation) > _MORE_DATA_ALLOWANCE * new.validation.separation


def _separation_on(model: Model, recordings: Sequence[Recording], left_out: Sequence[int]) -> float:
    """An electrode that the recordings lack counts as missing, as it would in typing."""
    training = training_set(recordings, preset=model.preset)
    places = find_channels(model.channels, training.channels)
    if not model.can_do_without(label for label, place in zip(model.channels, places, strict=True) if place is None):
        return 0.0
    blank = np.full_like(training.epochs[:, :, 0], np.nan)
    epochs = np.stack([blank if place is None else training.epochs[:, :, place] for place in places], axis=2)
    level, evidence = Leveller(model.channel_rms), np.zeros(training.present.shape)
    for row, half, present in zip(evidence, epochs, training.present, strict=True):
        row[present] = model.log_evidence(level(half[present]))
    cued = ~np.isin(training.characters, left_out)
    return separation(evidence[cued], Examples(epochs, training.targets, training.present, training.characters)[cued])
