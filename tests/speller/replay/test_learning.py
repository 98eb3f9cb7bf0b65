import json

import pytest
from benchmarks.live_rig import copy_spelling, save_recording

from speller.cli import main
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
