"""The commands end to end: real processes, LSL, ZeroMQ and, offscreen, the real window."""

import json
import shlex
import signal
from pathlib import Path

import pytest
from benchmarks.live_faults import Storm, audit
from benchmarks.live_rig import wait_for

from decoder.markers import End, Trial
from decoder.recordings import read_recording
from tests.support.rig import CLEAR, gone, speller, speller_json


def says(text):
    return lambda marker: isinstance(marker, Trial) and marker.text.rstrip() == text


def finish(process):
    children = process.children()
    process.send_signal(signal.SIGINT)
    output, errors = process.communicate(timeout=60)
    assert all(map(gone, children))
    assert "Traceback" not in errors
    return json.loads(output)


def test_calibrate_add_more_type_and_replay_to_the_same_selections(rig):
    rig.stream(text="I NEED WATER", faults=("bursts", "volts", "extra-channels"))
    common = ("--user", "Test", "--config", rig.config("screen.check_s = 0"))
    speller("calibrate", "--sentence", "fox", "--sequences", "3", "--headless", *common)
    fitted = speller_json("calibrate", "--more", "--sentence", "the quick", "--sequences", "3", *common)
    assert fitted["accuracy"] > 0.8
    assert len(fitted["channels"]) == 8
    assert "<html" in Path(fitted["report"]).read_text()
    recorded = sorted(Path(fitted["model"]).parents[1].glob("recordings/calibration-*/*.xdf"))
    assert [speller_json("inspect", path)["text"] for path in recorded] == ["FOX", "THE QUICK"]

    until, typing = rig.listen(), rig.start("type", "--json", *common)
    until(says("I NEED WATER"))
    live = finish(typing)
    assert live["typed"].rstrip() == "I NEED WATER"
    replayed = speller_json("replay", *live["recordings"], "--model", fitted["model"])
    assert replayed["selections"] == live["selections"]
    assert replayed["typed"] == "I NEED WATER"
    assert "I NEED WATER" in Path(speller_json("report", *common)["report"]).read_text()


@pytest.mark.parametrize(("response", "least", "most"), [(CLEAR, 8, 12), (0.0, 0, 4)])
def test_accuracy_falls_to_chance_when_the_response_is_turned_off(rig, response, least, most):
    wanted = "SPHINXQUARTZ"
    rig.stream(text=wanted, response=response)
    # Every trial has to select a key, so that guessing shows.
    stopping = "stopping = { early = false, max_sequences = 2, attention_odds = 0 }"
    config = rig.config('keyboard.layout = "plain"', "language.prior = false", stopping)
    until, typing = rig.listen(), rig.start("type", "--headless", "--json", "--model", rig.model(), "--config", config)
    until(lambda marker: isinstance(marker, Trial) and len(marker.text) >= len(wanted))
    typed = finish(typing)["typed"][: len(wanted)]
    assert least <= sum(a == b for a, b in zip(typed, wanted, strict=True)) <= most


def test_an_interrupted_calibration_is_fitted_by_the_command_it_prints(rig):
    rig.stream()
    until, calibrating = (
        rig.listen(),
        rig.start("calibrate", "--sequences", "4", "--headless", "--json", "--config", rig.config()),
    )
    until(lambda marker: isinstance(marker, End) and marker.trial == 4)
    command = finish(calibrating)["error"].rpartition("speller ")[2]
    assert speller_json(*shlex.split(command))["accuracy"] > 0.7


def test_a_killed_keyboard_leaves_no_orphan_and_the_next_start_has_the_text(rig):
    rig.stream(text="ZQ")
    config = rig.config('keyboard.layout = "plain"', "stopping.threshold = 0.999")
    command = ("type", "--headless", "--json", "--model", rig.model(), "--config", config)
    until, first = rig.listen(), rig.start(*command)
    until(says("Z"))
    (decoder,) = first.children()
    first.kill()
    wait_for(lambda: gone(decoder), "the decoder to end")
    second = rig.start(*command)
    until(says("ZQ"))
    result = finish(second)
    assert (result["typed"], len(result["selections"])) == ("ZQ", 1)


def test_even_a_frozen_decoder_does_not_outlive_its_keyboard(rig):
    rig.stream()
    keyboard = rig.start("type", "--headless", "--model", rig.model(), "--config", rig.config(), start_new_session=True)
    (decoder,) = wait_for(keyboard.children)
    wait_for(lambda: "decoder" in decoder.cmdline())
    decoder.suspend()
    wait_for(lambda: decoder.status() == "stopped")
    keyboard.kill()
    assert wait_for(lambda: gone(decoder), "the decoder to end")


def test_a_decoder_started_by_hand_serves_a_keyboard_over_curve(rig):
    rig.stream(text="X")
    speller_json("keys", rig.folder / "keys")
    config = rig.config('network.keys = "keys"', 'keyboard.layout = "plain"', "stopping.threshold = 0.999")
    decoder = rig.start("decode", "--model", rig.model(), "--config", config, "--json")
    address = decoder.stderr.readline().split()[2].rstrip(".")
    until, keyboard = rig.listen(), rig.start("type", "--decoder", address, "--headless", "--json", "--config", config)
    until(says("X"))
    assert finish(keyboard)["typed"] == "X"
    assert [one.key for one in read_recording(Path(finish(decoder)["recording"])).selections if one.key] == ["X"]


def test_a_storm_of_faults_loses_nothing(tmp_path):
    result = Storm(tmp_path, seed=0).run(
        ["freeze decoder", "pop", "second amplifier", "stall keyboard", "backward jump"]
    )
    assert result["characters"] > 0
    assert [result[name] for name in ("lost", "doubled", "hangs", "orphans", "unreadable_recordings")] == [0] * 5


def test_the_storms_audit_sees_a_lost_and_a_doubled_character():
    markers = []
    for number, text in enumerate(["", "A", "A", "ACC"]):
        markers += [Trial(run="r", n=0, trial=number, keys=("A", "B"), text=text), End(run="r", n=0, trial=number)]
    selected = {("r", 0): "A", ("r", 1): "B", ("r", 2): "C"}
    assert audit(markers, selected) == {"characters": 1, "lost": 1, "doubled": 1}
