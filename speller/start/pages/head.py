"""The head from above, with each electrode in its place and the quality of its signal."""

import math
from collections.abc import Sequence

from PyQt5.QtCore import QPointF, QRectF, Qt, pyqtSignal
from PyQt5.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF
from PyQt5.QtWidgets import QWidget

from speller.start.listening import Lead
from speller.start.sites import RECOMMENDED, SITES, Site, find_sites
from speller.ui import drawing as d
from speller.ui.marks import COLOURS, draw_mark

# In radii of the ring through Fpz, T7 and Oz.
_SCALP = 1.15
_REACH = 1.33
_SMALL_DISC, _LARGE_DISC = 0.1, 0.15


class Head(QWidget):
    """`clicked` gives the name of a place."""

    clicked = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self._leads: Sequence[Lead] = ()
        self._selected: int | None = None
        self._free_places = False
        self.setAccessibleName("The head from above")

    def show_leads(self, leads: Sequence[Lead], selected: int | None = None, *, free_places: bool = False) -> None:
        if (leads, selected, free_places) != (self._leads, self._selected, self._free_places):
            self._leads, self._selected, self._free_places = leads, selected, free_places
            self.update()

    def position(self, site: Site) -> QPointF:
        return self._point(site.x, site.y)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event:
            offsets = {site: self.position(site) - event.localPos() for site in SITES}
            distances = {site: math.hypot(offset.x(), offset.y()) for site, offset in offsets.items()}
            nearest = min(distances, key=distances.__getitem__)
            if distances[nearest] < _LARGE_DISC * self._radius:
                self.clicked.emit(nearest.name)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        sites = find_sites([lead.label for lead in self._leads])
        placed = [site for site in sites if site]
        spacings = (math.hypot(one.x - other.x, one.y - other.y) for one in placed for other in placed if one != other)
        roomy = min(_LARGE_DISC, 0.48 * min(spacings, default=1.0))
        disc = self._radius * (_SMALL_DISC if self._free_places else max(roomy, _SMALL_DISC))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.Antialiasing)
            self._draw_head(painter)
            for free in (site for site in SITES if self._free_places and site not in placed):
                edge, ink = (d.BLUE, d.BLUE) if free.name in RECOMMENDED else (d.LINE, d.MUTED)
                self._draw_disc(painter, free, 0.92 * disc, d.PANEL, edge, ink)
            for index, (lead, site) in enumerate(zip(self._leads, sites, strict=True)):
                if site:
                    self._draw_lead(painter, lead, site, disc, selected=index == self._selected)

    @property
    def _radius(self) -> float:
        return min(self.width(), self.height()) / (2 * _REACH)

    def _point(self, x: float, y: float) -> QPointF:
        return QRectF(self.rect()).center() + QPointF(x, 0.06 - y) * self._radius

    def _draw_head(self, painter: QPainter) -> None:
        radius = self._radius
        painter.setPen(QPen(QColor(d.FAINT), 0.014 * radius))
        painter.setBrush(QColor(d.PANEL))
        nose = (self._point(-0.17, _SCALP - 0.03), self._point(0, _SCALP + 0.2), self._point(0.17, _SCALP - 0.03))
        painter.drawPolygon(QPolygonF(nose))
        for side in (-1, 1):
            painter.drawEllipse(self._point(side * (_SCALP + 0.02), 0), 0.1 * radius, 0.24 * radius)
        painter.drawEllipse(self._point(0, 0), _SCALP * radius, _SCALP * radius)
        painter.setPen(QPen(QColor(d.LINE), 0.008 * radius, Qt.PenStyle.DashLine))
        painter.drawEllipse(self._point(0, 0), radius, radius)
        painter.drawLine(self._point(-_SCALP, 0), self._point(_SCALP, 0))
        painter.drawLine(self._point(0, -_SCALP), self._point(0, _SCALP))
        for word, x, y in (("Nose", 0.36, 1.27), ("Left", -1.15, 0.72), ("Right", 1.15, 0.72)):
            place = QRectF(0, 0, 0.36 * radius, 0.16 * radius)
            place.moveCenter(self._point(x, y))
            d.write_fitted(painter, place, word, 0.095 * radius, d.MUTED, d.CENTRE)

    def _draw_lead(self, painter: QPainter, lead: Lead, site: Site, disc: float, *, selected: bool) -> None:
        if selected:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(d.TEXT))
            painter.drawEllipse(self.position(site), 1.3 * disc, 1.3 * disc)
        fill = COLOURS[lead.grade]
        self._draw_disc(painter, site, disc, fill, d.BACKGROUND, d.TEXT if lead.grade == "unused" else d.BACKGROUND)
        if lead.grade in ("amber", "red"):
            # A shape as well, for a carer who cannot tell red from green.
            corner = self.position(site) + QPointF(0.8, -0.8) * disc
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(d.BACKGROUND))
            painter.drawEllipse(corner, 0.55 * disc, 0.55 * disc)
            draw_mark(painter, corner, 0.4 * disc, lead.grade)

    def _draw_disc(self, painter: QPainter, site: Site, radius: float, fill: str, edge: str, ink: str) -> None:
        area = QRectF(0, 0, 2 * radius, 2 * radius)
        area.moveCenter(self.position(site))
        d.panel(painter, area, fill, radius, edge, 0.08 * radius)
        inside = area.adjusted(0.18 * radius, 0, -0.18 * radius, 0)
        d.write_fitted(painter, inside, site.name, 0.75 * radius, ink, d.CENTRE, bold=fill != d.PANEL)
