"""The keyboard. Where a key sits depends on the window and the grid alone, never on text, status or warnings."""

import math
from dataclasses import replace

from PyQt5.QtCore import QPointF, QRect, QRectF, QSize
from PyQt5.QtGui import QColor, QPainter

from decoder.settings import ScreenSettings
from speller.display.view import CarerKey, KeyboardView
from speller.text import keys
from speller.ui import chrome, text_panel
from speller.ui import drawing as d
from speller.ui.key_faces import KeyFaces, Look
from speller.ui.marks import draw_warning

_TOP = 14
_WARNING = 24
_PATCH = 64
_BANNER = 760
# Advice that is longer than two lines of that takes more of the text's room, rather than shrink.
_BANNER_LETTERS = 125
_WIDE_BANNER = 1080
_WIDEST_KEY = 2.4
_TALLEST_KEY = 1.15


def key_rects(size: QSize, count: int, columns: int, scale: float) -> list[QRect]:
    """The place of each key, row by row. `scale` shrinks the grid about its centre."""
    u = chrome.unit(size)
    top = (_TOP + text_panel.HEIGHT + 8) * u
    height = size.height() - top - (chrome.FOOTER + _WARNING + 6) * u
    rows = max(1, math.ceil(count / columns))
    cell_width, cell_height = (size.width() - 2 * (chrome.MARGIN - 4) * u) / columns, height / rows
    across = int(scale * min(cell_width, _WIDEST_KEY * cell_height))
    down = int(scale * min(cell_height, _TALLEST_KEY * cell_width))
    gap = max(1, round(0.09 * min(across, down)))
    left, top = (size.width() - columns * across + gap) // 2, int(top + (height - rows * down + gap) / 2)
    return [
        d.box(left + index % columns * across, top + index // columns * down, across - gap, down - gap)
        for index in range(count)
    ]


class KeyboardScreen:
    def __init__(self, settings: ScreenSettings, *, hints: bool) -> None:
        self._settings = settings
        self._faces = KeyFaces(settings)
        self._hints = (chrome.CAP_OFF, chrome.PAUSE, chrome.QUIT) if hints else (chrome.CAP_OFF,)
        self._tiles = d.Tiles()
        self._prepared: tuple[KeyboardView, QSize] | None = None
        self._unlit: list[d.Tile] = []
        self._lit: list[d.Tile] = []
        self._patch: list[d.Tile] = []
        self._rest: list[d.Tile] = []

    def tiles(self, view: KeyboardView, size: QSize) -> list[d.Tile]:
        """Tiles from the bottom up. When only `lit` has changed, nothing is rendered."""
        still = (replace(view, lit=frozenset()), size)
        if still != self._prepared:
            self._prepare(view, size)
            self._prepared = still
        faces = [self._lit[index] if index in view.lit else tile for index, tile in enumerate(self._unlit)]
        patch = [self._patch[bool(view.lit)]] if self._patch else []
        return faces + patch + self._rest

    def clicked_key(self, point: QPointF, size: QSize) -> CarerKey:
        return chrome.clicked_key(chrome.footer_rect(size, kept_clear=self._patch_side(size)), self._hints, point)

    def _patch_side(self, size: QSize) -> int:
        return round(_PATCH * chrome.unit(size)) if self._settings.photodiode else 0

    def _prepare(self, view: KeyboardView, size: QSize) -> None:
        self._tiles.age()
        get, u = self._tiles.get, chrome.unit(size)
        self._unlit, self._lit = [], []
        rects = key_rects(size, len(view.keys), view.columns, self._settings.size)
        for index, (key, rect) in enumerate(zip(view.keys, rects, strict=True)):
            # Asked for even when another look is showing, so that it is ready when the flashing starts.
            resting = get(rect, self._faces.draw_unlit, key, view.language, "rest")
            self._unlit.append(get(rect, self._faces.draw_unlit, key, view.language, _look(view, index)))
            # A sleeper is spared the flashing of keys that do nothing.
            dark = view.asleep and keys.kind(key) == "empty"
            row, column = divmod(index, view.columns)
            self._lit.append(resting if dark else get(rect, self._faces.draw_lit, key, view.language, row, column))

        side = self._patch_side(size)
        corner = QRect(size.width() - side, size.height() - side, side, side)
        self._patch = [get(corner, _draw_patch, colour) for colour in ("black", "white") if side]

        header = d.box(chrome.MARGIN * u, _TOP * u, size.width() - 2 * chrome.MARGIN * u, text_panel.HEIGHT * u)
        footer = chrome.footer_rect(size, kept_clear=side)
        warning = d.box(footer.left(), footer.top() - round(_WARNING * u), footer.width(), _WARNING * u)
        heading = (view.text, view.goal, view.goal_position, view.badge, view.asleep, view.alarm, view.language)
        self._rest = []
        if view.banner:
            width = _WIDE_BANNER if len(view.banner.text) > _BANNER_LETTERS else _BANNER
            banner = header.adjusted(header.width() - round(width * u), 0, 0, 0)
            header.setRight(banner.left() - round(8 * u))
            self._rest.append(get(banner, chrome.draw_banner, view.banner, u))
        self._rest += [
            get(header, text_panel.draw_text_panel, *heading),
            get(warning.united(footer), _draw_foot, view.warning, view.status, self._hints, footer.height(), u),
        ]
        if view.notice:
            card = d.box(0, 0, 880 * u, 230 * u)
            card.moveCenter(d.box(0, header.bottom(), size.width(), warning.top() - header.bottom()).center())
            self._rest.append(get(card, _draw_notice, view.notice, u))


def _look(view: KeyboardView, index: int) -> Look:
    if view.notice:
        return "dimmed"
    if index == view.cue:
        return "cue and chosen" if index == view.chosen else "cue"
    return "chosen" if index == view.chosen else "rest"


def _draw_foot(
    painter: QPainter, area: QRectF, warning: str, status: str, hints: chrome.Hints, footer_height: int, u: float
) -> None:
    """The warning above the footer. With no warning, a long status takes both rows, rather than shrink."""
    split = area.height() - footer_height
    draw_warning(painter, QRectF(0, 0, area.width(), split), warning, u)
    painter.translate(0, split)
    chrome.draw_footer(painter, QRectF(0, 0, area.width(), footer_height), status, hints, 0 if warning else split)


def _draw_patch(painter: QPainter, area: QRectF, colour: str) -> None:
    painter.fillRect(area, QColor(colour))


def _draw_notice(painter: QPainter, area: QRectF, notice: str, u: float) -> None:
    d.panel(painter, area, d.PANEL, 1.4 * chrome.RADIUS * u, d.AMBER, 3 * u)
    d.write_fitted(painter, area.adjusted(40 * u, 20 * u, -40 * u, -20 * u), notice, 38 * u, d.TEXT, d.CENTRE)
