"""The window that holds one page at a time, and the banner over it while the carer is being called."""

import math
from contextlib import ExitStack

from pylsl import local_clock
from PyQt5.QtCore import QEvent, QObject, QRectF, Qt
from PyQt5.QtGui import QCloseEvent, QColor, QIcon, QPainter, QPaintEvent, QPixmap, QResizeEvent
from PyQt5.QtWidgets import QWidget

from speller.display.view import Banner
from speller.start.shortcut import icon_image
from speller.start.widgets import Page
from speller.ui import chrome
from speller.ui import drawing as d
from speller.ui.application import application, choose_monitor
from speller.ui.pacing import signals_deferred, wait_until
from speller.ui.screen_saver import screen_kept_on

_TICK_S = 0.1
# Chosen: a double click's second half must not press whatever the next page has in the same place.
SETTLE_S = 0.35
# Chosen: a hand that has stopped the mouse on a button clicks within this time.
_REACH_S = 2.0
_PRESSES = (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick, QEvent.Type.KeyPress)


class _CallBanner(QWidget):
    """Covers the page, so that the click that stops the chimes presses nothing."""

    banner = Banner("", "")

    def paintEvent(self, event: QPaintEvent | None) -> None:
        u = 1.5 * chrome.unit(self.size())
        card = QRectF(0, 0, 780 * u, 110 * u)
        card.moveCenter(QRectF(self.rect()).center())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.Antialiasing)
            painter.fillRect(self.rect(), QColor(0, 0, 0, 190))
            chrome.draw_banner(painter, card, self.banner, u)


class StartWindow(QWidget):
    """`closed` is set when the carer closes it, and `touched` at every click or key, for the owner to clear."""

    def __init__(self) -> None:
        qt = application()
        super().__init__()
        self.closed = self.touched = False
        self.page = Page("")
        self._deaf_until = self._pointer_moved = -math.inf
        self._while_showing = ExitStack()
        self._banner = _CallBanner(self)
        self._banner.hide()
        self.setMinimumSize(480, 270)
        icon = QPixmap()
        icon.loadFromData(icon_image("PNG"))
        qt.setWindowIcon(QIcon(icon))

    @property
    def takes_clicks(self) -> bool:
        return bool(local_clock() >= self._deaf_until)

    @property
    def reaching(self) -> bool:
        """Whether the mouse is on its way to something."""
        return bool(local_clock() < self._pointer_moved + _REACH_S)

    @property
    def calling(self) -> bool:
        return self._banner.isVisible()

    def appear(self, monitor: str) -> None:
        """Fill the monitor. It is not full screen, so that a report's browser can come in front."""
        screen = choose_monitor(monitor)
        with signals_deferred():
            self.winId()
            handle = self.windowHandle()
            assert handle is not None
            if self.isVisible() and handle.screen() is screen:
                return
            self.vanish()
            self.setWindowState(Qt.WindowState.WindowNoState)
            handle.setScreen(screen)
            # The geometry too, for a display with no window manager to honour the state.
            self.setGeometry(screen.availableGeometry())
            self.showMaximized()
            self.activateWindow()
            if application().platformName() != "offscreen":
                self._while_showing.enter_context(screen_kept_on())
            self.ignore_clicks(SETTLE_S)

    def vanish(self) -> None:
        self._while_showing.close()
        with signals_deferred():
            self.hide()

    def ignore_clicks(self, seconds: float) -> None:
        self._deaf_until = local_clock() + seconds

    def turn_to(self, page: Page) -> None:
        old, self.page = self.page, page
        old.on_leaving.close()
        if page.accessibleName() != old.accessibleName():
            self.ignore_clicks(SETTLE_S)
        with signals_deferred():
            self.setWindowTitle(f"{page.accessibleName()} - Speller")
            page.setParent(self)
            page.setGeometry(self.rect())
            page.show()
            page.setFocus()
            self._banner.raise_()
            old.hide()
            # Not left to Python's collector, which may run in any thread.
            old.deleteLater()

    def show_banner(self, banner: Banner | None) -> None:
        if banner and banner != self._banner.banner:
            self._banner.banner = banner
            self._banner.update()
        self._banner.setVisible(banner is not None)

    def wait(self) -> None:
        """Serve Qt's events for one tick, or until there is a click to act on."""
        application().sendPostedEvents(None, QEvent.Type.DeferredDelete)
        # Only for now: during a session, a filter in Python would slow every one of the keyboard's events.
        application().installEventFilter(self)
        try:
            wait_until(local_clock() + _TICK_S, None, lambda: self.closed or bool(self.page.pending))
        finally:
            application().removeEventFilter(self)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if event and event.type() == QEvent.Type.MouseMove:
            self._pointer_moved = local_clock()
        if event is None or event.type() not in _PRESSES:
            return False
        self.touched = True
        too_soon = event.type() != QEvent.Type.KeyPress and not self.takes_clicks
        return too_soon or self.calling

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(d.BACKGROUND))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self.page.setGeometry(self.rect())
        self._banner.setGeometry(self.rect())

    def closeEvent(self, event: QCloseEvent | None) -> None:
        self.closed = True
