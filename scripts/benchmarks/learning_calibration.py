"""How long a calibration that ends itself takes, and how fast the typing after it is."""

from statistics import fmean, median
from typing import Any

import numpy as np

from benchmarks.learning_stream import (
    PLAIN_KEYS,
    RUN,
    Stream,
    calibrated,
    channel_names,
    cutting,
    rate,
    type_random_keys,
)
from benchmarks.people import AKIMPECH_FLASH_MS, CALIBRATION_CHARACTERS, SIDE, Characters
from decoder.learning import Learner
from decoder.learning.progress import CalibrationProgress
from decoder.markers import End, Trial
from decoder.model import Model
from decoder.selecting import FrozenModel
from decoder.settings import FlashSettings
from decoder.signal.filtering import Preprocessing
from speller.session.copying import BRIEF_SEQUENCES


def self_ended(characters: Characters) -> Characters:
    """The cued characters up to where the product stops. Further rounds use the same characters' later sequences."""
    rounds = range(0, characters.epochs.shape[1] - BRIEF_SEQUENCES + 1, BRIEF_SEQUENCES)
    epochs = np.concatenate([characters.epochs[:, first : first + BRIEF_SEQUENCES] for first in rounds])
    brief = Characters(epochs, np.tile(characters.targets, (len(rounds), 1)), characters.sfreq)
    progress, stream = CalibrationProgress(channel_names(brief), cutting(brief)), Stream(brief)
    for number, (row, column) in enumerate(brief.targets.tolist()):
        trial = Trial(run=RUN, n=0, trial=number, keys=PLAIN_KEYS, target=SIDE * row + column)
        progress.push(trial)
        for half in range(2 * BRIEF_SEQUENCES):
            progress.push(stream.half_sequence(trial, half, SIDE * row + column))
        progress.push(End(run=RUN, n=0, trial=number))
        if progress.share >= 1:
            return brief[: number + 1]
    return brief


def seconds(characters: Characters) -> float:
    flashes = 2 * SIDE * characters.epochs.shape[1]
    return len(characters) * (FlashSettings().pause_s + flashes * AKIMPECH_FLASH_MS / 1000) + Preprocessing().epoch_s


def self_ending(people: dict[str, Characters], full_models: dict[str, Model]) -> dict[str, Any]:
    """Each calibration comes from the calibration characters, and the typing after it from all the others."""
    rows = {}
    for name, characters in people.items():
        brief, later = self_ended(characters[:CALIBRATION_CHARACTERS]), characters[CALIBRATION_CHARACTERS:]
        rows[name] = {
            "seconds": seconds(brief),
            "rate": rate(type_random_keys(Learner(calibrated(brief)), Stream(later))),
            "rate_after_full": rate(type_random_keys(Learner(full_models[name]), Stream(later))),
            "rate_frozen_after_full": rate(type_random_keys(FrozenModel(full_models[name]), Stream(later))),
        }
    rates = {
        key: fmean(row[key] for row in rows.values()) for key in ("rate", "rate_after_full", "rate_frozen_after_full")
    }
    return rates | {
        "median_s": median(row["seconds"] for row in rows.values()),
        "longest_s": max(row["seconds"] for row in rows.values()),
        "rate_over_full": rates["rate"] / (rates["rate_after_full"] or np.inf),
        "people": rows,
    }
