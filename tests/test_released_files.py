"""Files made by the simulated typist with each format's first version. Every later release must open them."""

from pathlib import Path

import pytest

from decoder.files.config import load_settings
from decoder.model import Model
from decoder.recordings import read_recording
from speller.language import load_language
from speller.output import read_transcript
from speller.replay import replay_offline

V1 = Path(__file__).parent / "fixtures" / "v1"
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
    assert load_language(settings.language, V1 / "words.txt").predict("RIL").best_words(1) == ("RILUZOLE",)
