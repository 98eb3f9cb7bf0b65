import functools
from dataclasses import replace

import numpy as np
import pytest
from benchmarks.live_rig import copy_spelling, simulated_model
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec import structs

from decoder.core import Decoder
from decoder.errors import SpellerError
from decoder.markers import Stamped, Trial
from decoder.messages import Selection
from decoder.stopping import StopRule
from speller.simulation.amplifier import Simulation

TEXT = "SPHINX"
ATTENDED = StopRule(attention_odds=0, threshold=0.99)


@functools.cache
def recorded(text=TEXT, sequences=10, **options):
    return copy_spelling(Simulation(seed=5, **{"response": 1.5} | options), text, sequences)


def decode(model, recording, stop=ATTENDED):
    decoder = Decoder(model, recording.source, stop)
    events = [event for stamped in recording.markers for event in decoder.push_marker(stamped)]
    return events + decoder.push_eeg(recording.samples, recording.stamps) + decoder.finish()


def selections(model, recording, stop=ATTENDED):
    return [event for event in decode(model, recording, stop) if isinstance(event, Selection)]


def typed(model, recording, stop=ATTENDED):
    return "".join(selection.key or "" for selection in selections(model, recording, stop))


def with_channels(recording, columns, rename=str):
    source = recording.source
    labels = tuple(rename(source.channels[column]) for column in columns)
    blank = ("",) * len(labels)
    return replace(
        recording,
        source=replace(source, channels=labels, units=blank, types=blank),
        samples=recording.samples[:, columns],
    )


def test_it_stops_early_once_sure(model):
    made = selections(model, recorded())
    assert [selection.key for selection in made] == list(TEXT)
    assert all(selection.confidence >= 0.99 and selection.flashes < 120 for selection in made)


def test_it_stops_after_a_set_number_of_sequences(model):
    rule = StopRule(early=False, max_sequences=4, attention_odds=0)
    assert {selection.flashes for selection in selections(model, recorded(), rule)} == {48}


@settings(max_examples=10)
@given(seed=st.integers(0, 1000), size=st.sampled_from([2, 9, 100, 2000]), lag=st.floats(-5, 10))
def test_events_depend_neither_on_chunks_nor_on_how_late_markers_come(model, seed, size, lag):
    recording = recorded("HI", 5, faults=("bursts", "dropouts", "nans", "backward-jumps", "rate-error"))
    decoder, events, markers = Decoder(model, recording.source, ATTENDED), [], list(recording.markers)
    count = len(recording.stamps)
    for part in np.split(np.arange(count), np.unique(np.random.default_rng(seed).integers(1, count, count // size))):
        while markers and markers[0].time + lag <= recording.stamps[part[-1]]:
            events += decoder.push_marker(markers.pop(0))
        events += decoder.push_eeg(recording.samples[part], recording.stamps[part])
    events += [event for stamped in markers for event in decoder.push_marker(stamped)] + decoder.finish()
    assert events == decode(model, recording)


def test_the_target_is_never_read(model):
    misled = tuple(
        Stamped(time, structs.replace(marker, target=0) if isinstance(marker, Trial) else marker)
        for time, marker in recorded().markers
    )
    assert decode(model, replace(recorded(), markers=misled)) == decode(model, recorded())


def test_with_the_response_off_accuracy_is_chance_and_the_usual_rule_types_next_to_nothing(model):
    text = "THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG"
    absent = recorded(text, 15, response=0.0)
    assert sum(a == b for a, b in zip(typed(model, absent), text, strict=True)) <= 4
    assert len(typed(model, absent, StopRule())) <= 2


@pytest.mark.parametrize("faults", [("volts",), ("counts",), ("dc-offset", "counts"), ("extra-channels",)])
def test_units_and_extra_channels_change_no_selection(model, faults):
    clean, other = selections(model, recorded()), selections(model, recorded(faults=faults))
    assert [(one.key, one.flashes) for one in other] == [(one.key, one.flashes) for one in clean]


@pytest.mark.parametrize(
    "fault", ["rate-error", "bursts", "dropouts", "backward-jumps", "nans", "pops", "flat", "railed", "hum", "noisy"]
)
def test_typing_survives(model, fault):
    assert typed(model, recorded(faults=(fault,))) == TEXT


@pytest.mark.parametrize("sfreq", [32.0, 250.0, 2048.0])
def test_another_sampling_rate(model, sfreq):
    assert typed(model, recorded(sfreq=sfreq, response=2.5)) == TEXT


def test_channels_are_met_in_any_order_and_case(model):
    shuffled = with_channels(recorded(), [3, 1, 7, 0, 2, 6, 5, 4], str.upper)
    assert decode(model, shuffled) == decode(model, recorded())


def test_a_missing_electrode_is_named_and_done_without(model):
    fewer = with_channels(recorded(), [0, 1, 3, 4, 5, 6, 7])
    assert Decoder(model, fewer.source).missing == ("P3",)
    assert typed(model, fewer) == TEXT


def test_too_many_missing_electrodes_are_refused():
    only_a_temple = with_channels(recorded(n_channels=16), [10])
    with pytest.raises(SpellerError, match="lacks Fz, Cz, P3"):
        Decoder(simulated_model(Simulation(n_channels=16)), only_a_temple.source)


def test_a_prior_with_no_evidence_selects_nothing(model):
    recording = recorded()
    sure = tuple(
        Stamped(time, structs.replace(marker, prior=(1e6,) + (1.0,) * 35) if isinstance(marker, Trial) else marker)
        for time, marker in recording.markers
    )
    assert typed(model, replace(recording, markers=sure, samples=recording.samples * np.nan)) == ""
