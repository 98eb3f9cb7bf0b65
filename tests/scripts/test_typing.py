from argparse import ArgumentParser, Namespace

import numpy as np
import pytest
from benchmarks import people, typing_evidence
from benchmarks import typing as benchmark
from benchmarks.people import Characters
from benchmarks.prediction_memory import BlockingPredictor
from benchmarks.typing_attention import BEFORE_CALLING, look_away, seconds_to_call
from benchmarks.typing_evidence import Person
from benchmarks.typing_loop import Speller, attending, best_fixed_sequences, type_phrases
from msgspec.structs import replace

from decoder.errors import SpellerError
from decoder.stopping import StopRule
from speller.keyboard.composer import Composer
from tests.support.composing import SETTINGS, english

NO_ATTENTION_TEST = replace(SETTINGS, stopping=StopRule(attention_odds=0))


def person(separation):
    values = np.random.default_rng(0).normal(-(separation**2) / 2, separation, (8, 30, 6))
    values[..., 0] += separation**2
    return Person(values)


def typed(phrases, separation, settings, language=None, predictor=None):
    (tally,) = type_phrases(phrases, [(person(separation), Speller(settings, language, predictor))], seed=0)
    return tally


def test_all_time_counts():
    trial_s = 3.5 + 12 * 0.15625 + 0.8
    plain = typed(["HI"], 20, NO_ATTENTION_TEST)
    assert (plain.characters, plain.trials, plain.seconds) == (2, 2, pytest.approx(2 * trial_s))
    board = Composer(SETTINGS, english()).board()
    further_words = "".join(board.keys[:6]).count(" ")
    suggested = typed(["I"], 20, NO_ATTENTION_TEST, english())
    assert suggested.seconds == pytest.approx(trial_s + 1 + 0.15 * further_words)
    predictor = BlockingPredictor(english(), replace(SETTINGS.language, neural=False))
    assert typed(["I"], 20, NO_ATTENTION_TEST, english(), predictor).seconds > suggested.seconds


def test_every_error_is_corrected():
    hasty = replace(SETTINGS, stopping=StopRule(attention_odds=0, threshold=0.6))
    tally = typed(["THE QUICK BROWN FOX"] * 3, 2, hasty)
    assert tally.characters == 57
    assert tally.trials > 57 + tally.misses > 57


def test_language_types_nothing_without_a_response():
    tally = typed(["I LOVE YOU"], 0, SETTINGS, english())
    assert (tally.characters, tally.abandoned) == (0, 1)


def test_real_rows_stay_rows_and_none_comes_twice_in_a_trial():
    numbered = np.arange(8 * 30).reshape(8, 30, 1) + np.eye(6)[0] / 2
    brain = attending(numbered, 8, np.random.default_rng(0))
    rows, columns = (np.array([brain(axis) for _ in range(30)]) for axis in (0, 1))
    assert (set(rows.argmax(1)), set(columns.argmax(1))) == ({1}, {2})
    assert (set(rows[:, 0] % 2), set(columns[:, 0] % 2)) == ({0}, {1})
    assert len({*rows[:, 0], *columns[:, 0]}) == 60


def test_weaker_signals_need_more_sequences():
    strong, weak = (best_fixed_sequences(person(separation).evidence, SETTINGS.flash) for separation in (20, 1))
    assert strong == 1 < weak


def test_false_selections_are_counted():
    typist = person(2)
    flashes = typist.evidence[..., 1:].reshape(8, -1)
    tested = look_away(typist, flashes, Speller(SETTINGS), ["HI"] * 2, seed=0)
    untested = look_away(typist, flashes, Speller(NO_ATTENTION_TEST), ["HI"], seed=0)
    assert tested.left <= 1 < 10 < untested.left


def test_calling_for_help_takes_two_selections_awake_or_asleep():
    for before in BEFORE_CALLING:
        assert 2 * 6 < seconds_to_call(person(20), Speller(SETTINGS), before, "HI THERE", seed=0) < 3 * 9


def run(data, *flags):
    parser = ArgumentParser()
    benchmark.add_arguments(parser)
    return benchmark.run(parser.parse_args(flags, Namespace(data=data)))


def test_one_condition_on_the_first_phrases_is_charged_at_the_recorded_pace(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(benchmark, "akimpech_evidence", lambda data, tuning: {"sure": person(20)})
    monkeypatch.setattr(benchmark, "load_language", lambda settings, words: english())
    monkeypatch.setattr(benchmark, "BlockingPredictor", lambda *_: None)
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
        return Person(scored.epochs)

    monkeypatch.setattr(people, "akimpech", lambda data: [("someone", numbered)])
    monkeypatch.setattr(typing_evidence, "_evidence", record)
    assert typing_evidence.akimpech_evidence(tmp_path, tuning=True)["someone"].evidence.tolist() == list(range(8))
    assert all(fitted == set(range(8)) - scored for fitted, scored in splits)


def test_punctuation_can_be_left_out(tmp_path):
    (tmp_path / "phrases.txt").write_text("# a note\nWhere's dad (again)?\n...\n")
    assert benchmark.read_phrases(tmp_path / "phrases.txt", words_only=True) == ["WHERE'S DAD AGAIN"]


def test_untypeable_phrases_are_refused(tmp_path):
    (tmp_path / "phrases.txt").write_text("mañana\n", "utf-8")
    with pytest.raises(SpellerError, match="no key for Ñ"):
        benchmark.read_phrases(tmp_path / "phrases.txt")
