"""What has been learnt, as an ordinary model with its summary and validation."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from decoder.arrays import Floats
from decoder.estimation.confidence import LAPSE
from decoder.estimation.examples import Examples
from decoder.estimation.guarding import channel_rms
from decoder.estimation.summarising import summarise
from decoder.estimation.validation import validate
from decoder.learning.episodes import as_examples, join
from decoder.learning.estimate import Estimate
from decoder.learning.state import State
from decoder.learning.student import FOUND, KNOWN, study
from decoder.markers import FlashTiming
from decoder.model import Model, Summary
from decoder.model.scoring import LinearReadout
from decoder.signal.filtering import Preprocessing

# Chosen: 25 draws then lie beyond each end of the 95% band.
_DRAWS = 1000
# A student that has seen little displaces the start only with this lead in log likelihood. Chosen: three trials' worth.
_DECISIVE_LEAD = 15.0


class Provenance(NamedTuple):
    """What a model records about the EEG that it came from."""

    channels: tuple[str, ...]
    preprocessing: Preprocessing
    timing: FlashTiming | None
    source_sfreq: float | None
    recordings: tuple[str, ...]


def learnt_model(state: State, provenance: Provenance) -> Model | None:
    """The student as a model, or the starting model with the new experience until the student has done better."""
    episodes = tuple(episode for episode in state.student.episodes if episode.attended)
    if not state.lessons or not episodes:
        return None
    experience = join(episodes)
    if state.start and not _displaces_start(state, len(experience)):
        start = state.start.knowledge
        # After an abrupt change the new experience does not suit the old model, which is then left as it is.
        return replace(start, experience=experience) if isinstance(start, Model) and not state.adoptions else None
    # Unattended trials only ever help a search. They have no part in what is kept.
    student = state.student
    if len(episodes) < len(student.episodes):
        student = study(episodes, state.sfreq, from_nothing=False)
    if (estimate := student.estimate) is None:
        return None

    experience = join(student.episodes)
    raw = as_examples(experience)
    guarded = replace(raw, epochs=estimate.guard.clean(raw.epochs, raw.present)[0])
    readout = _readout(estimate, *estimate.posterior())
    validation = validate(_held_out(estimate, guarded), guarded, provenance.timing, seed=0, responding=True)
    return Model(
        preset="default",
        origin="typing",
        sfreq=state.sfreq,
        channel_rms=channel_rms(raw),
        guard=estimate.guard,
        readout=readout,
        response=guarded.contrasts.mean(0, dtype=float),
        summary=_summary(estimate, state.sfreq),
        validation=validation,
        experience=experience,
        neighbour_share=estimate.neighbour_share,
        **provenance._asdict(),
    )


def _displaces_start(state: State, half_sequences: int) -> bool:
    if half_sequences < KNOWN:
        return half_sequences >= FOUND and state.lead >= _DECISIVE_LEAD
    # After an abrupt change the start's file no longer suits the EEG, so the student need only not be clearly worse.
    return state.lead >= (-_DECISIVE_LEAD if state.adoptions else 0)


def _readout(estimate: Estimate, mean: Floats, variance: Floats) -> LinearReadout:
    weights = mean / (1 + variance)
    coefficients = (estimate.basis.matrix @ weights).reshape(estimate.guard.centre.shape)
    # For normal scores, the likelihood ratio is one half way between the targets' mean and the non-targets'.
    offset = estimate.scale * float(weights @ mean) / 2
    return LinearReadout(
        delayed=coefficients[None], weights=np.ones(1), scale=estimate.scale, offset=offset, lapse=LAPSE
    )


def _held_out(estimate: Estimate, guarded: Examples) -> Floats:
    """Evidence [n, flashes], each trial's from the posterior without it. The prior still owes a little to it."""
    evidence = np.zeros(guarded.present.shape)
    for trial, (total, information) in enumerate(zip(estimate.totals, estimate.information, strict=True)):
        rows = guarded.characters == trial
        readout = _readout(estimate, *estimate.posterior(-total, -information))
        evidence[rows] = readout.calibrated(readout.log_odds(guarded.epochs[rows]))
    return evidence


def _summary(estimate: Estimate, sfreq: float) -> Summary:
    """The leading latent channel of draws from the posterior, on the electrodes and samples of the input."""
    guard = estimate.guard
    mean, variance = estimate.posterior()
    noise = np.random.default_rng(0).standard_normal((_DRAWS, len(mean)))

    def coefficients(components: Floats) -> Floats:
        return estimate.scale * (components @ estimate.basis.matrix.T).reshape(-1, *guard.centre.shape)

    draws = coefficients(mean + noise * np.sqrt(variance))
    prior_draws = coefficients(noise * np.sqrt(estimate.basis.variances))
    patterns, _, courses = np.linalg.svd(coefficients(mean)[0], full_matrices=False)
    pattern, course = patterns[:, 0], courses[0]

    def effect(of: Floats) -> Floats:
        return pattern @ of @ guard.resampler.T * np.linalg.norm(pattern * guard.gain)

    return summarise(
        spatial=draws @ course * guard.gain,
        temporal=effect(draws),
        times=np.arange(len(guard.resampler)) / sfreq,
        selection=_probability_nonzero(draws @ course, prior_draws @ course) * (guard.gain > 0),
        nonzero=_probability_nonzero(effect(draws), effect(prior_draws)),
        effective_sample_size=_DRAWS,
    )


def _probability_nonzero(draws: Floats, prior_draws: Floats) -> Floats:
    """For each column, from even odds and the Savage-Dickey ratio: the prior's density at zero over the posterior's."""
    spread, prior_spread = draws.std(0) + 1e-30, prior_draws.std(0) + 1e-30
    return expit(np.log(spread / prior_spread) + (draws.mean(0) / spread) ** 2 / 2)
