import pylsl
import pytest

from decoder.errors import SpellerError
from decoder.lsl.streams import choose_eeg


def info(name, kind="EEG", source_id="id", rate=250, channel_format=pylsl.cf_float32):
    return pylsl.StreamInfo(name, kind, 8, rate, channel_format, source_id)


def test_the_only_eeg_stream_needs_no_name():
    assert choose_eeg([info("Motion", "Accelerometer"), info("Amp", "eeg")], "").name() == "Amp"


def test_a_stream_of_another_type_is_offered_and_can_be_chosen():
    streams = [info("Unicorn", "Data")]
    with pytest.raises(SpellerError, match=r"Found: Unicorn \(type Data"):
        choose_eeg(streams, "")
    assert choose_eeg(streams, "unicorn").name() == "Unicorn"


def test_two_streams_with_one_name_are_listed_and_told_apart_by_id():
    streams = [info("Amp", source_id="ours"), info("Amp", source_id="theirs")]
    with pytest.raises(SpellerError, match=r"2 streams.*id ours.*id theirs"):
        choose_eeg(streams, "Amp")
    assert choose_eeg(streams, "ours").source_id() == "ours"


def test_eeg_that_declares_no_rate_is_chosen_unless_there_is_some_that_does():
    assert choose_eeg([info("MindWave", rate=0)], "").name() == "MindWave"
    assert choose_eeg([info("Bands", rate=0), info("Amp")], "").name() == "Amp"


def test_a_slow_stream_is_not_eeg():
    with pytest.raises(SpellerError, match="needs 32 or more"):
        choose_eeg([info("Battery", rate=1)], "Battery")


def test_a_marker_stream_is_not_eeg():
    with pytest.raises(SpellerError, match="not EEG"):
        choose_eeg([info("Keys", "Markers", rate=0, channel_format=pylsl.cf_string)], "Keys")
