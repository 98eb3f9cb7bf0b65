import pytest

from decoder.settings import Settings
from speller.home import display_delay_ms
from tests.support.rig import refusal, speller, speller_json

ELECTRODES = ["Fz", "Cz", "P3", "Pz", "P4", "PO7", "PO8", "Oz"]


def check(rig, *faults):
    rig.stream(faults=faults)
    return speller_json("check", "--stream", rig.name)


def test_streams_are_listed(rig):
    rig.stream()
    assert f"{rig.name}: type EEG, 8 channels at 256 Hz" in speller("check").stdout


def test_bursts_volts_and_an_offset_are_no_problem(rig):
    result = check(rig, "bursts", "rate-error", "volts", "dc-offset")
    assert (result["sfreq"], result["channels"], result["problems"], result["units"]) == (256, ELECTRODES, [], "volts")


def test_each_bad_channel_is_named(rig):
    result = check(rig, "flat", "railed", "hum", "noisy", "bridged", "extra-channels", "wrong-type", "unix-seconds")
    states = [electrode["state"] for electrode in result["electrodes"]]
    assert states == ["flat", "railed", "mains hum", "noisy", "bridged", "good", "good", "bridged", *["not EEG"] * 5]
    assert result["channels"] == ["P3", "P4", "PO7", "PO8"]
    assert "Unix time" in result["problems"][-1]


def test_half_the_samples_missing_is_shown_and_not_calibrated_on(rig):
    result = check(rig, "half-missing")
    assert result["measured_sfreq"] == pytest.approx(128, abs=3)
    done = speller("calibrate", "--headless", "--config", rig.config())
    assert done.returncode == 1
    assert "Cannot calibrate on this signal. 50% of the samples are missing" in done.stderr


def test_two_streams_with_one_name_are_refused(rig):
    rig.stream()
    rig.stream()
    assert "2 streams could be the amplifier" in refusal("check", "--stream", rig.name)


def test_an_absent_stream_is_named(rig):
    assert f"No stream is called {rig.name}" in refusal("check", "--stream", rig.name)


def test_the_display_delay_is_measured_and_stored(rig):
    rig.stream(photodiode_ms=14.0)
    result = speller_json("timing", "--headless", "--config", rig.config())
    assert result["delay_ms"] == pytest.approx(14, abs=2)
    assert display_delay_ms(Settings()) == result["delay_ms"]
