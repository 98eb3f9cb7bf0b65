import pytest
from hypothesis import given
from hypothesis import strategies as st

from decoder.signal.channels import find_channels, is_non_eeg_label, is_scalp_label


@pytest.mark.parametrize(
    ("wanted", "spelt"),
    [
        ("Cz", "CZ"),
        ("Cz", "EEG Cz-REF"),
        ("EEG_PO7", "po7"),
        ("Fp1", "Fp1."),
        ("Pz", "EEG:Pz-A1"),
        ("Oz", "Oz_EEG"),
        ("T3", "EEG T7-LE"),
        ("P8", "T6"),
        ("Ch1", "EEG 001"),
    ],
)
def test_spellings_of_one_electrode_meet(wanted, spelt):
    assert find_channels([wanted], ["F3", spelt, "Ch10"]) == [1]
    assert find_channels([spelt], ["F3", wanted, "Ch10"]) == [1]


def test_a_missing_electrode_is_not_mistaken_for_another():
    assert find_channels(["P3", "Fz", "A1", "Cz"], ["CP3", "Fz-Cz", "A2", "Cz"]) == [None, None, None, 3]


def test_an_exact_label_wins_and_no_channel_is_used_twice():
    assert find_channels(["T7", "T3", "t7"], ["T3", "T7"]) == [1, 0, None]


@given(st.lists(st.text(max_size=6), max_size=8).flatmap(lambda some: st.tuples(st.just(some), st.permutations(some))))
def test_any_order_is_undone(lists):
    wanted, available = lists
    places = find_channels(wanted, available)
    assert [available[place] for place in places] == wanted
    assert len(set(places)) == len(wanted)


@pytest.mark.parametrize(
    "label",
    [
        *("Accelerometer X", "AccX", "GYROY", "gyro_1", "Battery Level", "Counter", "Validation Indicator", "x"),
        *("TimeStamp", "TRG", "STI 014", "Status", "Right AUX", "HEOG", "EEG EKG1-REF", "Photodiode", "packetCounter"),
    ],
)
def test_labels_that_are_not_eeg(label):
    assert is_non_eeg_label(label)
    assert not is_scalp_label(label)


@pytest.mark.parametrize("label", ["Fz", "EEG Fp1-REF", "TP9", "Ch3", "EEG 4", "7", "", "X1", "A12", "E65", "EXG 1"])
def test_labels_that_may_be_eeg(label):
    assert not is_non_eeg_label(label)
