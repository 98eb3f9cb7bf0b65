"""What every screen shares: the scale, the footer and the badge."""

from PyQt5.QtCore import QRect, QRectF, QSize
from PyQt5.QtGui import QPainter

from speller.ui import drawing as d

# Lengths are in units of which a 1280x720 window has as many as it has pixels.
MARGIN = 24
RADIUS = 10
FOOTER = 36
BADGE_HEIGHT = 30
_HINT_SIZE = 14

Hints = tuple[tuple[str, str], ...]
QUIT = ("Esc", "Quit")
PAUSE = ("P", "Pause")
CONTINUE = ("Enter", "Continue")


def unit(size: QSize) -> float:
    return min(size.width() / 1280, size.height() / 720)


def footer_rect(size: QSize, kept_clear: float = 0) -> QRect:
    u = unit(size)
    return d.box(MARGIN * u, size.height() - (FOOTER + 4) * u, size.width() - 2 * MARGIN * u - kept_clear, FOOTER * u)


def draw_footer(painter: QPainter, area: QRectF, status: str, hints: Hints) -> None:
    u = area.height() / FOOTER
    face, middle, x = d.font(_HINT_SIZE * u), area.center().y(), area.right()
    for key, action in reversed(hints):
        x -= d.width_of(action, face)
        d.write(painter, x, middle, action, face, d.MUTED)
        cap = d.width_of(key, face) + 14 * u
        x -= cap + 7 * u
        d.panel(painter, QRectF(x, middle - 11 * u, cap, 22 * u), d.PANEL, 5 * u, d.LINE, u)
        d.write(painter, x + 7 * u, middle, key, face, d.MUTED)
        x -= 20 * u
    d.write_fitted(painter, QRectF(0, 0, x, area.height()), status, 19 * u, d.TEXT)


def draw_badge(painter: QPainter, right: float, middle: float, text: str, colour: str, u: float) -> float:
    """Draw a pill that ends at `right`, and return where it begins."""
    face = d.font(15 * u, bold=True)
    width = d.width_of(text, face) + 28 * u
    height = BADGE_HEIGHT * u
    d.panel(painter, QRectF(right - width, middle - height / 2, width, height), colour, height / 2)
    d.write(painter, right - width + 14 * u, middle, text, face, d.BACKGROUND)
    return right - width
