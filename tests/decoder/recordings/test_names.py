import pytest

from decoder.recordings.names import key_name, key_names, make_source, to_microvolts


def test_keys_are_named_by_what_they_type():
    labels = ["a", "th", "7", "Sp", "_", "ß", "<", "<BS>", "<DW>", "<UNDO>", "<Page Up>", ""]
    expected = ["A", "TH", "7", " ", " ", "ß", "<", "<backspace>", "<delete-word>", "<undo>", "<page-up>", "<blank>"]
    assert [key_name(label) for label in labels] == expected


def test_an_underscore_beside_a_real_space_stays_an_underscore():
    assert key_names(["_", " "]) == ("_", " ")


def test_channel_labels_are_bare_present_and_unique():
    source = make_source("x", 256, 6, ["EEG_Cz", "EEG Pz", "", "cz", "Cz"], ["uV"])
    assert source.channels == ("Cz", "Pz", "3", "cz-2", "Cz-3", "6")
    assert source.units == ("uV", "", "", "", "", "")


@pytest.mark.parametrize(
    ("unit", "factor"),
    [("V", 1e6), ("mV", 1e3), ("muV", 1), ("\u00b5V", 1), ("microvolts", 1), ("", None), ("g", None)],
)
def test_units(unit, factor):
    assert to_microvolts(unit) == factor
