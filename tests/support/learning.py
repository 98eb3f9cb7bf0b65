"""The simulated typist's epochs, cut once, for dealing to a selector."""

import functools

from benchmarks import people
from benchmarks.learning_stream import PLAIN_KEYS, RUN, calibrated, run_trial
from benchmarks.live_rig import copy_spelling

from decoder.markers import Trial
from decoder.stopping import StopRule
from speller.simulation.amplifier import Simulation


@functools.cache
def characters(response=1.3, seed=3):
    """Eight characters of ten sequences, on eight channels."""
    return people.cut([copy_spelling(Simulation(response=response, seed=seed, sfreq=64), "SPHINX42", 10)], "default")


@functools.cache
def fitted():
    return calibrated(characters(seed=4))


def trial(number, stop=None, **fields):
    return Trial(run=RUN, n=0, trial=number, keys=PLAIN_KEYS, stop=stop or StopRule(max_sequences=10), **fields)


def type_keys(selector, stream, keys, first=0, stop=None):
    return [run_trial(selector, trial(number, stop), stream, key) for number, key in enumerate(keys, first)]
