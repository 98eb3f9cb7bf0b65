"""Pages that only tell: a message with its ways on, and work that takes a moment."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Generic, TypeVar

from speller.start.widgets import FOOT, FOOT_HEIGHT, GAP, INNER, LEFT, Action, Page, Text
from speller.ui import drawing as d

T = TypeVar("T")

_SIZE = 28
_WIDTH, _ROOM = 1120, 460
# Chosen: time to read three lines.
_READING_S = 15.0


class MessagePage(Page):
    """The first of the `ways_on`, at most three, is the main one."""

    def __init__(
        self, title: str, lines: Sequence[str], ways_on: dict[str, Action], back: Action | None = None, *, warn: bool
    ) -> None:
        super().__init__(title, back=back)
        self.heading.say(title, d.AMBER if warn else d.TEXT)
        heights = [(1.25 * len(d.wrap(line, d.font(_SIZE), _WIDTH)) + 1) * _SIZE for line in lines]
        squeeze = min(1.0, _ROOM / max(sum(heights), 1))
        top = 110.0
        for line, height in zip(lines, heights, strict=True):
            self.place(Text(line, _SIZE), (LEFT, top, _WIDTH, squeeze * height))
            top += squeeze * height
        for place, (text, action) in enumerate(ways_on.items()):
            if place == 0:
                self.main_button(text, action)
            else:
                self.button(text, action, (LEFT + INNER - 340 - place * (300 + GAP), FOOT, 300, FOOT_HEIGHT))


class PassingPage(MessagePage):
    """Takes its main way on by itself, for a typist whose carer has left the room."""

    def __init__(self, title: str, lines: Sequence[str], ways_on: dict[str, Action], back: Action | None) -> None:
        super().__init__(title, lines, ways_on, back, warn=False)
        self._way_name, self._way_on = next(iter(ways_on.items()))
        self._until: float | None = None
        self._note = self.place(Text("", 22, d.MUTED), (LEFT, FOOT - 56, INNER, 44))

    def tick(self, now: float) -> None:
        self._until = self._until or now + _READING_S
        self._note.say(f'Going on with "{self._way_name}" in {math.ceil(self._until - now)} s.')
        if now >= self._until:
            self._way_on()


class ObstaclePage(Page):
    """Shows the `obstacle` for as long as there is one, and `then` goes on."""

    def __init__(self, title: str, obstacle: Callable[[], str | None], then: Action, back: Action) -> None:
        super().__init__(title, back=back)
        self._obstacle, self._then = obstacle, then

    def tick(self, now: float) -> None:
        if obstacle := self._obstacle():
            self.explanation.say(obstacle, d.AMBER)
        else:
            self._then()


class WaitingPage(Page, Generic[T]):
    """Hands the result of the work to `then`, or raises its error."""

    def __init__(self, title: str, work: Future[T], then: Callable[[T], object], back: Action | None) -> None:
        super().__init__(title, "One moment.", back)
        self._work, self._then = work, then

    def tick(self, now: float) -> None:
        if self._work.done():
            self._then(self._work.result())
