"""The page that each day opens on: the signal on the head, the way to typing, and everything else a click away."""

from collections.abc import Callable, Sequence

from speller.start.listening import Lead
from speller.start.pages.head import Head
from speller.start.widgets import FOOT, FOOT_HEIGHT, LEFT, WAY_BACK, Action, Page, Text, grid
from speller.ui import drawing as d

_RIGHT, _COLUMN = 520, 720
_SEIZURES = "Flashing can trigger seizures. Stop at once at any sign of one."


class HomePage(Page):
    """`on_tick` is to call `report`. The `menu` has nine entries at most."""

    def __init__(
        self,
        name: str,
        menu: dict[str, Action],
        on_tick: Callable[[float], object],
        *,
        change_person: Action,
        close: Action,
        cap_off: Action,
        wait: Action,
        start: Action,
    ) -> None:
        super().__init__(name)
        self._on_tick = on_tick
        self.explanation.hide()
        self.place(self.heading, (LEFT, 24, 920, 64))
        self.button("Change person", change_person, (1009, 24, 231, 64))
        self._head = self.place(Head(), (LEFT, 100, 450, 470))
        self._status = self.place(Text("", 34, d.TEXT, bold=True), (_RIGHT, 104, _COLUMN, 52))
        self._advice = self.place(Text("", 22), (_RIGHT, 156, _COLUMN, 112))
        for (text, action), box in zip(menu.items(), grid((_RIGHT, 284, _COLUMN, 274), 3, 3), strict=False):
            self.button(text, action, box)
        self.place(Text(_SEIZURES, 20, d.AMBER), (_RIGHT, 570, _COLUMN, 42))
        self.button("Close", close, WAY_BACK)
        self.cap_off = self.button("Cap off", cap_off, (_RIGHT, FOOT, 176, FOOT_HEIGHT))
        self.wait = self.button("Wait", wait, (_RIGHT + 190, FOOT, 176, FOOT_HEIGHT))
        self.start = self.main_button("Start typing", start)

    def report(self, leads: Sequence[Lead], status: str, colour: str, advice: str) -> None:
        self._head.show_leads(leads)
        self._status.say(status, colour)
        self._advice.say(advice)

    def tick(self, now: float) -> None:
        self._on_tick(now)
