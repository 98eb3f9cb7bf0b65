from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from benchmarks.live_rig import copy_spelling, save_recording
from msgspec import structs

from decoder.errors import SpellerError
from decoder.markers import End, Stamped, Trial
from decoder.settings import Settings
from decoder.stopping import StopRule
from speller.language import load_language
from speller.replay import replay_offline
from speller.simulation.amplifier import Simulation
from tests.support.rig import refusal, speller_json


@pytest.fixture(scope="module")
def words():
    return [copy_spelling(Simulation(seed=seed, response=1.5), word, 8) for seed, word in ((7, "WATER"), (8, "PLEASE"))]


def test_characters_are_sliced_across_files(model, words):
    result = replay_offline(words, model, Settings(), characters=slice(3, 7), sequences=8)
    assert (result.typed, result.expected, result.accuracy) == ("ERPL", "ERPL", 1.0)
    assert {selection.flashes for selection in result.selections} == {96}
    assert result.bits_per_min == pytest.approx(60 * 5.129 / (96 * 0.15625 + 3.5), rel=1e-3)
    with pytest.raises(SpellerError, match="none of the 11 characters"):
        replay_offline(words, model, Settings(), characters=slice(20, 30))


def test_a_trial_that_the_carer_cancelled_types_nothing(model, words):
    def as_free_typing(marker):
        if isinstance(marker, Trial):
            return structs.replace(marker, target=None, stop=StopRule())
        return structs.replace(marker, cancelled=marker.trial == 1) if isinstance(marker, End) else marker

    markers = tuple(Stamped(time, as_free_typing(marker)) for time, marker in words[0].markers)
    result = replay_offline([replace(words[0], markers=markers)], model, Settings())
    assert (result.typed, result.expected, result.accuracy) == ("WTER", None, None)


def test_a_recording_with_two_keyboard_runs_keeps_its_order(model, words):
    first, second = words
    later = tuple(Stamped(time + 200, structs.replace(marker, run="second")) for time, marker in second.markers)
    joined = replace(
        first,
        samples=np.concatenate([first.samples, second.samples]),
        stamps=np.concatenate([first.stamps, second.stamps + 200]),
        markers=first.markers + later,
    )
    assert replay_offline([joined], model, Settings(), sequences=8).typed == "WATERPLEASE"


def test_the_prior_saves_flashes_on_words(model, words):
    def flashes(language):
        return sum(one.flashes for one in replay_offline(words, model, Settings(), language=language).selections)

    assert flashes(load_language(Settings().language, None)) < flashes(None)


def test_live_matches_offline_with_the_prior_on_a_faulty_recording(model, tmp_path):
    faulty = Simulation(seed=9, faults=("bursts", "dropouts", "nans", "counts"))
    model.save(tmp_path / "model")
    command = (
        "replay",
        save_recording(copy_spelling(faulty, "HELLO", 6), tmp_path / "run"),
        "--model",
        tmp_path / "model",
    )
    assert speller_json(*command, "--live", "--speed", "30", "--headless") == speller_json(*command)


def test_a_files_unnamed_channels_take_the_saved_labels(model, words, tmp_path):
    model.save(tmp_path / "model")
    numbered = replace(words[0], source=replace(words[0].source, channels=tuple("12345678")))
    command = ("replay", save_recording(numbered, tmp_path / "run"), "--model", "model", "--sequences", "8")
    assert "Set [amplifier] labels" in refusal(*command, cwd=tmp_path)
    (tmp_path / "config.toml").write_text(f"amplifier.labels = {list(model.channels)}")
    assert speller_json(*command, cwd=tmp_path)["typed"] == "WATER"


@pytest.mark.waits(seconds=15)
def test_bigp3bci(data, tmp_path):
    train, test = (sorted(data.glob(f"bigp3bci/*{kind}*.edf")) for kind in ("Train", "Test"))
    fitted = speller_json("fit", *train, "-o", tmp_path / "model.npz")
    assert fitted["verdict"] == "ready"
    assert Path(fitted["report"]).exists()
    command = ("replay", *test, "--model", fitted["model"])
    offline = speller_json(*command, "--no-language")
    assert offline["expected"] == "PULLEDFAILEDTRAVELFORMERINSIDE"
    assert offline["accuracy"] >= 26 / 30
    assert speller_json(*command, "--no-language", "--live", "--speed", "40") == offline


def test_another_paradigm_is_refused(data):
    assert "eeg2_1.dat" in refusal("inspect", data / "bci2000" / "eeg2_1.dat")
