import numpy as np
import pytest

from decoder.posterior import KeyPosterior
from decoder.stopping import StopRule

GRID = np.arange(36).reshape(6, 6)


def trial(rule, rng, *, separation=2.0, attended=True, offset=0.0, prior=None):
    """Key 0 is the attended one. Return the verdict and the posterior."""
    posterior = KeyPosterior(36, prior)
    verdict = "continue"
    while verdict == "continue":
        evidence = rng.normal(offset - separation**2 / 2, separation, 6)
        evidence[0] += attended * separation**2
        posterior.update((GRID.T if posterior.half_sequences % 2 else GRID).tolist(), evidence)
        verdict = rule.judge(posterior)
    return verdict, posterior


def trials(count, rule, **conditions):
    rng = np.random.default_rng(0)
    return [trial(rule, rng, **conditions) for _ in range(count)]


@pytest.mark.parametrize("offset", [0, -3], ids=["as calibrated", "shrunken responses"])
def test_an_attended_key_is_selected_early(offset):
    outcomes = trials(100, StopRule(), offset=offset)
    assert sum(verdict == "select" and posterior.best == 0 for verdict, posterior in outcomes) >= 95
    assert np.mean([posterior.half_sequences for _, posterior in outcomes]) < 10


@pytest.mark.parametrize("offset", [0, 5], ids=["as calibrated", "every flash looks like a target"])
def test_little_is_selected_when_nobody_attends(offset):
    outcomes = trials(300, StopRule(), attended=False, offset=offset)
    assert np.mean([verdict == "select" for verdict, _ in outcomes]) <= 1 / StopRule().attention_odds
    assert np.median([posterior.half_sequences for _, posterior in outcomes]) < 30


def test_zero_odds_always_end_in_a_key():
    assert {verdict for verdict, _ in trials(50, StopRule(attention_odds=0), attended=False)} == {"select"}


def test_without_early_stopping_every_sequence_is_used():
    outcomes = trials(10, StopRule(early=False, max_sequences=4)) + trials(10, StopRule(early=False), attended=False)
    assert [posterior.half_sequences for _, posterior in outcomes] == [8] * 10 + [30] * 10


def test_one_sequence_can_be_enough():
    assert {verdict for verdict, _ in trials(10, StopRule(max_sequences=1), separation=8)} == {"select"}


def test_the_prior_never_selects_on_its_own():
    sure = [1e6] + [1] * 35
    ((verdict, _),) = trials(1, StopRule(), separation=0.01, prior=sure)
    assert verdict == "nothing"
    ((_, posterior),) = trials(1, StopRule(attention_odds=0), separation=0.01, prior=sure)
    assert posterior.half_sequences == 30


def test_a_model_with_very_faint_evidence_still_lets_an_attentive_typist_select():
    rng, posterior = np.random.default_rng(0), KeyPosterior(36)
    grid = np.arange(36).reshape(6, 6)
    for lines in (grid, grid.T) * 15:
        posterior.update(lines.tolist(), 0.1 * (rng.normal(size=6) + 2 * np.eye(6)[0] - 1))
    assert (StopRule().judge(posterior), posterior.best) == ("select", 0)


def test_running_out_of_sequences_with_only_the_row_known_selects_nothing():
    posterior = KeyPosterior(36)
    for _ in range(15):
        posterior.update(GRID.tolist(), 3 * np.eye(6)[0] - 1)
        posterior.update(GRID.T.tolist(), np.zeros(6))
    assert posterior.confidence == pytest.approx(1 / 6)
    assert StopRule().attended(posterior)
    assert StopRule().judge(posterior) == "nothing"
    assert StopRule(attention_odds=0).judge(posterior) == StopRule(least_confidence=0).judge(posterior) == "select"


def half_sequences_needed(cost, credit):
    posterior = KeyPosterior(36, [30] + [1] * 35)
    while StopRule().judge(posterior, [cost] * 36, credit) == "continue":
        posterior.update((GRID.T if posterior.half_sequences % 2 else GRID).tolist(), 1.5 * np.eye(6)[0] - 0.5)
    return posterior.half_sequences, posterior.confidence


def test_the_costlier_an_error_the_more_evidence_a_key_needs():
    counts, confidences = zip(*(half_sequences_needed(cost, 30) for cost in (0.25, 1, 5)), strict=True)
    assert counts[0] < counts[1] < counts[2]
    assert all(np.array(confidences) >= [0.8, 0.95, 0.99])


def test_only_a_cheap_key_draws_on_earlier_attention():
    assert half_sequences_needed(0.25, 30) < half_sequences_needed(0.25, 1)
    assert half_sequences_needed(1, 30) == half_sequences_needed(1, 1)
    assert half_sequences_needed(5, 30) == half_sequences_needed(5, 1)
