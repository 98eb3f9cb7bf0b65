from importlib.resources import files

import numpy as np
import pytest
from benchmarks import typing as benchmark
from benchmarks.typing_loop import best_fixed_sequences, look_away, type_phrases
from msgspec.structs import replace

from decoder.errors import SpellerError
from decoder.stopping import StopRule
from speller.language.vocabulary import sentences
from tests.support.composing import SETTINGS, english

UNGUARDED = replace(SETTINGS, stopping=StopRule(attention_odds=0))


def evidence(separation):
    values = np.random.default_rng(0).normal(-(separation**2) / 2, separation, (8, 30, 6))
    values[..., 0] += separation**2
    return values


def test_all_time_counts():
    trial_s = 3.5 + 12 * 0.15625 + 0.8
    plain = type_phrases(["HI"], evidence(20), UNGUARDED, None, seed=0)
    assert (plain.characters, plain.trials, plain.seconds) == (2, 2, pytest.approx(2 * trial_s))
    suggested = type_phrases(["I"], evidence(20), UNGUARDED, english(), seed=0)
    assert suggested.seconds == pytest.approx(trial_s + SETTINGS.keyboard.reading_s)


def test_every_error_is_corrected():
    hasty = replace(SETTINGS, stopping=StopRule(attention_odds=0, threshold=0.6))
    tally = type_phrases(["THE QUICK BROWN FOX"] * 3, evidence(2), hasty, None, seed=0)
    assert tally.characters == 57
    assert tally.trials > 57 + tally.misses > 57


def test_language_types_nothing_without_a_response():
    tally = type_phrases(["I LOVE YOU"], evidence(0), SETTINGS, english(), seed=0)
    assert (tally.characters, tally.abandoned) == (0, 1)


def test_weaker_signals_need_more_sequences():
    assert best_fixed_sequences(evidence(20), SETTINGS.flash) == 1 < best_fixed_sequences(evidence(1), SETTINGS.flash)


def test_false_selections_are_counted():
    flashes = evidence(2)[..., 1:].reshape(8, -1)
    assert (
        look_away(flashes, SETTINGS, None, ["HI"] * 3, seed=0)[0] < 1 < look_away(flashes, UNGUARDED, None, [""], 0)[0]
    )


def test_the_language_model_has_not_seen_the_phrases():
    phrases = benchmark.read_phrases(files("benchmarks") / "typing_phrases.txt")
    seen = sentences((files("speller.language") / "conversation.txt").read_text("utf-8"))
    assert len(set(phrases)) >= 50
    assert not set(phrases) & {" ".join(words) for words in seen}


def test_untypeable_phrases_are_refused(tmp_path):
    (tmp_path / "phrases.txt").write_text("mañana\n", "utf-8")
    with pytest.raises(SpellerError, match="no key for Ñ"):
        benchmark.read_phrases(tmp_path / "phrases.txt")
