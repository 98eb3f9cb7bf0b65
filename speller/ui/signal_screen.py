"""The signal check: a mark, a live trace and advice for each electrode."""

import math
from collections import Counter

import numpy as np
from PyQt5.QtCore import QPointF, QRectF, QSize
from PyQt5.QtGui import QColor, QPainter, QPen, QPolygonF

from decoder.arrays import Floats
from speller.display.view import CarerKey, Grade, SignalView
from speller.ui import chrome
from speller.ui import drawing as d
from speller.ui.marks import COLOURS, draw_mark, draw_warning

_HEADER = 72
_PROBLEM = 26
_MOST_PROBLEMS = 5
_MOST_ROWS = 17
_TALLEST_ROW = 110
_TOTALS: dict[Grade, str] = {"green": "good", "amber": "usable", "red": "to fix", "unused": "unused"}


class SignalScreen:
    def __init__(self, *, hints: bool) -> None:
        by_mouse = (chrome.SOUND_TEST, chrome.CAP_OFF)
        self._hints = (*by_mouse, chrome.CONTINUE, chrome.QUIT) if hints else by_mouse
        self._tiles = d.Tiles()
        self._problem_rows = 2

    def tiles(self, view: SignalView, size: QSize) -> list[d.Tile]:
        self._tiles.age()
        get, u = self._tiles.get, chrome.unit(size)
        left, width = chrome.MARGIN * u, size.width() - 2 * chrome.MARGIN * u
        footer = chrome.footer_rect(size)
        totals = tuple(Counter(electrode.grade for electrode in view.electrodes).items())
        tiles = [
            get(d.box(left, 0, width, _HEADER * u), _draw_header, view.title, totals, u),
            get(footer, chrome.draw_footer, view.status, self._hints),
        ]
        if view.banner:
            tiles[0] = get(d.box(left, 4 * u, width, (_HEADER - 8) * u), chrome.draw_banner, view.banner, u)
        problems = list(view.problems)
        if len(problems) > _MOST_PROBLEMS:
            problems[_MOST_PROBLEMS - 1 :] = [f"{len(problems) - _MOST_PROBLEMS + 1} more: run `speller check`."]
        # The space only grows, or the traces would jump whenever a problem came and went.
        self._problem_rows = max(self._problem_rows, len(problems))
        bottom = footer.top() - self._problem_rows * _PROBLEM * u
        for row, problem in enumerate(problems):
            tiles.append(get(d.box(left, bottom + row * _PROBLEM * u, width, _PROBLEM * u), draw_warning, problem, u))
        return tiles + self._rows(view, QRectF(left, _HEADER * u, width, bottom - (_HEADER + 6) * u), u)

    def clicked_key(self, point: QPointF, size: QSize) -> CarerKey:
        return chrome.clicked_key(chrome.footer_rect(size), self._hints, point)

    def _rows(self, view: SignalView, area: QRectF, u: float) -> list[d.Tile]:
        columns = max(1, math.ceil(len(view.electrodes) / _MOST_ROWS))
        rows = max(1, math.ceil(len(view.electrodes) / columns))
        pitch, down = (area.width() + 12 * u) / columns, min(area.height() / rows, _TALLEST_ROW * u)
        height = down - max(2 * u, 0.07 * down)
        label, width = (150 if columns == 1 else 104) * u, pitch - 12 * u
        # With many electrodes there is no room for advice beside each; the problems below still give it.
        advice = 0.35 * width if columns <= 2 else 0
        tiles = []
        for index, electrode in enumerate(view.electrodes):
            row = d.box(area.left() + index // rows * pitch, area.top() + index % rows * down, width, height)
            words = (electrode.label, electrode.grade, electrode.advice, label, advice, u)
            trace = row.adjusted(round(label), 0, -round(advice + 10 * u), 0)
            tiles += [
                self._tiles.get(row, _draw_row, *words),
                d.render(trace, _draw_trace, electrode.trace, electrode.grade, u),
            ]
        return tiles


def _draw_header(painter: QPainter, area: QRectF, title: str, totals: tuple[tuple[Grade, int], ...], u: float) -> None:
    face, middle, x = d.font(18 * u), area.center().y(), area.right()
    for grade in reversed(_TOTALS):
        if count := dict(totals).get(grade):
            text = f"{count} {_TOTALS[grade]}"
            x -= d.width_of(text, face)
            d.write(painter, x, middle, text, face, d.SOFT)
            draw_mark(painter, QPointF(x - 18 * u, middle), 10 * u, grade)
            x -= 52 * u
    d.write_fitted(painter, QRectF(0, 0, x, area.height()), title, 30 * u, d.TEXT, bold=True)


def _draw_row(
    painter: QPainter, area: QRectF, label: str, grade: Grade, advice: str, label_room: float, room: float, u: float
) -> None:
    height = area.height()
    d.panel(painter, area, d.PANEL, min(0.2 * height, chrome.RADIUS * u))
    radius = min(0.33 * height, 13 * u)
    draw_mark(painter, QPointF(8 * u + radius, height / 2), radius, grade)
    start = 16 * u + 2 * radius
    ink = d.MUTED if grade == "unused" else d.TEXT
    name = QRectF(start, 0, label_room - start - 4 * u, height)
    d.write_fitted(painter, name, label, min(0.58 * height, 22 * u), ink, bold=True)
    if room:
        place = QRectF(area.right() - room + 4 * u, 0, room - 12 * u, height)
        colour = COLOURS[grade] if grade in ("amber", "red") else d.MUTED
        d.write_fitted(painter, place, advice or _TOTALS[grade].capitalize(), min(0.5 * height, 17 * u), colour)


def _draw_trace(painter: QPainter, area: QRectF, trace: Floats, grade: Grade, u: float) -> None:
    painter.fillRect(area, QColor(d.PANEL))
    if len(trace) < 2:
        return
    values = np.clip(np.nan_to_num(trace), -1, 1)
    step = int(len(values) * u / area.width())
    if step > 2:
        # Keep each step's extremes: plain thinning would hide spikes.
        steps = values[len(values) % step :].reshape(-1, step)
        values = np.column_stack([steps.min(axis=1), steps.max(axis=1)]).ravel()
    xs, ys = np.linspace(0, area.width(), len(values)), (1 - values) * (area.height() - 2 * u) / 2 + u / 2
    line = QPolygonF(list(map(QPointF, xs.tolist(), ys.tolist())))
    # Qt strokes a hairline many times faster than a wide line, so a wide one is several hairlines.
    painter.setPen(QPen(QColor(d.SOFT if grade == "green" else COLOURS[grade]), 0))
    for offset in range(max(1, round(u))):
        painter.drawPolyline(line.translated(offset // 2, offset))
