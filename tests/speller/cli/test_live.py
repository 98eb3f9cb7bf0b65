"""The commands end to end: real processes, LSL, ZeroMQ and, offscreen, the real window."""

import json
import shlex
import signal
from pathlib import Path

import pytest
from benchmarks import live_faults
from benchmarks.live_faults import Storm, audit
from benchmarks.live_rig import wait_for

from decoder.markers import End, Trial
from decoder.recordings import read_recording
from tests.support.rig import ThriftyStreaming, clear_model, gone, needs_signals, speller_json

pytestmark = needs_signals


def says(text):
    return lambda marker: isinstance(marker, Trial) and marker.text.rstrip() == text


def finish(process):
    children = process.children()
    process.send_signal(signal.SIGINT)
    output, errors = process.communicate(timeout=60)
    assert all(map(gone, children))
    assert "Traceback" not in errors
    return json.loads(output)


@pytest.mark.waits(seconds=95)
def test_calibrate_interrupt_add_more_type_and_replay_to_the_same_selections(rig, monkeypatch):
    monkeypatch.setattr("speller.cli.calibrating._RESULT_S", 0.2)
    streaming = rig.stream(text="I NEED WATER", faults=("bursts", "volts", "extra-channels"))
    common = ("--user", "Test", "--config", rig.config("screen.check_s = 0", "keyboard.reading_s = 0"))
    until = rig.listen()
    calibrating = rig.start("calibrate", "--sequences", "4", "--headless", "--json", *common)
    until(lambda marker: isinstance(marker, End) and marker.trial == 4)
    command = finish(calibrating)["error"].rpartition("speller ")[2]
    assert speller_json(*shlex.split(command))["accuracy"] > 0.7

    wait_for(lambda: not streaming.amplifier.listening, "the typist to leave the first keyboard")
    fitted = speller_json("calibrate", "--more", "--sentence", "fox", "--sequences", "3", *common)
    assert fitted["accuracy"] > 0.8
    assert len(fitted["channels"]) == 8
    assert "<html" in Path(fitted["report"]).read_text("utf-8")
    recorded = sorted(Path(fitted["model"]).parents[1].glob("recordings/calibration-*/*.xdf"))
    interrupted, added = (speller_json("inspect", path)["text"] for path in recorded)
    assert (interrupted[:5], added) == ("THE Q", "FOX")

    until, typing = rig.listen(), rig.start("type", "--json", *common)
    until(says("I NEED WATER"))
    live = finish(typing)
    assert live["typed"].rstrip() == "I NEED WATER"
    replayed = speller_json("replay", *live["recordings"], "--model", fitted["model"])
    assert replayed["selections"] == live["selections"]
    assert replayed["typed"] == "I NEED WATER"
    assert "I NEED WATER" in Path(speller_json("report", *common)["report"]).read_text("utf-8")


@pytest.mark.waits(seconds=55)
def test_accuracy_falls_to_chance_when_the_response_is_turned_off(rig):
    attended, ignored = "SPHINX", "QUARTZ"
    streaming = rig.stream(text=attended + ignored)
    # Every trial has to select a key, so that guessing shows.
    stopping = "stopping = { early = false, max_sequences = 2, attention_odds = 0 }"
    config = rig.config('keyboard.layout = "plain"', "language.prior = false", stopping)
    until, typing = rig.listen(), rig.start("type", "--headless", "--json", "--model", rig.model(), "--config", config)
    until(lambda marker: isinstance(marker, Trial) and len(marker.text) >= 6)
    streaming.amplifier.brain.response = 0.0
    until(lambda marker: isinstance(marker, Trial) and len(marker.text) >= 12)
    typed = finish(typing)["typed"]
    assert sum(a == b for a, b in zip(typed[:6], attended, strict=True)) >= 4
    assert sum(a == b for a, b in zip(typed[6:12], ignored, strict=True)) <= 2


@pytest.mark.waits(seconds=25)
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


@pytest.mark.waits(seconds=15)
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


@pytest.mark.waits(seconds=45)
def test_a_storm_of_faults_loses_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(live_faults, "Streaming", ThriftyStreaming)
    monkeypatch.setattr(live_faults, "simulated_model", lambda *_: clear_model())
    result = Storm(tmp_path, seed=0).run(
        ["freeze decoder", "pop", "second amplifier", "stall keyboard", "backward jump"]
    )
    assert result["characters"] > 0
    assert len(list(tmp_path.rglob("*.xdf"))) > 1, "the frozen decoder was replaced"
    assert [result[name] for name in ("lost", "doubled", "hangs", "orphans", "unreadable_recordings")] == [0] * 5


def test_the_storms_audit_sees_a_lost_and_a_doubled_character():
    markers = []
    for number, text in enumerate(["", "A", "A", "ACC"]):
        markers += [Trial(run="r", n=0, trial=number, keys=("A", "B"), text=text), End(run="r", n=0, trial=number)]
    selected = {("r", 0): "A", ("r", 1): "B", ("r", 2): "C"}
    assert audit(markers, selected) == {"characters": 1, "lost": 1, "doubled": 1}
