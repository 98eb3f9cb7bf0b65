import dataclasses
import json

import pytest
from benchmarks.live_rig import copy_spelling, save_recording
from msgspec.structs import replace

from decoder.markers import End, Hello, Stamped, Trial
from decoder.messages import Selection
from decoder.stopping import StopRule
from speller.cli import main
from speller.replay.playback import Replaying, plan_playbacks
from speller.simulation.amplifier import Simulation


@pytest.fixture
def replay(tmp_path, capsys):
    def run(runs, *flags):
        files = [tmp_path / f"{text}-{response}.xdf" for text, response in runs]
        for seed, (path, (text, response)) in enumerate(zip(files, runs, strict=True)):
            if not path.exists():
                save_recording(copy_spelling(Simulation(seed=seed, response=response, sfreq=64), text, 7), path)
        main(["replay", *map(str, files), "--no-language", "--json", *flags])
        return json.loads(capsys.readouterr().out)

    return run


def test_learning_goes_on_from_file_to_file(replay):
    result = replay([("WE", 1.5), ("GO", 1.5)], "--learn")
    assert (result["typed"], result["forced"]) == ("WEGO", True)
    assert result["selections"][2]["flashes"] < result["selections"][0]["flashes"]
    assert "Give --model, or --learn" in replay([("WE", 1.5)])["error"]


def test_with_attention_a_trial_that_nobody_attended_selects_nothing(replay):
    result = replay([("WE", 3), ("XXX", 0.0)], "--learn", "--attention")
    assert (result["typed"], result["trials_without_selection"], result["forced"]) == ("WE···", 3, False)


def test_pauses_and_restarts_reach_the_decoder_as_they_did_live():
    recording = copy_spelling(Simulation(sfreq=64), "ABCD", 1)
    markers = []
    for time, marker in recording.markers:
        if not isinstance(marker, Hello):
            run, number = divmod(marker.trial, 2)
            marker = replace(marker, run=f"run {run}", trial=number)
        if isinstance(marker, Trial):
            marker = replace(marker, stop=StopRule(), retracted=(0,) * number)
            if number:
                paused = replace(marker, trial=9, retracted=())
                markers += [Stamped(time, paused), Stamped(time, End(run=marker.run, n=0, trial=9, cancelled=True))]
        markers.append(Stamped(time, marker))
    (playback,) = plan_playbacks([dataclasses.replace(recording, markers=tuple(markers))], Replaying(StopRule()))
    playback.next_eeg(10**6)
    sent = []
    while due := playback.due_markers():
        sent += [marker for _, marker in due if isinstance(marker, Trial)]
        playback.take(Selection(run="", trial=sent[-1].trial, key="A", index=0, confidence=1, flashes=12))
    assert [(one.run[-1], one.retracted) for one in sent] == [
        *[("0", ()), ("0", ()), ("0", (0,))],
        *[("1", ()), ("1", ()), ("1", (3,))],
    ]
