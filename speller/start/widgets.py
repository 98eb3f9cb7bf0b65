"""Large buttons and plain text, placed on a page of 1280x720 units that is scaled to the window.

Text is fitted to its box, so no font, scaling or long name can push anything off the screen.
"""

from collections import deque
from collections.abc import Callable
from contextlib import ExitStack
from typing import Literal, TypeVar

from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QKeyEvent, QPainter, QPaintEvent, QResizeEvent
from PyQt5.QtWidgets import QAbstractButton, QWidget

from speller.display.view import Grade
from speller.ui import chrome
from speller.ui import drawing as d
from speller.ui.marks import draw_mark

Action = Callable[[], object]
# Left, top, width and height, in units.
Box = tuple[float, float, float, float]
Look = Literal["plain", "main", "chosen"]
W = TypeVar("W", bound=QWidget)

WIDTH, HEIGHT = 1280, 720
LEFT, INNER, GAP = 40, 1200, 14
# The row of buttons at the bottom of every page.
FOOT, FOOT_HEIGHT = 624, 72
WAY_BACK = (LEFT, FOOT, 200, FOOT_HEIGHT)
WAY_ON = (LEFT + INNER - 340, FOOT, 340, FOOT_HEIGHT)

# Fill, edge, text and the smaller text.
_LOOKS: dict[Look, tuple[str, str, str, str]] = {
    "plain": ("#1d2430", d.LINE, d.TEXT, d.MUTED),
    "main": (d.BLUE, d.BLUE, d.BACKGROUND, d.PANEL),
    "chosen": ("#14304f", d.BLUE, d.TEXT, d.SOFT),
}
_DISABLED = (d.BACKGROUND, d.LINE, d.FAINT, d.FAINT)


def grid(area: Box, columns: int, rows: int, gap: float = GAP) -> list[Box]:
    """The area cut into equal boxes, row by row."""
    left, top, width, height = area
    across, down = (width + gap) / columns, (height + gap) / rows
    return [
        (left + column * across, top + row * down, across - gap, down - gap)
        for row in range(rows)
        for column in range(columns)
    ]


def unit_of(widget: QWidget) -> float:
    """Pixels to a unit, on the page that holds this widget."""
    page = widget.parentWidget()
    return chrome.unit(page.size()) if page else 1.0


class Text(QWidget):
    def __init__(self, text: str, size: float = 24, colour: str = d.SOFT, *, bold: bool = False) -> None:
        super().__init__()
        self._size, self._colour, self._bold = size, colour, bold
        self.say(text)

    def say(self, text: str, colour: str = "") -> None:
        if text != self.accessibleName() or colour not in ("", self._colour):
            self._colour = colour or self._colour
            self.setAccessibleName(text)
            self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            size = self._size * unit_of(self)
            d.write_fitted(painter, QRectF(self.rect()), self.accessibleName(), size, self._colour, bold=self._bold)


class Button(QAbstractButton):
    """`detail` is a smaller second line."""

    def __init__(self, text: str, detail: str = "", look: Look = "plain") -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.detail, self.look = detail, look
        self.mark: Grade | None = None
        self.relabel(text, detail, look)

    def relabel(self, text: str, detail: str = "", look: Look = "plain", mark: Grade | None = None) -> None:
        if (text, detail, look, mark) != (self.accessibleName(), self.detail, self.look, self.mark):
            self.detail, self.look, self.mark = detail, look, mark
            self.setAccessibleName(text)
            self.setAccessibleDescription(detail)
            self.update()

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        u, area = unit_of(self), QRectF(self.rect())
        fill, edge, ink, soft_ink = _LOOKS[self.look] if self.isEnabled() else _DISABLED
        if self.isEnabled() and (self.hasFocus() or self.underMouse()):
            edge = d.TEXT if self.hasFocus() or self.look != "plain" else d.FAINT
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.Antialiasing)
            painter.setOpacity(0.7 if self.isDown() else 1.0)
            d.panel(painter, area, fill, 12 * u, edge, (3 if self.look == "chosen" else 2) * u)
            inside = area.adjusted(12 * u, 6 * u, -12 * u, -6 * u)
            if self.mark:
                draw_mark(painter, QPointF(28 * u, area.center().y()), 13 * u, self.mark)
                inside.setLeft(46 * u)
            if self.detail:
                split = inside.center().y() + 5 * u
                below = QRectF(inside.left(), split, inside.width(), inside.bottom() - split)
                below.setHeight(min(below.height(), 26 * u))
                d.write_fitted(painter, below, self.detail, 18 * u, soft_ink, d.CENTRE)
                inside.setTop(max(inside.top(), split - 36 * u))
                inside.setBottom(split)
            d.write_fitted(painter, inside, self.accessibleName(), 24 * u, ink, d.CENTRE, self.look != "plain")


class Page(QWidget):
    """A click only joins `pending`, and the window runs it later, so that no logic runs, or raises, inside Qt."""

    def __init__(self, title: str, explanation: str = "", back: Action | None = None) -> None:
        super().__init__()
        self.pending: deque[Action] = deque()
        self.back = back
        # Unwound when another page takes this one's place.
        self.on_leaving = ExitStack()
        self._boxes: dict[QWidget, Box] = {}
        self.setAccessibleName(title)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.heading = self.place(Text(title, 40, d.TEXT, bold=True), (LEFT, 24, INNER, 60))
        self.explanation = self.place(Text(explanation, 22), (LEFT, 84, INNER, 58))
        if back:
            self.button("Back", back, WAY_BACK)

    def tick(self, now: float) -> None:
        """Called about ten times a second while the page shows."""

    def place(self, widget: W, box: Box) -> W:
        widget.setParent(self)
        self._boxes[widget] = box
        self._fit(widget)
        widget.show()
        return widget

    def button(self, text: str, action: Action, box: Box, detail: str = "", look: Look = "plain") -> Button:
        button = self.place(Button(text, detail, look), box)
        button.clicked.connect(lambda: self.pending.append(action))
        return button

    def main_button(self, text: str, action: Action) -> Button:
        """The way on, which is always at the bottom right."""
        return self.button(text, action, WAY_ON, look="main")

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and event.key() == Qt.Key.Key_Escape and self.back:
            self.pending.append(self.back)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        for widget in self._boxes:
            self._fit(widget)

    def _fit(self, widget: QWidget) -> None:
        u = chrome.unit(self.size())
        left, top, width, height = (length * u for length in self._boxes[widget])
        margin_x, margin_y = (self.width() - WIDTH * u) / 2, (self.height() - HEIGHT * u) / 2
        widget.setGeometry(d.box(margin_x + left, margin_y + top, width, height))
