"""--board, end to end: BrainFlow's real drivers, with its synthetic board and with a stand-in Cyton."""

import json
import signal
from pathlib import Path

import numpy as np
import pytest
from benchmarks.live_rig import wait_for

from decoder.errors import SpellerError
from decoder.markers import Trial
from decoder.recordings import read_recording
from speller.cli.common import find_settings, live_amplifier
from speller.cli.parser import parse
from speller.simulation.amplifier import Simulation
from tests.support.cyton import StandInCyton
from tests.support.rig import CLEAR, gone


@pytest.mark.waits(seconds=50)
def test_a_cyton_types_a_phrase_and_unplugging_it_loses_no_text(rig):
    simulation = Simulation(network=rig.settings.network, text="HI U", response=CLEAR, seed=1)
    cyton = StandInCyton(rig.folder / "ttyUSB0", simulation)
    rig.callback(cyton.unplug)
    labels = cyton.amplifier.brain.channels
    # Loading a language model would take as long as the typing.
    quick = (
        'keyboard = { layout = "plain", reading_s = 0 }',
        "language = { prior = false, suggestions = false, neural = false }",
    )
    # The test for attention would hold every trial for three sequences.
    stopping = "stopping = { threshold = 0.9999, attention_odds = 0 }"
    config = rig.config(*quick, stopping, f"amplifier.labels = {list(labels)}")
    headset = ("--board", "cyton", "--port", cyton.port)
    until = rig.listen()
    typing = rig.start("type", "--headless", "--json", "--model", rig.model(), "--config", config, *headset)
    until(lambda marker: isinstance(marker, Trial) and marker.text == "HI")

    cyton.unplug()
    assert any(f"Nothing is plugged in at {cyton.port}" in line for line in typing.stderr)
    cyton.plug_in()
    until(lambda marker: isinstance(marker, Trial) and marker.text == "HI U")

    children = typing.children()
    typing.send_signal(signal.SIGINT)
    result = json.loads(typing.communicate(timeout=60)[0])
    assert (result["typed"], len(result["selections"])) == ("HI U", 4)
    wait_for(lambda: all(map(gone, children)), "the driver and the decoder to end")
    (recording,) = (read_recording(Path(path)) for path in result["recordings"])
    assert (recording.source.channels, recording.source.sfreq) == (labels, 250)
    assert 5 < recording.samples[:, -1].std() < 30
    assert np.diff(recording.stamps).max() > 1


@pytest.fixture
def amplifier_for(tmp_path):
    (config := tmp_path / "headset.toml").write_text('[amplifier]\nboard = "cyton"\nport = "COM3"')
    return lambda *words: find_settings(parse([*words, "--config", str(config)])).amplifier


def test_flags_win_over_the_settings(amplifier_for):
    assert amplifier_for("type", "--port", "COM4").port == "COM4"
    assert amplifier_for("type", "--board", "ganglion").board == "ganglion"
    assert amplifier_for("type", "--stream", "Lab").board == ""


def test_flags_that_contradict_each_other_are_refused(amplifier_for):
    with pytest.raises(SpellerError, match="only one"):
        amplifier_for("check", "--stream", "Lab", "--board", "cyton")
    with pytest.raises(SpellerError, match="with --board"):
        amplifier_for("check", "--stream", "Lab", "--port", "COM4")


@pytest.mark.parametrize("command", ["check", "calibrate", "type", "decode", "timing"])
def test_every_live_command_opens_the_board(command):
    arguments = parse([command, "--board", "cytan"])
    with pytest.raises(SpellerError, match="Did you mean cyton"), live_amplifier(arguments, find_settings(arguments)):
        pass


def test_a_keyboard_leaves_the_headset_to_a_decoder_that_was_started_by_hand():
    arguments = parse(["type", "--board", "cytan", "--decoder", "tcp://127.0.0.1:5557"])
    with live_amplifier(arguments, find_settings(arguments)) as settings:
        assert settings.amplifier.stream == ""
