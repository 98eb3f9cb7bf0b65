"""Marks that differ in shape as well as colour. They are drawn, so that they need no font."""

from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QPainter, QPen, QPolygonF

from speller.display.view import Grade
from speller.ui import drawing as d

COLOURS: dict[Grade, str] = {"green": d.GREEN, "amber": d.AMBER, "red": d.RED, "unused": d.FAINT}
# Each is a list of strokes through points in a square from -1 to 1.
_SIGNS: dict[Grade, list[list[tuple[float, float]]]] = {
    "green": [[(-0.45, 0.03), (-0.12, 0.37), (0.47, -0.33)]],
    "amber": [[(0, -0.28), (0, 0.18)], [(0, 0.56), (0, 0.58)]],
    "red": [[(-0.38, -0.38), (0.38, 0.38)], [(-0.38, 0.38), (0.38, -0.38)]],
    "unused": [[(-0.6, 0), (0.6, 0)]],
}


def draw_mark(painter: QPainter, centre: QPointF, radius: float, grade: Grade) -> None:
    """A tick in a disc, an exclamation mark in a triangle, a cross in a square, or a dash."""
    painter.save()
    painter.translate(centre)
    painter.scale(radius, radius)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(COLOURS[grade]))
    if grade == "green":
        painter.drawEllipse(QRectF(-1, -1, 2, 2))
    elif grade == "amber":
        painter.drawPolygon(QPolygonF([QPointF(0, -1.05), QPointF(1.12, 0.92), QPointF(-1.12, 0.92)]))
    elif grade == "red":
        painter.drawRoundedRect(QRectF(-0.92, -0.92, 1.84, 1.84), 0.2, 0.2)
    pen = QPen(QColor(d.FAINT if grade == "unused" else d.BACKGROUND), 0.24)
    pen.setCapStyle(Qt.PenCapStyle.RoundCap)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    painter.setPen(pen)
    for stroke in _SIGNS[grade]:
        painter.drawPolyline(QPolygonF([QPointF(x, y) for x, y in stroke]))
    painter.restore()


def draw_warning(painter: QPainter, area: QRectF, text: str, u: float) -> None:
    if text:
        draw_mark(painter, QPointF(area.left() + 11 * u, area.center().y()), 9 * u, "amber")
        d.write_fitted(painter, area.adjusted(32 * u, 0, 0, 0), text, 17 * u, d.AMBER)
