"""What every screen shares: the scale, the footer, the banner and the badge."""

from typing import NamedTuple

from PyQt5.QtCore import QPointF, QRect, QRectF, QSize
from PyQt5.QtGui import QPainter

from speller.display.view import Banner, CarerKey
from speller.ui import drawing as d

# Lengths are in units of which a 1280x720 window has as many as it has pixels.
MARGIN = 24
RADIUS = 10
FOOTER = 36
BADGE_HEIGHT = 30
_HINT_SIZE = 14
_STATUS_SIZE = 19
# Half the gap between hints, so that a finger that lands between two still presses one.
_FINGER_SLACK = 4


class Hint(NamedTuple):
    """A carer's key as the footer shows it. A click or a touch on it presses it."""

    cap: str
    action: str
    key: CarerKey


Hints = tuple[Hint, ...]
QUIT = Hint("Esc", "Quit", "quit")
PAUSE = Hint("P", "Pause", "pause")
CONTINUE = Hint("Enter", "Continue", "continue")
CAP_OFF = Hint("C", "Cap off", "cap-off")
SOUND_TEST = Hint("S", "Try the sound", "sound-test")


def unit(size: QSize) -> float:
    return min(size.width() / 1280, size.height() / 720)


def footer_rect(size: QSize, kept_clear: float = 0) -> QRect:
    u = unit(size)
    return d.box(MARGIN * u, size.height() - (FOOTER + 4) * u, size.width() - 2 * MARGIN * u - kept_clear, FOOTER * u)


def hint_places(footer: QRectF, hints: Hints) -> dict[Hint, QRectF]:
    """Where each hint sits, against the footer's right edge."""
    u = footer.height() / FOOTER
    face, right = d.font(_HINT_SIZE * u), footer.right()
    places = {}
    for hint in reversed(hints):
        width = d.width_of(hint.cap, face) + d.width_of(hint.action, face) + 41 * u
        right -= width
        places[hint] = QRectF(right, footer.top(), width, footer.height())
        right -= 2 * _FINGER_SLACK * u
    return places


def clicked_key(footer: QRect, hints: Hints, point: QPointF) -> CarerKey:
    """The key that a click at this device pixel stands for. Anywhere but on a hint it is "continue"."""
    slack = _FINGER_SLACK * footer.height() / FOOTER
    for hint, place in hint_places(QRectF(footer), hints).items():
        if place.adjusted(-slack, -3 * slack, slack, slack).contains(point):
            return hint.key
    return "continue"


def draw_footer(painter: QPainter, area: QRectF, status: str, hints: Hints, headroom: float = 0) -> None:
    """A status that is too long for one line may use `headroom` pixels above the area."""
    u = area.height() / FOOTER
    face, middle = d.font(_HINT_SIZE * u), area.center().y()
    places = hint_places(area, hints)
    for hint, place in places.items():
        d.panel(painter, place, d.PANEL, 6 * u)
        cap = QRectF(place.left() + 8 * u, middle - 11 * u, d.width_of(hint.cap, face) + 14 * u, 22 * u)
        d.panel(painter, cap, d.PANEL, 5 * u, d.LINE, u)
        d.write(painter, cap.left() + 7 * u, middle, hint.cap, face, d.MUTED)
        d.write(painter, cap.right() + 7 * u, middle, hint.action, face, d.MUTED)
    room = min((place.left() - 12 * u for place in places.values()), default=area.right())
    top = -headroom if d.width_of(status, d.font(_STATUS_SIZE * u)) > room else 0
    d.write_fitted(painter, QRectF(0, top, room, area.height() - top), status, _STATUS_SIZE * u, d.TEXT)


def draw_banner(painter: QPainter, area: QRectF, banner: Banner, u: float) -> None:
    fill, ink = (d.AMBER, d.BACKGROUND) if banner.urgent else (d.LINE, d.TEXT)
    d.panel(painter, area, fill, RADIUS * u)
    inside = area.adjusted(18 * u, 4 * u, -18 * u, -4 * u)
    title = QRectF(inside.left(), inside.top(), inside.width(), 34 * u)
    d.write_fitted(painter, title, banner.title, 25 * u, ink, bold=True)
    d.write_fitted(painter, inside.adjusted(0, title.height(), 0, 0), banner.text, 20 * u, ink)


def draw_badge(painter: QPainter, right: float, middle: float, text: str, colour: str, u: float) -> float:
    """Draw a pill that ends at `right`, and return where it begins."""
    face = d.font(15 * u, bold=True)
    width = d.width_of(text, face) + 28 * u
    height = BADGE_HEIGHT * u
    d.panel(painter, QRectF(right - width, middle - height / 2, width, height), colour, height / 2)
    d.write(painter, right - width + 14 * u, middle, text, face, d.BACKGROUND)
    return right - width
