"""Colours, text and tiles. A screen is a set of tiles rendered ahead of time, so that a flash only copies pixels."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import lru_cache

from PyQt5.QtCore import QPointF, QRect, QRectF, Qt
from PyQt5.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen, QPixmap

BACKGROUND = "#0a0d12"
PANEL = "#161b24"
LINE = "#2c3442"
FAINT = "#566072"
MUTED = "#98a2b3"
SOFT = "#c9d1de"
TEXT = "#f4f6fa"
BLUE = "#6cb4ff"
GREEN = "#3ddc84"
AMBER = "#ffc533"
RED = "#ff5c5c"

_FAMILIES = ["Segoe UI", "Helvetica Neue", "Noto Sans", "DejaVu Sans", "Liberation Sans"]
LEFT, CENTRE = 0.0, 0.5


@dataclass(frozen=True, eq=False)
class Tile:
    """An opaque picture and its place, in device pixels. A tile that is the same object needs no repainting."""

    rect: QRect
    pixmap: QPixmap


class Tiles:
    """Renders tiles, and keeps those that the last few screens used."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Tile] = {}
        self._older: dict[Hashable, Tile] = {}

    def get(self, rect: QRect, draw: Callable[..., None], *content: Hashable) -> Tile:
        """The tile that `draw(painter, area, *content)` paints."""
        key = (rect.getRect(), draw, content)
        if key not in self._kept:
            self._kept[key] = self._older.get(key) or render(rect, draw, *content)
        return self._kept[key]

    def age(self) -> None:
        """Forget the tiles that nobody has asked for since the call before this."""
        self._older, self._kept = self._kept, {}


def render(rect: QRect, draw: Callable[..., None], *content: object) -> Tile:
    pixmap = QPixmap(max(1, rect.width()), max(1, rect.height()))
    pixmap.fill(QColor(BACKGROUND))
    with QPainter(pixmap) as painter:
        painter.setRenderHints(QPainter.Antialiasing | QPainter.TextAntialiasing | QPainter.SmoothPixmapTransform)
        draw(painter, QRectF(pixmap.rect()), *content)
    return Tile(rect, pixmap)


def box(x: float, y: float, width: float, height: float) -> QRect:
    return QRect(round(x), round(y), max(1, round(width)), max(1, round(height)))


def panel(painter: QPainter, area: QRectF, fill: str, radius: float, edge: str = "", edge_width: float = 0) -> None:
    painter.setPen(QPen(QColor(edge), edge_width) if edge else QPen(Qt.PenStyle.NoPen))
    painter.setBrush(QColor(fill))
    inset = edge_width / 2
    painter.drawRoundedRect(area.adjusted(inset, inset, -inset, -inset), radius, radius)


def font(size: float, bold: bool = False) -> QFont:
    result = QFont()
    result.setFamilies(_FAMILIES)
    result.setStyleHint(QFont.SansSerif, QFont.NoSubpixelAntialias)
    result.setPixelSize(max(1, int(size)))
    result.setBold(bold)
    return result


def width_of(text: str, face: QFont) -> float:
    return QFontMetricsF(face).horizontalAdvance(text)


def write(painter: QPainter, x: float, middle: float, text: str, face: QFont, colour: str) -> None:
    """Draw one line as plain text, with its capitals centred on `middle`."""
    painter.setFont(face)
    painter.setPen(QColor(colour))
    painter.drawText(QPointF(x, middle + QFontMetricsF(face).capHeight() / 2), text)


def write_fitted(
    painter: QPainter, area: QRectF, text: str, size: float, colour: str, align: float = LEFT, bold: bool = False
) -> None:
    """Draw plain text inside `area`: wrapped, shrunk as far as half of `size`, and cut short only after that."""
    fitted, lines = _fit(text, area.width(), area.height(), size, bold)
    face = font(fitted, bold)
    pitch = _pitch(fitted)
    for number, line in enumerate(lines):
        x = area.left() + align * (area.width() - width_of(line, face))
        write(painter, x, area.center().y() + (number - (len(lines) - 1) / 2) * pitch, line, face, colour)


def wrap(text: str, face: QFont, width: float) -> list[str]:
    """Break text at spaces and line ends. A word wider than `width` is left whole."""
    lines: list[str] = []
    for paragraph in text.splitlines():
        line = ""
        for word in paragraph.split():
            longer = f"{line} {word}" if line else word
            if line and width_of(longer, face) > width:
                lines.append(line)
                longer = word
            line = longer
        lines.append(line)
    return lines


def _pitch(size: float) -> float:
    return 1.22 * size


@lru_cache(maxsize=512)
def _fit(text: str, width: float, height: float, size: float, bold: bool) -> tuple[float, tuple[str, ...]]:
    for step in range(11):
        fitted = size * (1 - step / 20)
        face = font(fitted, bold)
        lines = wrap(text, face, width)
        room = max(1, int(height / _pitch(fitted)))
        if len(lines) <= room and all(width_of(line, face) <= width for line in lines):
            return fitted, tuple(lines)
    lines[room - 1 :] = [" ".join(lines[room - 1 :])] if len(lines) >= room else []
    return fitted, tuple(QFontMetricsF(face).elidedText(line, Qt.TextElideMode.ElideRight, width) for line in lines)
