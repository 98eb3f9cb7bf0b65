"""Two ways of putting tiles on the screen. Both return only when the picture has been handed over."""

from collections.abc import Sequence

from PyQt5.QtCore import QRect, QRectF, QSize
from PyQt5.QtGui import (
    QBackingStore,
    QColor,
    QGuiApplication,
    QOffscreenSurface,
    QOpenGLContext,
    QOpenGLPaintDevice,
    QOpenGLVersionProfile,
    QPainter,
    QRegion,
    QSurface,
    QSurfaceFormat,
    QTransform,
    QWindow,
)

from speller.ui.drawing import BACKGROUND, Tile

_SOFTWARE_RENDERERS = ("llvmpipe", "softpipe", "swrast", "software", "swiftshader", "gdi generic", "basic render")


def pixel_size(window: QWindow) -> QSize:
    return window.size() * window.devicePixelRatio()


class RasterSurface:
    """Repaints only the tiles that changed. It knows nothing of the screen's refresh."""

    def __init__(self, window: QWindow) -> None:
        self._window = window
        self._store = QBackingStore(window)
        self._on_x11 = QGuiApplication.platformName() == "xcb"
        self._showing: set[Tile] = set()

    def present(self, tiles: Sequence[Tile], everything: bool) -> None:
        scale = self._window.devicePixelRatio()
        changed = self._showing.symmetric_difference(tiles)
        dirty = QRegion()
        if everything or self._store.size() != self._window.size():
            self._store.resize(self._window.size())
            dirty = QRegion(0, 0, self._window.width(), self._window.height())
        for tile in changed:
            dirty += QTransform.fromScale(1 / scale, 1 / scale).mapRect(QRectF(tile.rect)).toAlignedRect()
        self._showing = set(tiles)
        if dirty.isEmpty():
            return
        self._store.beginPaint(dirty)
        with QPainter(self._store.paintDevice()) as painter:
            painter.setClipRegion(dirty)
            painter.scale(1 / scale, 1 / scale)
            _paint(painter, tiles, painter.clipRegion())
        self._store.endPaint()
        self._store.flush(dirty)
        if self._on_x11:
            # Qt waits for the X server to draw what was flushed before it lets those pixels be painted again.
            # Asking now makes the stamp true, and spares the next flash that wait.
            self._store.beginPaint(QRegion(QRect(dirty.rects()[0].topLeft(), QSize(1, 1))))
            self._store.endPaint()


class OpenGLSurface:
    """Swaps buffers at the screen's refresh and waits for the swap itself, so there is no signal that could be lost."""

    def __init__(self, window: QWindow, context: QOpenGLContext) -> None:
        self._window, self._context = window, context
        window.setSurfaceType(QSurface.OpenGLSurface)
        window.setFormat(context.format())

    def present(self, tiles: Sequence[Tile]) -> bool:
        """Return False if the graphics driver has let go of the window."""
        if not self._context.makeCurrent(self._window):
            return False
        size = pixel_size(self._window)
        device = QOpenGLPaintDevice(size)
        with QPainter(device) as painter:
            _paint(painter, tiles, QRegion(0, 0, size.width(), size.height()))
        self._context.swapBuffers(self._window)
        # Drivers queue the swap and return. Drawing into the next buffer has to wait for it.
        self._context.makeCurrent(self._window)
        with QPainter(device) as painter:
            painter.fillRect(QRect(0, 0, 1, 1), QColor(BACKGROUND))
        self._context.versionFunctions(_profile()).glFinish()
        return True


def opengl_context(hardware_only: bool) -> QOpenGLContext | None:
    """A context that waits for the refresh, or None where there is none to be had."""
    wanted = QSurfaceFormat()
    wanted.setSwapInterval(1)
    wanted.setSwapBehavior(QSurfaceFormat.DoubleBuffer)
    context = QOpenGLContext()
    context.setFormat(wanted)
    if not context.create():
        return None
    trial = QOffscreenSurface()
    trial.setFormat(context.format())
    trial.create()
    if not context.makeCurrent(trial):
        return None
    try:
        functions = context.versionFunctions(_profile())
        if functions is None or not functions.initializeOpenGLFunctions():
            return None
        renderer = (functions.glGetString(functions.GL_RENDERER) or "").lower()
    except ImportError:
        # PyQt5 has no bindings for this flavour of OpenGL.
        return None
    finally:
        context.doneCurrent()
    return None if hardware_only and any(name in renderer for name in _SOFTWARE_RENDERERS) else context


def _profile() -> QOpenGLVersionProfile:
    profile = QOpenGLVersionProfile()
    profile.setVersion(2, 0)
    return profile


def _paint(painter: QPainter, tiles: Sequence[Tile], region: QRegion) -> None:
    bare = QRegion(region)
    touched = [tile for tile in tiles if region.intersects(tile.rect)]
    for tile in touched:
        bare -= QRegion(tile.rect)
    for rect in bare.rects():
        painter.fillRect(rect, QColor(BACKGROUND))
    for tile in touched:
        painter.drawPixmap(tile.rect.topLeft(), tile.pixmap)
