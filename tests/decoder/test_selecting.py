"""Attention from trial to trial. Half-sequences hold their evidence in place of epochs."""

import itertools

import numpy as np
import pytest
from benchmarks.typing_loop import Scored, run_trial

from decoder.markers import End, Trial
from decoder.selecting import Selector
from decoder.stopping import StopRule

CHEAP = (0.25,) * 36
LIKELY = (30.0, *[1.0] * 35)
FIRST = np.eye(6)[0]


class Typist:
    def __init__(self):
        self.selector, self.numbers = Selector(Scored(0.0)), itertools.count()

    def trial(self, halves, costs=CHEAP, run="benchmark"):
        keys = tuple(map(str, range(36)))
        trial = Trial(run=run, n=0, trial=next(self.numbers), keys=keys, prior=LIKELY, stop=StopRule(), costs=costs)
        return run_trial(self.selector, trial, lambda axis: next(halves), alternate=True)

    def attends(self, **options):
        return self.trial(itertools.repeat(2 * FIRST - 0.5), **options)

    def is_away(self):
        """No line keeps standing out."""
        return self.trial(-8 * np.roll(FIRST, number // 2) - 1 for number in itertools.count())

    def is_lucky(self, **options):
        """Nobody attends, but the likeliest key's row and column happen to stand out a little, once."""
        return self.trial(itertools.chain([FIRST - 0.5] * 2, itertools.repeat(-2 * FIRST - 1)), **options)


def test_attention_is_proved_once_and_not_in_every_trial():
    typist = Typist()
    first, second = typist.attends(), typist.attends()
    assert first.index == second.index == 0
    assert second.flashes < first.flashes
    assert typist.attends(costs=None).flashes >= first.flashes


@pytest.mark.parametrize("interruption", ["empty trial", "cancelled trial", "another run"])
def test_it_has_to_be_proved_again_after_a_break(interruption):
    typist = Typist()
    first = typist.attends()
    if interruption == "empty trial":
        assert typist.is_away().key is None
    elif interruption == "cancelled trial":
        typist.selector.push(Trial(run="benchmark", n=0, trial=99, keys=("A", "B")))
        typist.selector.push(End(run="benchmark", n=0, trial=99, cancelled=True))
    assert typist.attends(run="other" if interruption == "another run" else "benchmark").flashes == first.flashes


def test_only_what_came_as_the_typist_looked_away_is_withdrawn():
    typist = Typist()
    typist.attends(), typist.attends()
    false = typist.is_lucky()
    assert false.index == 0
    assert typist.is_away().withdrawn == (false.trial,)
    assert typist.is_away().withdrawn == ()


def test_a_doubtful_selection_stands_if_the_typist_goes_on():
    typist = Typist()
    typist.attends(), typist.is_lucky(), typist.attends()
    assert typist.is_away().withdrawn == ()


def test_luck_does_not_select_a_grave_key():
    typist = Typist()
    typist.attends(), typist.attends()
    assert typist.is_lucky(costs=(5.0,) * 36).index != 0


def test_an_attended_trial_that_runs_out_is_undecided_and_withdraws_nothing():
    typist = Typist()
    typist.attends(), typist.is_lucky()
    outcome = typist.trial(itertools.cycle([3 * np.roll(FIRST, 2) - 1, np.zeros(6)]))
    assert (outcome.key, outcome.undecided, outcome.withdrawn) == (None, True, ())
