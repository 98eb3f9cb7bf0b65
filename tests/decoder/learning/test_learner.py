from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest
from benchmarks.learning_cold import hit_rate
from benchmarks.learning_stream import RUN, Stream, calibrated, from_nothing, run_trial
from benchmarks.live_rig import PLAIN, copy_spelling
from msgspec import structs

from decoder.core import Decoder
from decoder.errors import SpellerError
from decoder.estimation.metrics import PAPER_TIMING
from decoder.learning import Learner, episodes
from decoder.learning.student import FOUND
from decoder.markers import End, Stamped, Trial
from decoder.messages import Selection
from decoder.model import Model
from decoder.selecting import Selector
from decoder.stopping import StopRule
from speller.keyboard.layouts import copy_targets
from speller.simulation.amplifier import Simulation
from speller.simulation.recording import simulate_copy_spelling
from tests.support.learning import characters, fitted, trial, type_keys

KEYS = [7, 30, 14, 3, 22, 35, 9]
FORCED = StopRule(attention_odds=0)


def decode(learner, recording, chunk=None):
    decoder = Decoder(learner, recording.source, FORCED)
    events = [event for stamped in recording.markers for event in decoder.push_marker(stamped)]
    for start in range(0, len(recording.stamps), chunk or len(recording.stamps)):
        part = slice(start, chunk and start + chunk)
        events += decoder.push_eeg(recording.samples[part], recording.stamps[part])
    return [event for event in events + decoder.finish() if isinstance(event, Selection)]


def test_from_nothing_it_types_gets_faster_and_leaves_a_model_to_go_on_from(tmp_path):
    learner = from_nothing(characters())
    assert (learner.acquaintance, learner.model()) == ("new", None)
    selections = type_keys(Selector(learner), Stream(characters()), KEYS)
    assert [one.index for one in selections] == KEYS
    assert np.mean([one.flashes for one in selections[-3:]]) < selections[0].flashes / 2

    learner.model().save(tmp_path / "model.npz")
    model = Model.load(tmp_path / "model.npz")
    assert model.origin == "typing"
    assert hit_rate(model, characters(seed=4)) > 0.7
    assert 0.15 < model.summary.times[np.abs(model.summary.effect).argmax()] < 0.45
    (tomorrow,) = type_keys(Selector(Learner(model)), Stream(characters(seed=4)), KEYS[:1])
    assert tomorrow.index == KEYS[0]
    assert tomorrow.flashes < selections[0].flashes


def test_neither_chunks_nor_threads_nor_targets_change_the_result():
    recording = copy_spelling(Simulation(response=2, sfreq=64, n_channels=4), "CAT", 6)
    channels = recording.source.channels
    plain = decode(Learner(None, channels), recording)
    assert "".join(one.key for one in plain) == "CAT"
    misleading = tuple(
        Stamped(time, structs.replace(marker, target=35) if isinstance(marker, Trial) else marker)
        for time, marker in recording.markers
    )
    with ThreadPoolExecutor(1) as executor:
        assert decode(Learner(None, channels, executor=executor), replace(recording, markers=misleading), 37) == plain


def test_with_no_response_it_types_nothing_keeps_nothing_and_says_so():
    learner = from_nothing(characters(0.0))
    selections = type_keys(Selector(learner), Stream(characters(0.0)), KEYS[:4])
    assert [one.key for one in selections] == [None] * 4
    assert (learner.acquaintance, learner.model()) == ("no response", None)


def test_idle_eeg_teaches_nothing_even_when_keys_are_forced():
    learner = Learner(fitted())
    selector = Selector(learner)
    type_keys(selector, Stream(characters(0.0)), KEYS[:4], stop=structs.replace(FORCED, max_sequences=10))
    assert learner.model() is None
    assert [one.index for one in type_keys(selector, Stream(characters()), KEYS[:2], first=4)] == KEYS[:2]


def test_a_selection_that_is_taken_back_is_forgotten():
    learner, stream = Learner(fitted()), Stream(characters())
    selector = Selector(learner)
    first, second = type_keys(selector, stream, KEYS[:2])
    assert len(learner.model().experience) == len(fitted().experience) + (first.flashes + second.flashes) // 6
    selector.push(trial(2, retracted=(0,)))
    assert len(learner.model().experience) == len(fitted().experience) + second.flashes // 6


