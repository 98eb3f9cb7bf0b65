"""Selections a character for a typist who makes no error, and the time and memory that the neural model needs."""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from benchmarks.prediction_memory import BlockingPredictor
from benchmarks.typing import read_phrases
from decoder.errors import SpellerError
from decoder.settings import KeyboardSettings, LanguageSettings
from speller.keyboard.intent import wanted_key
from speller.keyboard.layouts import load_layout
from speller.language import LanguageModel, Prediction, load_language
from speller.language.offers import Offered, best_offer
from speller.language.predictor import Predictor
from speller.language.queries import LONGEST, Query
from speller.text import keys as k
from speller.text.editor import Editor

_SETTINGS = LanguageSettings(learn=False)
_POLL_S = 0.002


def add_arguments(parser: ArgumentParser) -> None:
    phrases = Path(__file__).with_name("typing_phrases.txt")
    parser.add_argument("--phrases", type=Path, default=phrases, metavar="FILE", help="one phrase a line")
    parser.add_argument("--store", type=Path, metavar="FILE", help="keep the network's outputs here for the next run")


def run(arguments: Namespace) -> dict[str, Any]:
    phrases = read_phrases(arguments.phrases)
    language = load_language(_SETTINGS, None)
    live, process = _through_the_process(phrases, language)
    blocking = BlockingPredictor(language, _SETTINGS, arguments.store)

    def neural(query: Query) -> Prediction:
        blocking.ask(query)
        return blocking.prediction()

    models = {
        "ngrams": type_faultlessly(phrases, lambda query: query.put_to(language), 1),
        "ngrams_phrases": type_faultlessly(phrases, lambda query: query.put_to(language), LONGEST),
        "neural": type_faultlessly(phrases, neural, 1),
        "neural_phrases": live,
    }
    return {"phrases": len(phrases), "models": models, "process": process}


def show(result: dict[str, Any]) -> None:
    print(f"A typist who makes no error, on {result['phrases']} phrases.\n")
    print(f"{'':16}{'selections a character':>24}{'further words a board':>24}")
    for name, model in result["models"].items():
        print(f"{name:16}{model['selections_per_character']:24.3f}{model['further_words_per_board']:24.2f}")
    process = result["process"]
    print(f"\nThe neural model's process is up in {process['start_s']:.1f} s and needs {process['memory_mb']:.0f} MB.")
    for clock in ("wall", "cpu"):
        times = process[f"board_{clock}_ms"]
        print(f"A board takes {times['median']:.0f} ms of {clock} time, and {times['p99']:.0f} ms at p99.")


def type_faultlessly(phrases: Sequence[str], predict: Callable[[Query], Prediction], longest: int) -> dict[str, float]:
    """Type on the full keyboard, where a mark also costs the turn of a page."""
    letters, others = load_layout(KeyboardSettings()).pages[:2]
    typeable = "".join(key for key in (*letters, *others) if len(key) == 1)
    selections = further_words = 0
    for phrase in phrases:
        editor, offered = Editor(), Offered()
        while editor.text.rstrip(" ") != phrase:
            query = Query(editor.text, offered.passed(editor.text), typeable=typeable, longest=longest)
            suggestions = best_offer(predict(query), letters.count(k.WORD_SLOT)).suggestions
            offered.record(editor.text, suggestions)
            further_words += sum(suggestion.count(" ") for suggestion in suggestions)
            key = _wanted([*map(k.word_key, suggestions), *letters], editor.text, phrase)
            if key == k.NEXT_PAGE:
                selections += 1
                after_suggestion = k.kind(editor.last_key or "") == "suggestion"
                marks = [k.mark_key(key) if after_suggestion and key in k.CLOSING_MARKS else key for key in others]
                key = _wanted(marks, editor.text, phrase)
            editor.press(key)
            selections += 1
    return {
        "selections_per_character": selections / sum(map(len, phrases)),
        "further_words_per_board": further_words / selections,
    }


def _wanted(keys: Sequence[str], text: str, phrase: str) -> str:
    index = wanted_key(keys, text, phrase)
    assert index is not None
    return keys[index]


def _through_the_process(phrases: Sequence[str], language: LanguageModel) -> tuple[dict[str, float], dict[str, Any]]:
    """Type with the product's own process, waiting for every answer however late. Memory is the most seen resident."""
    started = time.perf_counter()
    predictor = Predictor(language, _SETTINGS)
    wall_s, cpu_s, resident = [], [], []

    def predict(query: Query) -> Prediction:
        asked = time.perf_counter()
        predictor.ask(query)
        while not (answer := predictor.answer):
            if predictor.loading or not predictor.pid:
                raise SpellerError("The neural model's process stopped. Run the benchmark again.")
            time.sleep(_POLL_S)
        wall_s.append(time.perf_counter() - asked)
        cpu_s.append(answer.cpu_s)
        resident.append(psutil.Process(predictor.pid).memory_info().rss)
        return answer.prediction

    try:
        while predictor.loading:
            time.sleep(_POLL_S)
        if predictor.notice:
            raise SpellerError(predictor.notice)
        start_s = time.perf_counter() - started
        typed = type_faultlessly(phrases, predict, LONGEST)
    finally:
        predictor.close()
    process = {"board_wall_ms": _spread(wall_s), "board_cpu_ms": _spread(cpu_s), "memory_mb": max(resident) / 1e6}
    return typed, {"start_s": start_s} | process


def _spread(seconds: Sequence[float]) -> dict[str, float]:
    return {"median": 1000 * float(np.median(seconds)), "p99": 1000 * float(np.percentile(seconds, 99))}
