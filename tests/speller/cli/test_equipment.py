"""`check` and `timing` on real streams. A check mostly waits for signal, so several run side by side."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from msgspec.structs import replace

from decoder.errors import SpellerError
from decoder.files.config import load_settings
from decoder.settings import Settings
from speller.cli import calibrating, equipment
from speller.cli.parser import parse
from speller.home import display_delay_ms

ELECTRODES = ["Fz", "Cz", "P3", "Pz", "P4", "PO7", "PO8", "Oz"]
BAD_CHANNELS = ("flat", "railed", "hum", "noisy", "bridged", "extra-channels", "wrong-type", "unix-seconds")


@pytest.fixture
def start(rig):
    """Return a function that starts a command on one of the rig's streams, and gives its future reply."""
    settings, pool = load_settings(rig.config()), rig.enter_context(ThreadPoolExecutor(8))

    def start(command, stream, *flags, **amplifier):
        arguments = parse([command.__name__, "--stream", stream, *flags])
        amplifier = replace(settings.amplifier, stream=stream, **amplifier)
        return pool.submit(command, arguments, replace(settings, amplifier=amplifier))

    return start


def as_json(reply):
    return json.loads(json.dumps(reply.result().data))


def test_check_says_what_is_wrong_with_a_stream_and_nothing_else(rig, start):
    def stream(*faults):
        rig.stream(name=(name := f"{rig.name}-{faults[0]}"), faults=faults)
        return name

    harmless = start(equipment.check, stream("bursts", "rate-error", "volts", "dc-offset"))
    bad = start(equipment.check, stream(*BAD_CHANNELS))
    halved = start(equipment.check, lossy := stream("half-missing"))
    calibration = start(calibrating.calibrate, lossy, "--headless")
    listing = start(equipment.check, "")

    assert f"{lossy}: type EEG, 8 channels at 256 Hz" in "\n".join(listing.result().lines)
    result = as_json(harmless)
    assert (result["sfreq"], result["channels"], result["units"]) == (256, ELECTRODES, "volts")
    assert result["problems"] == []

    result = as_json(bad)
    states = [electrode["state"] for electrode in result["electrodes"]]
    assert states == ["flat", "railed", "mains hum", "noisy", "bridged", "good", "good", "bridged", *["not EEG"] * 5]
    assert result["channels"] == ["P3", "P4", "PO7", "PO8"]
    assert "Unix time" in result["problems"][-1]

    assert as_json(halved)["measured_sfreq"] == pytest.approx(128, abs=3)
    with pytest.raises(SpellerError, match=r"Cannot calibrate on this signal\. 50% of the samples are missing"):
        calibration.result()


def test_an_absent_stream_and_two_with_one_name_are_refused(rig, start):
    rig.stream()
    rig.stream()
    twins, absent = (start(equipment.check, name, wait_s=0.1) for name in (rig.name, f"not-{rig.name}"))
    for refused, cause in (
        (twins, "2 streams could be the amplifier"),
        (absent, f"No stream is called not-{rig.name}"),
    ):
        with pytest.raises(SpellerError, match=cause) as raised:
            refused.result()
        assert len(str(raised.value).splitlines()) <= 2


def test_the_display_delay_is_measured_and_stored(rig, start, monkeypatch):
    monkeypatch.setattr(equipment, "_TIMING_SEQUENCES", 3)
    rig.stream(photodiode_ms=14.0)
    result = as_json(start(equipment.timing, rig.name, "--headless"))
    assert result["delay_ms"] == pytest.approx(14, abs=2)
    assert display_delay_ms(Settings()) == result["delay_ms"]
