"""Finding the characters in which the person did not attend the cued key. A few of them can ruin a model."""

import numpy as np
from scipy.special import logsumexp, softmax

from decoder.arrays import Floats
from decoder.estimation.examples import Examples

# The share of a character's half-sequences that miss the cued key: none; half, when the attended key shares its row or
# column; or all. Their prior probabilities are chosen: most people follow nearly every cue.
_MISSED = np.array([0.0, 0.5, 1.0])
_PRIOR = np.array([0.96, 0.02, 0.02])
# The separations that well-cued characters might have, in standard deviations.
_SEPARATIONS = np.linspace(0.3, 4, 38)
# Even then, this share of targets evokes nothing. Chosen well above the read-out's, so that a tired character passes.
_LAPSE = 0.15
# Chosen: the probability of not being well cued at which a character is left out.
_SURE = 0.9


def mislabelled_characters(held_out: Floats, examples: Examples) -> list[int]:
    """The characters to leave out, from log odds [n, flashes] of fits that had each left out.

    The scale of the log odds does not matter, since mislabelled characters shrink it. The separation is taken to be the
    one that makes all the characters likeliest, each being either well cued or not.
    """
    centred = held_out - np.mean(held_out, axis=1, keepdims=True, where=examples.present)
    # Each half-sequence's spread, drawn half way towards the usual one, so that an artefact cannot outvote the rest.
    power = np.mean(centred**2, axis=1, keepdims=True, where=examples.present)
    standard = centred / np.sqrt((power + np.median(power)) / 2 + 1e-30)
    log_odds = np.where(examples.present, _SEPARATIONS[:, None, None] * standard, -np.inf)
    cued = softmax(log_odds, axis=-1)[:, examples.is_target]  # [separations, n]

    # Likelihood ratios against no response, if the cued flash was the target and if one of the others was.
    n_flashes = examples.present.sum(1)
    followed, missed = n_flashes * cued, n_flashes * (1 - cued) / (n_flashes - 1)
    ratios = (1 - _MISSED[:, None, None]) * followed + _MISSED[:, None, None] * missed
    log_ratios = np.log(_LAPSE + (1 - _LAPSE) * ratios)

    characters = np.unique(examples.characters)
    in_character = examples.characters[:, None] == characters
    joint = log_ratios @ in_character + np.log(_PRIOR)[:, None, None]  # [accounts, separations, characters]
    separation = logsumexp(joint, axis=0).sum(-1).argmax()
    well_cued = softmax(joint[:, separation], axis=0)[0]
    return characters[well_cued < 1 - _SURE].astype(int).tolist()
