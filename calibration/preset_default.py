"""The default preset: whitened GLASS with several latent channels, averaged with its closed form."""

from dataclasses import replace

import numpy as np

from calibration.confidence import LAPSE, honest_scale, non_target_level
from calibration.evoked import choose_folds, fit_folds, held_out_log_odds
from calibration.examples import Examples
from calibration.guarding import adaptive_guard as fit_guard
from calibration.guarding import guard_times
from calibration.latent import Posterior, Whitened, infer
from calibration.presets import Fitted, Progress, summarise
from decoder.arrays import Floats
from decoder.model_scoring import Guard, LinearReadout
from decoder.model_summary import Summary

__all__ = ["fit", "fit_guard"]

_LATENT_SHARE = 0.4
_CLOSED_FORM_WORK = 0.6


def fit(examples: Examples, guard: Guard, sfreq: float, seed: int, progress: Progress) -> Fitted:
    alive = guard.gain > 0
    examples = examples if alive.all() else replace(examples, epochs=examples.epochs[:, :, alive])
    times, folds = guard_times(guard, sfreq), choose_folds(examples)
    included = folds != np.arange(folds.max() + 2)[:, None]
    starts = []
    for start in fit_folds(examples, times, folds, Whitened.of):
        starts.append(start)
        progress(_CLOSED_FORM_WORK * len(starts) / len(included))

    def report(share: float) -> None:
        progress(_CLOSED_FORM_WORK + (1 - _CLOSED_FORM_WORK) * share)

    posterior = infer(examples, included, starts, times, seed, report)
    fits = np.stack(
        [
            (start.whitener @ (start.coefficients + _LATENT_SHARE * (mean - start.coefficients)).ravel()).reshape(
                mean.shape
            )
            for start, mean in zip(starts, posterior.means, strict=True)
        ]
    )
    held_out = held_out_log_odds(examples, folds, fits)
    scale = honest_scale(held_out, examples)
    offset = non_target_level(scale * held_out, examples)
    coefficients = np.zeros(guard.centre.shape)
    coefficients[alive] = scale * fits[-1]
    summary = _summary(posterior, scale * starts[-1].whitener, guard, sfreq)
    readout = LinearReadout(coefficients=coefficients, offset=offset, lapse=LAPSE)
    return Fitted(readout, summary, readout.allow_for_lapses(scale * held_out - offset))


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
