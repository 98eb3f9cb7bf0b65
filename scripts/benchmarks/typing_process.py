"""The neural model's real process: its time for a board, its memory, and whether it unsteadies the flashes."""

import tempfile
import time
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from msgspec.structs import replace

from benchmarks.live_timing import watched_flashes
from benchmarks.typing_evidence import Person
from benchmarks.typing_loop import Speller, type_phrases
from decoder.errors import SpellerError
from decoder.settings import LanguageSettings, OutputSettings, Settings
from speller.keyboard.composer import Composer
from speller.language import LanguageModel
from speller.language.predictor import Predictor
from speller.language.queries import Query
from speller.output import Outputs
from speller.session.free_typing import TypingTask

_POLL_S = 0.002
_TYPED_LIVE = "WE COULD WALK TO THE HARBOUR"


class _Timed(Predictor):
    """Waits for every answer, however late, and notes what it took."""

    def __init__(self, language: LanguageModel, settings: LanguageSettings) -> None:
        super().__init__(language, settings)
        self.seconds: list[float] = []
        self.resident: list[int] = []

    def ask(self, query: Query) -> None:
        asked = time.perf_counter()
        super().ask(query)
        while not self.answer:
            if self.loading or not self.pid:
                raise SpellerError("The neural model's process stopped. Run the benchmark again.")
            time.sleep(_POLL_S)
        self.seconds.append(time.perf_counter() - asked)
        self.resident.append(psutil.Process(self.pid).memory_info().rss)

    def take_wait(self) -> float:
        return 0.0


def board_times(phrases: Sequence[str], person: Person, language: LanguageModel, settings: Settings) -> dict[str, Any]:
    """By the clock, from question to answer, while one person types the phrases. Memory is the most resident."""
    started = time.perf_counter()
    with closing(_Timed(language, settings.language)) as predictor:
        while predictor.loading:
            time.sleep(_POLL_S)
        if predictor.notice:
            raise SpellerError(predictor.notice)
        load_s = time.perf_counter() - started
        type_phrases(phrases, [(person, Speller(settings, language, predictor))], seed=0)
    median, p99 = 1000 * np.percentile(predictor.seconds, [50, 99])
    return {"load_s": load_s, "board_ms": {"median": median, "p99": p99}, "memory_mb": max(predictor.resident) / 1e6}


def flash_onsets(language: LanguageModel, settings: Settings) -> dict[str, Any]:
    """The simulated typist types a sentence in the real window: without, with, with and without the neural model.

    Its process starts with each run, so the time in which it loads counts too.
    """
    errors: dict[str, list[float]] = {"without": [], "with": []}
    with tempfile.TemporaryDirectory() as folder, watched_flashes(Path(folder), text=_TYPED_LIVE) as watch:
        for name in ("without", "with", "with", "without"):
            wanted = replace(settings.language, neural=name == "with")
            outputs = Outputs(OutputSettings(speech=False, clipboard=False), Path(folder, "said.jsonl"), lambda _: None)
            with closing(outputs), closing(Predictor(language, wanted)) as predictor:
                task = TypingTask(Composer(settings, language, predictor=predictor), outputs, goal=_TYPED_LIVE)
                errors[name] += [error for trial in watch(task).trials for error in trial]
    milliseconds = {name: 1000 * np.abs(each) for name, each in errors.items()}
    return {
        name: {"flashes": len(each), "median_ms": np.median(each), "p99_ms": np.percentile(each, 99)}
        for name, each in milliseconds.items()
    }
