"""Activities with no flashing: work behind a progress bar, and a message that closes by itself."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Generic, TypeVar

from speller.display.view import CarerKey, MessageView

T = TypeVar("T")

_POLL_S = 0.05


class Working(Generic[T]):
    """Runs `work(progress)` in a thread, so that the window stays alive."""

    wake_fd = None

    def __init__(self, view: MessageView, work: Callable[[Callable[[float], None]], T]) -> None:
        self.view = replace(view, progress=0.0)
        self.finished = False
        self._progress = 0.0
        self._results: list[T] = []
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._work, args=(work,), daemon=True)
        self._thread.start()

    def result(self) -> T:
        if self._error is not None:
            raise self._error
        return self._results[0]

    def tick(self, now: float) -> float:
        self.finished = not self._thread.is_alive()
        if self._progress != self.view.progress:
            self.view = replace(self.view, progress=self._progress)
        return now + _POLL_S

    def shown(self, time: float) -> None:
        pass

    def press(self, key: CarerKey) -> None:
        """The work takes seconds, and stopping it would throw a calibration away."""

    def _work(self, work: Callable[[Callable[[float], None]], T]) -> None:
        try:
            self._results.append(work(lambda share: setattr(self, "_progress", share)))
        except Exception as error:  # Raised again by `result`, on the caller's thread.
            self._error = error


class Notice:
    """Shows a message until a key is pressed or `seconds` have passed."""

    wake_fd = None

    def __init__(self, view: MessageView, seconds: float) -> None:
        self.view = view
        self.finished = False
        self._seconds = seconds
        self._until: float | None = None

    def tick(self, now: float) -> float:
        self._until = self._until or now + self._seconds
        self.finished = self.finished or now >= self._until
        return now + _POLL_S

    def shown(self, time: float) -> None:
        pass

    def press(self, key: CarerKey) -> None:
        self.finished = True


def breakdown_notice(error: Exception) -> Notice:
    """What the carer finds after an error that the speller cannot get past. It stays until a key is pressed."""
    lines = ("The speller has stopped. Press any key, and start it again.", f"{type(error).__name__}: {error}")
    return Notice(MessageView("Carer needed", lines), math.inf)
