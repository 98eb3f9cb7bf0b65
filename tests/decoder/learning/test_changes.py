import numpy as np
import pytest
from benchmarks.learning_changes import faults
from benchmarks.learning_cold import hit_rate
from benchmarks.learning_stream import Stream
from benchmarks.people import Characters

from decoder.learning import Learner
from decoder.learning.changes import suspected_change
from decoder.learning.episodes import Episode
from decoder.selecting import Selector
from tests.support.learning import characters, fitted, type_keys

KEYS = [7, 30, 14, 3, 22, 35]


def changed(fault):
    whole = characters(seed=5)[:3]
    epochs = np.reshape([fault(half) for half in whole.half_sequences()[0]], whole.epochs.shape)
    return Characters(epochs, whole.targets, whole.sfreq)


def fault_named(name):
    unforeseen = {"scrambled": lambda epochs: -epochs[:, ::-1]}
    return (faults(fitted(), 32.0, person=1) | unforeseen)[name]


@pytest.mark.parametrize("name", ["reversed_sign", "display_delay", "scrambled"])
def test_typing_recovers_and_the_saved_model_suits_the_changed_eeg(name):
    fault, learner = fault_named(name), Learner(fitted())
    selections = type_keys(Selector(learner), Stream(characters(), fault), KEYS)
    assert [one.index for one in selections[2:]] == KEYS[2:]
    assert hit_rate(learner.model(), changed(fault)) > max(0.65, hit_rate(fitted(), changed(fault)))


@pytest.mark.parametrize(
    ("fault", "expected"),
    [
        (lambda epochs: epochs, None),
        (lambda epochs: epochs * (np.arange(8) != 3)[:, None], None),
        (lambda epochs: epochs[:, [7, 1, 2, 3, 4, 5, 6, 0]], "swapped leads (0, 7)"),
        (lambda epochs: epochs - epochs[:, [1]], "a new reference"),
        (lambda epochs: epochs - epochs.mean(1, keepdims=True), "a new reference"),
    ],
)
def test_the_background_tells_which_change_it_was(fault, expected):
    before = characters().half_sequences()[0][:8]
    after = np.array([fault(half) for half in before])
    episode = Episode(epochs=after, present=np.ones((8, 6), bool), shares=np.zeros((8, 6)))
    change = suspected_change(episode, fitted().guard)
    assert (change and change.name) == expected
    if change:
        assert np.corrcoef(change.apply(before, 32.0).ravel(), after.ravel())[0, 1] > 0.98