def test_a_guess_made_too_early_is_revised():
    selector, stream = Selector(from_nothing(characters())), Stream(characters())
    # Forced after one sequence, when nothing can be known. The flashing goes on, as in another program's recording.
    hasty = trial(0, StopRule(attention_odds=0, max_sequences=1))
    selector.push(hasty)
    events = [event for number in range(20) for event in selector.push(stream.half_sequence(hasty, number, KEYS[0]))]
    selector.push(End(run=RUN, n=0, trial=0))
    assert events[-1].index != KEYS[0]
    later = run_trial(selector, trial(1), stream, KEYS[1])
    assert [(one.trial, one.index) for one in later.revisions] == [(0, KEYS[0])]


def test_memory_is_bounded(monkeypatch):
    monkeypatch.setattr(episodes, "MOST_HALF_SEQUENCES", 60)
    learner = Learner(fitted())
    type_keys(Selector(learner), Stream(characters()), KEYS[:3])
    assert 40 <= len(learner.model().experience) <= 60


def test_a_model_of_release_1_is_kept_until_learning_has_overtaken_it():
    start = Model.load(Path(__file__).parents[2] / "fixtures" / "v1" / "model.npz")
    learner = Learner(start)
    selections = type_keys(Selector(learner), Stream(characters()), KEYS[:3])
    assert [one.index for one in selections] == KEYS[:3]
    assert (learner.acquaintance, selections[-1].revisions) == ("known", ())
    assert learner.model().readout is start.readout
    assert len(learner.model().experience) == sum(one.flashes for one in selections) // 6


def test_a_few_trials_displace_neither_a_brief_calibration_nor_a_model_whose_leads_were_reversed():
    brief = calibrated(characters(seed=4)[:3])
    learner = Learner(brief)
    type_keys(Selector(learner), Stream(characters()), KEYS[:4])
    assert learner.model().readout is brief.readout

    learner = Learner(replace(fitted(), experience=None))
    selections = type_keys(Selector(learner), Stream(characters(), lambda epochs: -epochs), KEYS)
    assert [one.index for one in selections[2:]] == KEYS[2:]
    assert sum(one.flashes for one in selections) > 6 * FOUND
    assert learner.model() is None


def test_a_fit_that_fails_costs_only_its_trial(monkeypatch):
    learner, stream = Learner(fitted()), Stream(characters())
    selector = Selector(learner)
    with monkeypatch.context() as patch:
        patch.setattr("decoder.learning.state.study", Mock(side_effect=np.linalg.LinAlgError))
        type_keys(selector, stream, KEYS[:1])
    (second,) = type_keys(selector, stream, KEYS[1:2], first=1)
    assert len(learner.model().experience) == len(fitted().experience) + second.flashes // 6


def test_a_paper_model_does_not_learn():
    with pytest.raises(SpellerError, match="stays as published"):
        Learner(replace(fitted(), preset="paper"))


@pytest.mark.parametrize(
    ("options", "pattern"),
    [
        ({"n_channels": 2, "response": 5}, "rows-columns"),
        ({"n_channels": 20}, "rows-columns"),
        ({"faults": ("nans", "pops", "flat", "dropouts", "volts")}, "checkerboard"),
    ],
)
def test_odd_montages_and_faulty_eeg_are_learnt_from(options, pattern):
    simulation = Simulation(**{"response": 3, "sfreq": 64} | options)
    recording = simulate_copy_spelling(simulation, *copy_targets(PLAIN, "GO"), 6, PAPER_TIMING, pattern=pattern)
    learner = Learner(None, recording.source.channels)
    assert "".join(one.key for one in decode(learner, recording)) == "GO"
    assert np.isfinite(learner.model().summary.effect).all()


@pytest.mark.parametrize("value", [0.0, np.nan, np.inf])
def test_eeg_with_nothing_in_it_selects_nothing(value):
    learner = from_nothing(characters())
    stream = Stream(characters(), lambda epochs: np.full_like(epochs, value))
    assert [one.key for one in type_keys(Selector(learner), stream, KEYS[:2])] == [None, None]
    assert learner.model() is None
