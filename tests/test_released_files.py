"""Files made by the simulated typist with each version of each format. Every later release must open them."""

from pathlib import Path

import pytest

from decoder.files.config import load_settings
from decoder.model import Model
from decoder.recordings import read_recording
from speller.language import load_language
from speller.language.offers import best_offer
from speller.output import read_transcript
from speller.replay import replay_offline
from tests.support.rig import speller_json

V1 = Path(__file__).parent / "fixtures" / "v1"
V2 = V1.with_name("v2")
KEYS = ["H", "<word:HI>", "<word:THERE>"]


def test_the_recording_replays_with_the_model_to_the_selections_that_it_holds():
    recording, settings = read_recording(V1 / "typing.xdf"), load_settings(V1 / "config.toml")
    assert [selection.key for selection in recording.selections] == KEYS
    assert (recording.source.sfreq, recording.samples.shape[1], recording.warnings) == (128, 8, ())
    language = load_language(settings.language, None)
    result = replay_offline([recording], Model.load(V1 / "model.npz"), settings, language=language)
    assert result.typed == "HI THERE"
    for now, then in zip(result.selections, recording.selections, strict=True):
        assert (now.flashes, now.confidence) == (then.flashes, pytest.approx(then.confidence, abs=1e-4))


def test_the_transcript_settings_and_words():
    assert [entry.key for entry in read_transcript(V1 / "transcript.jsonl")] == KEYS
    settings = load_settings(V1 / "config.toml")
    assert settings.flash.pause_s == 1.0
    assert tuple(best_offer(load_language(settings.language, V1 / "words.txt").predict("RIL"), 1).suggestions) == (
        "RILUZOLE",
    )


@pytest.mark.parametrize("name", ["from_nothing.xdf", "learning.xdf"])
def test_a_recording_of_a_run_that_learnt_replays_to_the_selections_that_it_holds(name):
    """The second began from model.npz. It has costs, a pause between trials, and a trial that nobody attended."""
    replayed = speller_json("replay", V2 / name)
    recorded = [selection for selection in read_recording(V2 / name).selections if selection.key]
    assert replayed["typed"] == "HI THERE"
    for now, then in zip(replayed["selections"], recorded, strict=True):
        assert (now["key"], now["flashes"]) == (then.key, then.flashes)
        assert now["confidence"] == pytest.approx(then.confidence, abs=1e-3)


def test_a_model_of_version_2_has_its_experience():
    model = Model.load(V2 / "model.npz")
    assert (model.origin, model.left_out, len(model.experience)) == ("calibration", (), 32)
