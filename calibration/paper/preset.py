"""The paper preset: the published posterior, made into a model and cross-validated."""

import numpy as np

from calibration.draws import Draws
from calibration.paper.inference import STEPS, fit_paper
from calibration.presets import Fitted, Progress
from decoder.arrays import Ints
from decoder.estimation.confidence import non_target_level
from decoder.estimation.examples import Examples, linear_scorer
from decoder.estimation.guarding import plain_guard
from decoder.estimation.summarising import summarise
from decoder.model.guard import Guard
from decoder.model.scoring import PredictiveReadout

# Chosen for speed. The folds only estimate accuracy, so they get fewer steps, draws and half-sequences than the fit
# that is kept.
_FOLDS = 4
_FOLD_STEPS = STEPS // 4
_FOLD_DRAWS = 100
_FOLD_SIZE = 1000
# Chosen: enough for the predictive mean, and few enough to score a half-sequence in well under a millisecond.
_KEPT_DRAWS = 400
# The main fit's share of the progress bar.
_MAIN_SHARE = 0.7


def fit_guard(examples: Examples, sfreq: float) -> Guard:
    """This preset's guard, which only fills in bad channels."""
    return plain_guard(examples)


def fit(examples: Examples, guard: Guard, sfreq: float, seed: int, progress: Progress) -> Fitted:
    """Fit `examples`, which have been through `guard` and are at `sfreq` Hz, then refit cheaply for each fold."""

    def report(share: float) -> None:
        progress(_MAIN_SHARE * share)

    draws = fit_paper(examples.epochs, examples.targets, examples.present, sfreq, seed=seed, progress=report)
    folds = examples.folds(_FOLDS)
    in_subsample = np.arange(len(examples)) % examples.stride_for(_FOLD_SIZE) == 0
    scorers = []
    for fold in np.unique(folds):
        kept = examples[(folds != fold) & in_subsample]
        data = kept.epochs, kept.targets, kept.present, sfreq
        refit = fit_paper(*data, seed=seed, steps=_FOLD_STEPS, threshold=draws.threshold, n_draws=_FOLD_DRAWS)
        scorers.append(linear_scorer(_readout(refit, 0.0).coefficients))
        progress(_MAIN_SHARE + (1 - _MAIN_SHARE) * (fold + 1) / (folds.max() + 1))

    held_out = examples.held_out(folds, scorers)
    offset = non_target_level(held_out, examples)
    chosen = _resample(draws, len(draws.log_weights))
    spatial, temporal = draws.spatial[chosen], draws.temporal[chosen]
    times = np.arange(temporal.shape[1]) / sfreq
    summary = summarise(spatial, temporal, times, draws.selection, (temporal != 0).mean(0), draws.effective_sample_size)
    return Fitted(_readout(draws, offset), summary, held_out - offset)


def _resample(draws: Draws, count: int) -> Ints:
    """Systematic resampling: `count` draws that stand for the weighted ones with equal weights."""
    cumulative = np.exp(draws.log_weights).cumsum()
    return np.searchsorted(cumulative, (np.arange(count) + 0.5) / count * cumulative[-1])


def _readout(draws: Draws, offset: float) -> PredictiveReadout:
    """Keep each resampled draw once, weighted by how often it was drawn."""
    kept, counts = np.unique(_resample(draws, _KEPT_DRAWS), return_counts=True)
    return PredictiveReadout(
        spatial=draws.spatial[kept].astype(np.float32),
        temporal=draws.temporal[kept].astype(np.float32),
        weights=counts / counts.sum(),
        offset=offset,
    )
