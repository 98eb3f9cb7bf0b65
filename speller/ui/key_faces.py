"""How one key looks: at rest, lit in each style, cued and chosen."""

from pathlib import Path
from typing import Literal

from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QImage, QImageReader, QPainter

from decoder.errors import SpellerError
from decoder.settings import ScreenSettings
from speller.locales import load_locale
from speller.text import keys
from speller.ui import drawing as d
from speller.ui.marks import draw_mark

Look = Literal["rest", "dimmed", "cue", "chosen", "cue and chosen"]

_REST_INK = {"character": "#8892a3", "command": "#8892a3", "suggestion": "#6f9bcf", "empty": d.FAINT}
_REST_FILL = {"character": "#141922", "command": "#1b202a", "suggestion": "#101b2b", "empty": "#0e1218"}
_LIT_FILL = "#5b6577"
# No saturated red: it is the colour most likely to provoke a seizure.
_LIT_COLOURS = ("#35e07a", "#38c6ff", "#ffe14d", "#c9a0ff", "#ffab4d")
_PICTURE_PIXELS = 1024


class KeyFaces:
    def __init__(self, settings: ScreenSettings) -> None:
        self._colourful = settings.style == "colour"
        self._picture = _load_picture(settings.picture) if settings.style == "picture" else None

    def draw_unlit(self, painter: QPainter, area: QRectF, key: str, language: str, look: Look) -> None:
        kind = keys.kind(key)
        if look == "rest":
            _draw_face(painter, area, key, language, _REST_FILL[kind], _REST_INK[kind])
        elif look == "dimmed":
            _draw_face(painter, area, key, language, _REST_FILL["empty"], d.LINE)
        elif look == "chosen":
            _draw_face(painter, area, key, language, "#12402a", d.TEXT, edge=d.GREEN, bold=True)
        else:
            _draw_face(painter, area, key, language, d.AMBER, d.BACKGROUND, edge=d.TEXT, bold=True)
        if "chosen" in look:
            side = _side(area)
            draw_mark(painter, QPointF(area.right() - 0.19 * side, 0.19 * side), 0.11 * side, "green")

    def draw_lit(self, painter: QPainter, area: QRectF, key: str, language: str, row: int, column: int) -> None:
        if self._picture is not None:
            _draw_face(painter, area, keys.EMPTY, language, _LIT_FILL, d.TEXT)
            shown = QRectF(
                QPointF(), QRectF(self._picture.rect()).size().scaled(area.size(), Qt.AspectRatioMode.KeepAspectRatio)
            )
            shown.moveCenter(area.center())
            # Scaled first: QPainter's own scaling skips pixels when it shrinks by much.
            scaled = self._picture.scaled(
                shown.size().toSize(), transformMode=Qt.TransformationMode.SmoothTransformation
            )
            painter.drawImage(shown.topLeft().toPoint(), scaled)
        elif self._colourful:
            # No key shares its colour with a neighbour, diagonals included.
            colour = _LIT_COLOURS[(2 * row + column) % len(_LIT_COLOURS)]
            _draw_face(painter, area, key, language, colour, d.BACKGROUND, bold=True)
        else:
            _draw_face(painter, area, key, language, _LIT_FILL, "#ffffff", bold=True)


def _side(area: QRectF) -> float:
    return min(area.width(), area.height())


def _draw_face(
    painter: QPainter, area: QRectF, key: str, language: str, fill: str, ink: str, edge: str = "", bold: bool = False
) -> None:
    side = _side(area)
    d.panel(painter, area, fill, 0.12 * side, edge, 0.05 * side)
    locale = load_locale(language)
    caption = locale.caption(key)
    inside = area.adjusted(0.1 * side, 0.05 * side, -0.1 * side, -0.05 * side)
    if caption in locale.mark_names:
        mark, name = QRectF(inside), QRectF(inside)
        mark.setHeight(0.72 * inside.height())
        name.setTop(mark.bottom() - 0.04 * side)
        d.write_fitted(painter, mark, caption, 0.62 * side, ink, d.CENTRE, bold=True)
        d.write_fitted(painter, name, locale.mark_names[caption], 0.2 * side, ink, d.CENTRE)
    elif keys.kind(key) == "character" and len(caption) <= 2:
        d.write_fitted(painter, inside, caption, 0.68 * side, ink, d.CENTRE, bold)
    else:
        # Words keep one weight, or they would wrap differently when lit and seem to jump.
        size = min(0.32 * area.height(), 0.15 * area.width())
        d.write_fitted(painter, inside, caption, size, ink, d.CENTRE, bold=True)


def _load_picture(name: str) -> QImage:
    if not name:
        raise SpellerError('The screen\'s style is "picture", but no picture is set. Give a PNG or JPEG in `picture`.')
    path = Path(name).expanduser()
    if not path.is_file():
        raise SpellerError(f"There is no picture at {path}. Correct `picture` under [screen].")
    reader = QImageReader(str(path))
    reader.setDecideFormatFromContent(True)
    reader.setAutoTransform(True)
    size = reader.size()
    if max(size.width(), size.height()) > _PICTURE_PIXELS:
        reader.setScaledSize(size.scaled(_PICTURE_PIXELS, _PICTURE_PIXELS, Qt.AspectRatioMode.KeepAspectRatio))
    picture = reader.read()
    if picture.isNull():
        raise SpellerError(f"{path} cannot be read as a picture ({reader.errorString()}). Use a PNG or JPEG file.")
    return picture
