"""Our two presets, our closed form and the standard decoders, behind one interface.

A decoder takes epochs [n, flashes, channels, samples], targets [n] and the rate. It returns a function from
one half-sequence [flashes, channels, samples] to each flash's log likelihood ratio of being the target.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
from scipy import stats

import calibration
from decoder.arrays import Bools, Floats, Ints
from decoder.errors import SpellerError
from decoder.estimation.confidence import honest_scale, non_target_level
from decoder.estimation.evoked import choose_folds, fit_folds
from decoder.estimation.examples import Examples, checked_examples
from decoder.estimation.guarding import adaptive_guard, guard_times
from decoder.model import Model
from decoder.model.guard import Guard

Scorer = Callable[[Floats], Floats]
Decoder = Callable[[Floats, Ints, float], Scorer]

# The paper's settings for stepwise LDA.
_STEPS, _ENTER, _LEAVE = 64, 0.1, 0.15


def fit_regardless(epochs: Floats, targets: Ints, sfreq: float, preset: str = "default") -> Model:
    """The peers never refuse, so a model that we would refuse is scored like any other."""
    try:
        return calibration.fit(epochs, targets, sfreq, preset)
    except calibration.NoResponseError as refusal:
        return refusal.model


def glass(preset: str, epochs: Floats, targets: Ints, sfreq: float) -> Scorer:
    return fit_regardless(epochs, targets, sfreq, preset).log_evidence


def closed_form(epochs: Floats, targets: Ints, sfreq: float) -> Scorer:
    """The default preset without its variational fit: the same guard, read-out and scaling of the evidence."""
    # Imported here because it loads torch, which would count towards the peers' memory.
    from calibration.default.preset import latency_readout

    guard, examples = _fit_guard(epochs, targets, sfreq)
    alive = guard.gain > 0
    live = replace(examples, epochs=examples.epochs[:, :, alive])
    times, folds = guard_times(guard, sfreq), choose_folds(live)
    *refits, final = fit_folds(live, times, folds, lambda evoked: latency_readout(evoked.coefficients, times))
    held_out = live.held_out(folds, [refit.log_odds for refit in refits])
    scale = honest_scale(held_out, live)
    readout = replace(final, scale=scale, offset=non_target_level(scale * held_out, live))

    def score(half: Floats) -> Floats:
        cleaned, trust = guard.clean(half[None])
        return readout.log_evidence(cleaned[:, :, alive], trust)[0]

    return score


def behind_guard(peer: Decoder, epochs: Floats, targets: Ints, sfreq: float) -> Scorer:
    """A peer that is fitted and scored on epochs cleaned by the default preset's artefact guard."""
    guard, examples = _fit_guard(epochs, targets, sfreq)
    alive = guard.gain > 0
    guarded_sfreq = 1 / guard_times(guard, sfreq)[1]
    score = peer(examples.epochs[:, :, alive], examples.targets, guarded_sfreq)

    def clean_and_score(half: Floats) -> Floats:
        cleaned, _ = guard.clean(half[None])
        return score(cleaned[0][:, alive])

    return clean_and_score


def _fit_guard(epochs: Floats, targets: Ints, sfreq: float) -> tuple[Guard, Examples]:
    """The default preset's artefact guard, and the half-sequences as it passes them on."""
    examples = checked_examples(epochs, targets, None, None)
    guard = adaptive_guard(examples, sfreq)
    return guard, examples.behind(guard)


def shrinkage_lda(epochs: Floats, targets: Ints, sfreq: float) -> Scorer:
    lda = _library("sklearn.discriminant_analysis").LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
    flashes, labels = _by_flash(epochs, targets)
    lda.fit(_features(flashes), labels)
    return lambda half: lda.decision_function(_features(half)) - _prior_log_odds(labels)


def toeplitz_lda(epochs: Floats, targets: Ints, sfreq: float) -> Scorer:
    lda = _library("toeplitzlda.classification").ToeplitzLDA(n_channels=epochs.shape[2])
    flashes, labels = _by_flash(epochs, targets)
    lda.fit(_features(flashes), labels.astype(int))
    # Its own decision_function calls a method that scikit-learn has since removed.
    weights, intercept = lda.coef_[1] - lda.coef_[0], lda.intercept_[1] - lda.intercept_[0]
    return lambda half: _features(half) @ weights + intercept - _prior_log_odds(labels)


