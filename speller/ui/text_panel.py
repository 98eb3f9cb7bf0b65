"""The panel above the keys: the typed text, the sentence being copied, and badges."""

import re

from PyQt5.QtCore import QRectF, Qt
from PyQt5.QtGui import QColor, QFont, QFontMetricsF, QPainter

from speller.locales import load_locale
from speller.ui import chrome
from speller.ui import drawing as d

HEIGHT = 92
_ALARM_FILL = "#a3121f"
# Far more than fits. Old text is dropped in whole steps, so that line breaks seldom move.
_TAIL_STEP = 400


def draw_text_panel(
    painter: QPainter,
    area: QRectF,
    text: str,
    goal: str,
    position: int | None,
    badge: str,
    asleep: bool,
    alarm: bool,
    language: str,
) -> None:
    u, say = area.height() / HEIGHT, load_locale(language).say
    d.panel(painter, area, _ALARM_FILL if alarm else d.PANEL, chrome.RADIUS * u)
    right, middle = area.right() - 18 * u, area.center().y()
    if badge:
        right = chrome.draw_badge(painter, right, middle, badge, d.BLUE, u) - 16 * u
    if asleep:
        right = chrome.draw_badge(painter, right, middle, say("asleep_badge"), d.MUTED, u) - 16 * u
    if alarm:
        face = d.font(40 * u, bold=True)
        right -= d.width_of(say("alarm_badge"), face)
        d.write(painter, right, middle, say("alarm_badge"), face, d.TEXT)
        right -= 24 * u
    left = 20 * u
    width = right - left
    ink = d.MUTED if asleep and not alarm else d.TEXT
    text = re.sub(r"\s", " ", text[max(0, len(text) // _TAIL_STEP - 1) * _TAIL_STEP :])
    large, small = d.font(48 * u), d.font(30 * u)
    upper, lower = middle - 20 * u, middle + 21 * u
    if goal:
        _draw_goal(painter, QRectF(left, upper - 18 * u, width, 36 * u), goal, position, small)
        _draw_typed(painter, left, lower, _tail(text, small, width - 8 * u), small, ink)
    elif d.width_of(text, large) <= width - 8 * u:
        _draw_typed(painter, left, middle, text, large, ink)
    else:
        *earlier, last = _break_lines(text, small, width - 8 * u)
        if earlier:
            d.write(painter, left, upper, earlier[-1], small, ink)
        _draw_typed(painter, left, lower if earlier else middle, last, small, ink)


def _draw_typed(painter: QPainter, left: float, middle: float, text: str, face: QFont, ink: str) -> None:
    d.write(painter, left, middle, text, face, ink)
    # The caret does not blink: nothing but the keys may change during a trial.
    size = face.pixelSize()
    caret = QRectF(left + d.width_of(text, face) + 0.05 * size, middle - 0.52 * size, 0.07 * size, 1.04 * size)
    painter.fillRect(caret, QColor(d.BLUE))


def _draw_goal(painter: QPainter, area: QRectF, goal: str, position: int | None, face: QFont) -> None:
    """The sentence, with the wanted character picked out and always in sight."""
    middle, size = area.center().y(), face.pixelSize()
    x = area.left()
    if position is not None and 0 <= position < len(goal):
        before = _tail(goal[:position], face, 0.7 * area.width())
        d.write(painter, x, middle, before, face, d.MUTED)
        x += d.width_of(before, face)
        width = max(d.width_of(goal[position], face), 0.5 * size) + 0.3 * size
        d.panel(painter, QRectF(x + 0.06 * size, area.top(), width, area.height()), d.AMBER, 0.18 * size)
        d.write(painter, x + 0.21 * size, middle, goal[position], face, d.BACKGROUND)
        x += width + 0.12 * size
        goal = goal[position + 1 :]
    rest = QFontMetricsF(face).elidedText(goal, Qt.TextElideMode.ElideRight, area.right() - x)
    d.write(painter, x, middle, rest, face, d.MUTED)


def _tail(text: str, face: QFont, width: float) -> str:
    return QFontMetricsF(face).elidedText(text, Qt.TextElideMode.ElideLeft, width)


def _break_lines(text: str, face: QFont, width: float) -> list[str]:
    """Unlike ordinary wrapping this keeps every space, since each was a selection."""
    lines = [""]
    for word in re.findall(r"\S+ ?| ", text):
        if lines[-1] and d.width_of(lines[-1] + word, face) > width:
            lines.append("")
        lines[-1] += word
    return [_tail(line, face, width) for line in lines[-2:]]
