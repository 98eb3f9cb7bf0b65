"""Where each electrode goes and how good its signal is, and saying where a lead really is."""

from collections.abc import Callable
from functools import partial

from speller.start.listening import Lead, Listener
from speller.start.pages.choosing import Option, Pager
from speller.start.pages.head import Head
from speller.start.sites import find_sites, move_lead
from speller.start.widgets import FOOT, FOOT_HEIGHT, Action, Page, Text, grid
from speller.ui import drawing as d

_RIGHT, _COLUMN = 660, 580
_HOW = "Put each electrode where the picture shows it. Choose one to read where it goes, or to move it."
_UNPLACED = "The amplifier does not say where its leads are. Choose each and move it to its place, or just continue."
_REFERENCE = "The reference and ground leads are not shown. They usually go on the earlobes, or behind the ears."


class ElectrodePage(Page):
    """`relabel` is given a label for every lead. `rename` asks for one lead's in writing.

    Choosing a lead only describes it. Moving takes a button of its own, so that looking around changes nothing.
    """

    def __init__(
        self,
        listener: Callable[[], Listener],
        relabel: Callable[[tuple[str, ...]], object],
        rename: Callable[[tuple[str, ...], int], object],
        place_all: Action,
        back: Action,
    ) -> None:
        super().__init__("Electrodes", back=back)
        self._listener, self._relabel = listener, relabel
        self._leads: tuple[Lead, ...] = ()
        self._selected: int | None = None
        self._moving = False
        self.explanation.hide()
        self.head = self.place(Head(), (66, 72, 544, 544))
        self.head.clicked.connect(lambda name: self.pending.append(partial(self._click_site, name)))
        self._how = self.place(Text("", 22), (_RIGHT, 30, _COLUMN, 88))
        self._pager = Pager(self, grid((_RIGHT, 126, _COLUMN, 304), 2, 4, 8), grid((_RIGHT, 438, _COLUMN, 56), 2, 1, 8))
        self._advice = self.place(Text("", 21), (_RIGHT, 500, _COLUMN, 112))
        first, second = grid((254, FOOT, 594, FOOT_HEIGHT), 2, 1)
        self._place_all = self.button("Place all the leads", place_all, first)
        self._move = self.button("", self._switch_moving, first)
        self._write = self.button("Write its name", lambda: rename(self._labels, self._selected or 0), second)
        self.tick(0.0)

    def tick(self, now: float) -> None:
        listener = self._listener()
        self._leads = leads = listener.leads
        if self._selected is not None and self._selected >= len(leads):
            self._selected, self._moving = None, False
        self.head.show_leads(leads, self._selected, free_places=self._moving)
        self._pager.offer([self._option(index, lead) for index, lead in enumerate(leads)])
        self._place_all.setVisible(self._selected is None)
        self._move.setVisible(self._selected is not None)
        self._move.relabel("Leave it" if self._moving else "Move this lead")
        self._write.setVisible(self._moving)
        if self._moving:
            self._how.say("Choose the place on the head where this lead really is. Blue places type best.", d.BLUE)
        else:
            self._how.say(_UNPLACED if leads and not any(find_sites(self._labels)) else _HOW, d.SOFT)
        if self._selected is None:
            problems = listener.verdict[1].problems if listener.verdict else (listener.problem or "",)
            self._advice.say(" ".join(problems[:2]) or _REFERENCE, d.AMBER if problems else d.MUTED)
        else:
            lead, site = leads[self._selected], find_sites(self._labels)[self._selected]
            where = f"{site.name} is at {site.where}." if site else "This lead has no place on the picture."
            self._advice.say(f"{where} {lead.advice}", d.AMBER if lead.advice else d.TEXT)

    @property
    def _labels(self) -> tuple[str, ...]:
        return tuple(lead.label for lead in self._leads)

    def _option(self, index: int, lead: Lead) -> Option:
        text = f"Lead {index + 1}: {'where?' if lead.label.isdecimal() else lead.label}"
        return Option(text, partial(self._select, index), lead.state, index == self._selected, lead.grade)

    def _select(self, index: int) -> None:
        self._selected = None if index == self._selected else index
        self._moving = self._selected is not None and self._labels[index].isdecimal()

    def _switch_moving(self) -> None:
        self._moving = not self._moving

    def _click_site(self, name: str) -> None:
        names = [site.name if site else "" for site in find_sites(self._labels)]
        if self._moving and self._selected is not None:
            if names[self._selected] != name:
                self._relabel(move_lead(self._labels, self._selected, name))
            self._moving = False
        elif name in names:
            self._select(names.index(name))