def xdawn_tangent_space(epochs: Floats, targets: Ints, sfreq: float) -> Scorer:
    pipeline = _library("sklearn.pipeline").make_pipeline(
        _library("pyriemann.estimation").XdawnCovariances(min(4, epochs.shape[2]), estimator="oas"),
        _library("pyriemann.tangentspace").TangentSpace(),
        _library("sklearn.linear_model").LogisticRegression(max_iter=1000),
    )
    flashes, labels = _by_flash(epochs, targets)
    pipeline.fit(flashes.astype(float), labels.astype(int))
    return lambda half: pipeline.decision_function(half.astype(float)) - _prior_log_odds(labels)


def stepwise_lda(epochs: Floats, targets: Ints, sfreq: float) -> Scorer:
    """No maintained library has it. Stepwise regression chooses the features, and plain LDA gives their log odds."""
    flashes, labels = _by_flash(epochs, targets)
    features = _features(flashes)
    chosen = _stepwise(features, labels)
    means = features[~labels][:, chosen].mean(0), features[labels][:, chosen].mean(0)
    residuals = features[:, chosen] - np.where(labels[:, None], means[1], means[0])
    weights = np.linalg.solve(residuals.T @ residuals / len(labels), means[1] - means[0])
    return lambda half: (_features(half)[:, chosen] - (means[0] + means[1]) / 2) @ weights


def _stepwise(features: Floats, labels: Bools) -> Bools:
    """Each step adds the best feature if it is significant, then drops the worst if it no longer is."""
    swept = np.corrcoef(np.c_[features, labels].T)
    chosen = np.zeros(features.shape[1], bool)

    def p_values() -> Floats:
        pivots = np.abs(swept.diagonal()[:-1])
        change = np.where(pivots > 1e-9, swept[-1, :-1] ** 2 / pivots.clip(1e-9), 0)
        freedom = len(labels) - chosen.sum() - np.where(chosen, 1, 2)
        return stats.f.sf(change * freedom / (swept[-1, -1] - np.where(chosen, 0, change)), 1, freedom)

    def toggle(feature: np.integer) -> None:
        # The sweep operator moves a feature into the regression, or out of it.
        column, pivot = swept[feature].copy(), swept[feature, feature]
        swept[:] -= np.outer(column, column) / pivot
        swept[feature] = swept[:, feature] = column / abs(pivot)
        swept[feature, feature] = -1 / pivot
        chosen[feature] ^= True

    for _ in range(_STEPS):
        outside = np.where(chosen, 1, p_values())
        if not outside.min() < _ENTER:
            break
        toggle(outside.argmin())
        if (inside := np.where(chosen, p_values(), 0)).max() > _LEAVE:
            toggle(inside.argmax())
    return chosen


def _library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError as error:
        raise SpellerError(f"The peer {error.name} is not installed. docs/benchmarks.md says how to add it.") from error


def _by_flash(epochs: Floats, targets: Ints) -> tuple[Floats, Bools]:
    return epochs.reshape(-1, *epochs.shape[2:]), (np.arange(epochs.shape[1]) == targets[:, None]).ravel()


def _features(flashes: Floats) -> Floats:
    """Channels vary fastest, as the block-Toeplitz library expects."""
    return flashes.swapaxes(1, 2).reshape(len(flashes), -1).astype(float)


def _prior_log_odds(labels: Bools) -> float:
    return float(np.log(labels.sum() / (~labels).sum()))


PEERS: dict[str, Decoder] = {
    "shrinkage_lda": shrinkage_lda,
    "toeplitz_lda": toeplitz_lda,
    "xdawn_ts": xdawn_tangent_space,
    "swlda": stepwise_lda,
}
GUARDED_PEERS: dict[str, Decoder] = {f"{name}_guarded": partial(behind_guard, peer) for name, peer in PEERS.items()}
DECODERS: dict[str, Decoder] = {
    "default": partial(glass, "default"),
    "closed_form": closed_form,
    "paper": partial(glass, "paper"),
    **PEERS,
    **GUARDED_PEERS,
}
