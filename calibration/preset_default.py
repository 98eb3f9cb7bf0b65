"""The default preset: whitened GLASS with several latent channels, averaged with its closed form."""

from dataclasses import replace

import numpy as np

from calibration.latent import Posterior, Whitened, infer
from calibration.presets import Fitted, Progress
from decoder.arrays import Floats
from decoder.estimation.confidence import LAPSE, honest_scale, non_target_level
from decoder.estimation.evoked import choose_folds, fit_folds
from decoder.estimation.examples import Examples
from decoder.estimation.guarding import adaptive_guard, guard_times
from decoder.estimation.summarising import summarise
from decoder.model.guard import Guard
from decoder.model.scoring import LinearReadout
from decoder.model.summary import Summary

_LATENT_SHARE = 0.4
_DELAYS_S = np.array([-0.015, 0.0, 0.015])
_DELAY_WEIGHTS = np.array([0.2, 0.6, 0.2])
_CLOSED_FORM_WORK = 0.6


def fit_guard(examples: Examples, sfreq: float) -> Guard:
    return adaptive_guard(examples, sfreq)


def fit(examples: Examples, guard: Guard, sfreq: float, seed: int, progress: Progress) -> Fitted:
    alive = guard.gain > 0
    live = examples if alive.all() else replace(examples, epochs=examples.epochs[:, :, alive])
    times, folds = guard_times(guard, sfreq), choose_folds(live)
    included = folds != np.arange(folds.max() + 2)[:, None]
    starts = []
    for start in fit_folds(live, times, folds, Whitened.of):
        starts.append(start)
        progress(_CLOSED_FORM_WORK * len(starts) / len(included))

    def report(share: float) -> None:
        progress(_CLOSED_FORM_WORK + (1 - _CLOSED_FORM_WORK) * share)

    posterior = infer(live, included, starts, times, seed, report)
    coefficients = np.zeros((len(starts), *guard.centre.shape))
    for fitted, start, mean in zip(coefficients, starts, posterior.means, strict=True):
        whitened = _LATENT_SHARE * mean + (1 - _LATENT_SHARE) * start.coefficients
        fitted[alive] = (start.whitener @ whitened.ravel()).reshape(mean.shape)

    *refits, final = (_readout(fitted, times) for fitted in coefficients)
    held_out = examples.held_out(folds, [refit.log_odds for refit in refits])
    scale = honest_scale(held_out, examples)
    readout = replace(final, scale=scale, offset=non_target_level(scale * held_out, examples))
    summary = _summary(posterior, scale * starts[-1].whitener, guard, sfreq)
    return Fitted(readout, summary, readout.calibrated(held_out))


def _readout(coefficients: Floats, times: Floats) -> LinearReadout:
    """The response's latency varies from flash to flash, so it is looked for a little early and a little late too."""
    delays = np.sinc((times[:, None] + _DELAYS_S[:, None, None] - times) / times[1])
    return LinearReadout(delayed=coefficients @ delays, weights=_DELAY_WEIGHTS, scale=1.0, offset=0.0, lapse=LAPSE)


def _summary(posterior: Posterior, whitener: Floats, guard: Guard, sfreq: float) -> Summary:
    """Take the leading latent channel's draws back to the electrodes, the units and the samples of the input."""
    alive = guard.gain > 0
    whitened = posterior.weights[:, :, None] * posterior.courses[:, None, :]
    draws = (whitened.reshape(len(whitened), -1).astype(np.float32) @ whitener).reshape(whitened.shape)
    # Unwhitening does not quite keep a draw to rank one, so each is read along the mean's leading factors.
    patterns, _, courses = np.linalg.svd(draws.mean(0), full_matrices=False)
    spatial = np.zeros((len(draws), len(alive)))
    spatial[:, alive] = draws @ courses[0] * guard.gain[alive]
    temporal = patterns[:, 0] @ draws @ guard.resampler.T * np.linalg.norm(patterns[:, 0] * guard.gain[alive])
    selection = np.zeros(len(alive))
    selection[alive] = posterior.selection
    times = np.arange(len(guard.resampler)) / sfreq
    nonzero = np.interp(times, guard_times(guard, sfreq), (posterior.courses != 0).mean(0))
    nonzero[times > guard_times(guard, sfreq)[-1] + 0.05] = 0
    return summarise(spatial, temporal, times, selection, nonzero, len(draws))
