"""The default preset: whitened GLASS with several latent channels, averaged with its closed form."""

from dataclasses import replace

import numpy as np

from calibration.default.inference import Posterior, Whitened, infer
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

# The variational mean's share of the coefficients; the rest is the closed form. Chosen with the preset.
_LATENT_SHARE = 0.4
# Latencies at which the response is looked for, and their probabilities. Chosen by cross-validation: they cut the loss
# on the strongest recording by a tenth, and cost nothing on the others.
_DELAYS_S = np.array([-0.015, 0.0, 0.015])
_DELAY_WEIGHTS = np.array([0.2, 0.6, 0.2])
# The summary shows no effect later than this after the guard's last sample. Chosen: under two of its samples.
_REACH_S = 0.05
# The closed form's share of the progress bar.
_CLOSED_FORM_WORK = 0.6


def fit_guard(examples: Examples, sfreq: float) -> Guard:
    """This preset's guard, which resamples and attenuates artefacts."""
    return adaptive_guard(examples, sfreq)


def fit(examples: Examples, guard: Guard, sfreq: float, seed: int, progress: Progress) -> Fitted:
    """Fit `examples`, which have been through `guard`; `sfreq` is their rate in Hz before it.

    Every step is done for each cross-validation fold and, last, for all the data. The folds then set the scale.
    """
    alive = guard.gain > 0
    live = examples if alive.all() else replace(examples, epochs=examples.epochs[:, :, alive])
    times, folds = guard_times(guard, sfreq), choose_folds(live)
    n_fits = folds.max() + 2
    # [fits, n]. Each fit leaves out the fold with its own number, so the last leaves out nothing.
    included = folds != np.arange(n_fits)[:, None]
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

    *refits, final = (latency_readout(fitted, times) for fitted in coefficients)
    held_out = examples.held_out(folds, [refit.log_odds for refit in refits])
    scale = honest_scale(held_out, examples)
    readout = replace(final, scale=scale, offset=non_target_level(scale * held_out, examples))
    summary = _summary(posterior, scale * starts[-1].whitener, guard, sfreq)
    return Fitted(readout, summary, readout.calibrated(held_out))


def latency_readout(coefficients: Floats, times: Floats) -> LinearReadout:
    """An unscaled read-out from `coefficients` [channels, samples] at `times` [samples], in seconds from 0.

    The response's latency varies from flash to flash, so it is looked for a little early and a little late too.
    """
    sample_period = times[1]
    lags = times[:, None] + _DELAYS_S[:, None, None] - times  # [latencies, samples, samples]
    # Sinc interpolation shifts the coefficients by a fraction of a sample.
    delayed = coefficients @ np.sinc(lags / sample_period)
    return LinearReadout(delayed=delayed, weights=_DELAY_WEIGHTS, scale=1.0, offset=0.0, lapse=LAPSE)


def _summary(posterior: Posterior, whitener: Floats, guard: Guard, sfreq: float) -> Summary:
    """Take the leading latent channel's draws back to the electrodes, the units and the samples of the input."""
    alive = guard.gain > 0
    gain = guard.gain[alive]
    whitened = posterior.weights[:, :, None] * posterior.courses[:, None, :]  # [draws, live channels, samples]
    flat = whitened.reshape(len(whitened), -1).astype(np.float32)
    draws = (flat @ whitener).reshape(whitened.shape)

    # Unwhitening does not quite keep a draw to rank one, so each is read along the mean's leading factors.
    patterns, _, courses = np.linalg.svd(draws.mean(0), full_matrices=False)
    pattern, course = patterns[:, 0], courses[0]
    spatial = np.zeros((len(draws), len(alive)))
    spatial[:, alive] = draws @ course * gain
    # The summary's weights have unit norm, so the time course takes their size.
    temporal = pattern @ draws @ guard.resampler.T * np.linalg.norm(pattern * gain)

    selection = np.zeros(len(alive))
    selection[alive] = posterior.selection
    input_times = np.arange(len(guard.resampler)) / sfreq
    model_times = guard_times(guard, sfreq)
    nonzero = np.interp(input_times, model_times, (posterior.courses != 0).mean(0))
    nonzero[input_times > model_times[-1] + _REACH_S] = 0
    return summarise(spatial, temporal, input_times, selection, nonzero, len(draws))
