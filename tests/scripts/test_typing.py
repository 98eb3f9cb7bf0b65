from argparse import ArgumentParser, Namespace
from copy import copy

import numpy as np
import pytest
from benchmarks import people, typing_evidence
from benchmarks import typing as benchmark
from benchmarks.people import Characters
from benchmarks.typing_loop import best_fixed_sequences, look_away, type_phrases
from msgspec.structs import replace

from decoder.errors import SpellerError
from decoder.stopping import StopRule
from tests.support.composing import SETTINGS, english

NO_ATTENTION_TEST = replace(SETTINGS, stopping=StopRule(attention_odds=0))


def evidence(separation):
    values = np.random.default_rng(0).normal(-(separation**2) / 2, separation, (8, 30, 6))
    values[..., 0] += separation**2
    return values


def test_all_time_counts():
    trial_s = 3.5 + 12 * 0.15625 + 0.8
    plain = type_phrases(["HI"], evidence(20), NO_ATTENTION_TEST, None, seed=0)
    assert (plain.characters, plain.trials, plain.seconds) == (2, 2, pytest.approx(2 * trial_s))
    suggested = type_phrases(["I"], evidence(20), NO_ATTENTION_TEST, english(), seed=0)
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
        look_away(flashes, SETTINGS, None, ["HI"] * 3, seed=0)[0]
        < 1
        < look_away(flashes, NO_ATTENTION_TEST, None, [""], 0)[0]
    )


def run(data, *flags):
    parser = ArgumentParser()
    benchmark.add_arguments(parser)
    return benchmark.run(parser.parse_args(flags, Namespace(data=data)))


def test_one_condition_on_the_first_phrases_is_charged_at_the_recorded_pace(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(benchmark, "akimpech_evidence", lambda data, tuning: {"sure": evidence(20)})
    monkeypatch.setattr(benchmark, "load_language", lambda settings, words: copy(english()))
    (tmp_path / "text").mkdir()
    (tmp_path / "text" / "aac_test_150.txt").write_text("HI\nNOT THIS ONE\n")
    result = run(tmp_path, "--conditions", "stopping", "--first", "1")
    trial_s = 3.5 + 12 * 0.1875 + 0.8
    assert result["flash_ms"] == 187.5
    assert result["chars_per_min"] == {"stopping": pytest.approx(60 / trial_s)}
    assert result["counts"]["stopping"]["characters"] == 2
    benchmark.show(result)
    assert f"{60 / trial_s:.2f}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "aac_test_150.txt.*--phrases"),
        (["--tuning"], "aac_dev.txt"),
        (["--first", "0"], "at least 1"),
        (["--tuning", "--conditions", "bigp3bci"], "test runs"),
    ],
)
def test_mistakes_are_named(tmp_path, flags, message):
    with pytest.raises(SpellerError, match=message):
        run(tmp_path, *flags)


def test_tuning_scores_only_calibration_characters_and_never_with_their_own_fit(tmp_path, monkeypatch):
    numbered = Characters(np.arange(12), np.zeros((12, 2), int), 32.0)
    splits = []

    def record(calibrating, scored):
        splits.append((set(calibrating.epochs), set(scored.epochs)))
        return scored.epochs

    monkeypatch.setattr(people, "akimpech", lambda data: [("someone", numbered)])
    monkeypatch.setattr(typing_evidence, "_evidence", record)
    assert typing_evidence.akimpech_evidence(tmp_path, tuning=True)["someone"].tolist() == list(range(8))
    assert all(fitted == set(range(8)) - scored for fitted, scored in splits)


def test_punctuation_can_be_left_out(tmp_path):
    (tmp_path / "phrases.txt").write_text("# a note\nWhere's dad (again)?\n...\n")
    assert benchmark.read_phrases(tmp_path / "phrases.txt", words_only=True) == ["WHERE'S DAD AGAIN"]


def test_untypeable_phrases_are_refused(tmp_path):
    (tmp_path / "phrases.txt").write_text("mañana\n", "utf-8")
    with pytest.raises(SpellerError, match="no key for Ñ"):
        benchmark.read_phrases(tmp_path / "phrases.txt")
