"""Choosing one of a list. A long list has pages, which are easier than scrolling by touch."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from speller.display.view import Grade
from speller.start.widgets import FOOT, FOOT_HEIGHT, INNER, LEFT, Action, Box, Page, Text, grid

_AREA = (LEFT, 156, INNER, 444)


class Option(NamedTuple):
    text: str
    action: Action
    detail: str = ""
    chosen: bool = False
    mark: Grade | None = None


class Pager:
    """Shows as many options as there are `boxes`, with buttons in `turners` for the pages before and after."""

    def __init__(self, page: Page, boxes: Sequence[Box], turners: Sequence[Box]) -> None:
        self._options: Sequence[Option] = ()
        self._showing: Sequence[Option] = ()
        self._buttons = [page.button("", partial(self._choose, place), box) for place, box in enumerate(boxes)]
        self._number = 0
        self._earlier = page.button("Previous", lambda: self._turn(-1), turners[0])
        self._later = page.button("More", lambda: self._turn(1), turners[1])
        self._turn(0)

    def offer(self, options: Sequence[Option]) -> None:
        """The page turns to an option that has become the chosen one."""
        if (chosen := _chosen(options)) not in (None, _chosen(self._options)):
            self._number = (chosen or 0) // len(self._buttons)
        self._options = options
        self._turn(0)

    def _choose(self, place: int) -> None:
        if place < len(self._showing):
            self._showing[place].action()

    def _turn(self, step: int) -> None:
        n_pages = math.ceil(len(self._options) / len(self._buttons))
        self._number = max(0, min(self._number + step, n_pages - 1))
        self._showing = self._options[self._number * len(self._buttons) :][: len(self._buttons)]
        # The same buttons are relabelled, so that none vanishes under a finger when the list is renewed.
        for place, button in enumerate(self._buttons):
            button.setVisible(place < len(self._showing))
        for button, option in zip(self._buttons, self._showing, strict=False):
            button.relabel(option.text, option.detail, "chosen" if option.chosen else "plain", option.mark)
        for turner, possible in ((self._earlier, self._number > 0), (self._later, self._number < n_pages - 1)):
            turner.setVisible(n_pages > 1)
            turner.setEnabled(possible)


class ChoicePage(Page):
    """`options` is asked at every tick, so that the list can change while it shows. `empty` stands in for none."""

    def __init__(
        self,
        title: str,
        explanation: str,
        options: Callable[[], Sequence[Option]],
        back: Action | None,
        *,
        columns: int = 2,
        rows: int = 4,
        empty: str = "",
    ) -> None:
        super().__init__(title, explanation, back)
        self._options, self._empty = options, empty
        self._note = self.place(Text("", 26), (LEFT, 156, INNER, 100))
        self._pager = Pager(self, grid(_AREA, columns, rows), grid((400, FOOT, 374, FOOT_HEIGHT), 2, 1))
        self.tick(0.0)

    def tick(self, now: float) -> None:
        options = self._options()
        self._pager.offer(options)
        self._note.say("" if options else self._empty)


def _chosen(options: Sequence[Option]) -> int | None:
    return next((place for place, option in enumerate(options) if option.chosen), None)
