"""Predictions that the keyboard never waits for: the neural model's if they come in time, else the n-grams'."""

import time
from collections.abc import Callable

from decoder.errors import SpellerError
from decoder.processes.worker import Worker
from decoder.settings import LanguageSettings
from speller.language.model import LanguageModel
from speller.language.neural import prompt
from speller.language.prediction import Prediction
from speller.language.queries import Answer, PredictorJob, Query, Request
from speller.language.weights import find_weights

# Chosen: an answer is worth about a tenth of a selection, so a longer wait would cost more than it brings.
DEADLINE_S = 1.0
# A process that has been silent for this long has hung. Chosen as many times what loading takes on a busy computer.
_HUNG_S = 300.0
_RESTARTS = 3
_STOPPED = "The neural language model keeps stopping, so suggestions are plainer. Restart the speller to try again."


class Predictor:
    """`ask`, look at `ready` now and then, and take the `prediction`. None of them waits.

    Making one starts the neural model's process, if the settings want it. `notice` says why it is not being used.
    """

    def __init__(
        self, language: LanguageModel, settings: LanguageSettings, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.notice = ""
        self._language, self._clock = language, clock
        self._query = Query("")
        self._number = 0
        self._deadline = self._last_free = clock()
        self._restarts = 0
        self._worker: Worker[Answer] | None = None
        try:
            weights = find_weights(settings)
        except SpellerError as error:
            self.notice, weights = str(error), None
        if weights:
            self._job = PredictorJob(
                settings, str(weights), prompt(english=settings.is_english), language.next_word.user.first_text
            )
            self._start()

    @property
    def pid(self) -> int | None:
        """That of the neural model's process, while there is one."""
        return self._worker.pid if self._worker else None

    @property
    def loading(self) -> bool:
        """Whether the neural model is yet to come up, which takes some seconds."""
        self._supervise()
        return bool(self._worker and self._worker.alive and not self._worker.greeting)

    def ask(self, query: Query) -> None:
        """Start on a prediction, in place of any earlier one."""
        self._supervise()
        self._query = query
        self._number += 1
        overdue = bool(self._worker and self._worker.busy and self._clock() >= self._deadline)
        self._deadline = self._clock()
        if self._worker and self._worker.greeting:
            self._worker.send(Request(self._number, query, tuple(self._language.next_word.user.lessons)))
            # A process that is still at a board whose time has run out would only be late again.
            self._deadline += 0.0 if overdue else DEADLINE_S

    @property
    def ready(self) -> bool:
        """Whether the answer is in, or there is no point in waiting for it any longer."""
        return bool(self.answer) or not (self._worker and self._worker.alive) or self._clock() >= self._deadline

    @property
    def answer(self) -> Answer | None:
        """The neural model's answer to the last query, once it is in."""
        answer = self._worker.answer if self._worker else None
        return answer if answer and answer.number == self._number else None

    def prediction(self) -> Prediction:
        """The best prediction for the last query that can be had at once."""
        answer = self.answer
        return answer.prediction if answer else self._query.put_to(self._language)

    def close(self) -> None:
        if self._worker:
            self._worker.kill()
            self._worker = None

    def _start(self) -> None:
        self._last_free = self._clock()
        try:
            self._worker = Worker("speller.language.service", self._job, Answer)
        except OSError as error:
            self.notice = f"The neural language model could not be started: {error.strerror}."

    def _supervise(self) -> None:
        """Start a process that died or hung again, a few times, unless it said why it cannot work."""
        if not (worker := self._worker):
            return
        if worker.greeting and not worker.busy:
            self._last_free = self._clock()
        if worker.alive and self._clock() - self._last_free < _HUNG_S:
            return
        self.close()
        if worker.error or self._restarts == _RESTARTS:
            self.notice = worker.error or _STOPPED
        else:
            self._restarts += 1
            self._start()
