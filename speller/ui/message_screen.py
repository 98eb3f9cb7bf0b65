"""A heading, a few lines and perhaps a progress bar."""

from PyQt5.QtCore import QPointF, QRectF, QSize
from PyQt5.QtGui import QPainter

from speller.display.view import CarerKey, MessageView
from speller.ui import chrome
from speller.ui import drawing as d

_WIDTH = 1040
_TITLE = 84
_LINE_SIZE = 26
_BAR = 56


class MessageScreen:
    def __init__(self, *, hints: bool) -> None:
        self._hints = hints
        self._tiles = d.Tiles()

    def tiles(self, view: MessageView, size: QSize) -> list[d.Tile]:
        self._tiles.age()
        get, u = self._tiles.get, chrome.unit(size)
        face = d.font(_LINE_SIZE * u)
        heights = [(1.3 * len(d.wrap(line, face, _WIDTH * u)) + 0.5) * _LINE_SIZE for line in view.lines]
        squeeze = min(1.0, 440 / max(sum(heights), 1))
        bar = 0 if view.progress is None else _BAR
        left = (size.width() - _WIDTH * u) / 2
        y = (size.height() - (_TITLE + squeeze * sum(heights) + bar + 30) * u) / 2

        tiles = [
            get(d.box(left, y, _WIDTH * u, _TITLE * u), d.write_fitted, view.title, 48 * u, d.TEXT, d.CENTRE, True)
        ]
        y += _TITLE * u
        for line, height in zip(view.lines, heights, strict=True):
            rect = d.box(left, y, _WIDTH * u, squeeze * height * u)
            tiles.append(get(rect, d.write_fitted, line, _LINE_SIZE * u, d.SOFT, d.CENTRE))
            y += squeeze * height * u
        if view.progress is not None:
            rect = d.box(size.width() / 2 - 320 * u, y + 30 * u, 640 * u, 16 * u)
            tiles.append(get(rect, _draw_progress, view.progress))
        if view.badge:
            rect = d.box(size.width() / 2, 28 * u, size.width() / 2 - chrome.MARGIN * u, 34 * u)
            tiles.append(get(rect, _draw_badge, view.badge, u))
        hints = (chrome.CONTINUE, chrome.QUIT) if view.progress is None else (chrome.QUIT,)
        return [*tiles, get(chrome.footer_rect(size), chrome.draw_footer, view.status, hints if self._hints else ())]

    def clicked_key(self, point: QPointF, size: QSize) -> CarerKey:
        return chrome.clicked_key(chrome.footer_rect(size), (chrome.QUIT,) if self._hints else (), point)


def _draw_progress(painter: QPainter, area: QRectF, progress: float) -> None:
    radius = area.height() / 2
    d.panel(painter, area, d.LINE, radius)
    if progress > 0:
        d.panel(
            painter, QRectF(0, 0, max(area.height(), area.width() * min(progress, 1)), area.height()), d.BLUE, radius
        )


def _draw_badge(painter: QPainter, area: QRectF, badge: str, u: float) -> None:
    chrome.draw_badge(painter, area.right(), area.center().y(), badge, d.BLUE, u)
