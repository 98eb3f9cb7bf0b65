"""Qt's application object, and the monitors that it knows."""

from functools import cache

from PyQt5.QtCore import QCoreApplication
from PyQt5.QtGui import QGuiApplication, QScreen
from PyQt5.QtWidgets import QApplication

from speller.ui.probe import plugin_folder


@cache
def application() -> QApplication:
    """Cached, because Qt's application must outlive every window and pixmap."""
    existing = QApplication.instance()
    if isinstance(existing, QApplication):
        return existing
    QCoreApplication.addLibraryPath(plugin_folder())
    return QApplication(["speller"])


def monitors() -> list[QScreen]:
    """Every monitor, in the order of their numbers. The main one is first."""
    application()
    return QGuiApplication.screens()


def find_monitor(wanted: str) -> QScreen | None:
    """The monitor that `[screen] monitor` gives by number or name, or None if it is not connected."""
    wanted = wanted.strip().casefold() or "1"
    for number, screen in enumerate(monitors(), 1):
        if wanted in (str(number), screen.name().casefold()):
            return screen
    return None


def choose_monitor(wanted: str) -> QScreen:
    """An unplugged monitor must not keep anybody from typing, so the main one stands in for it."""
    return find_monitor(wanted) or monitors()[0]


def monitor_warning(wanted: str) -> str:
    """Why the wanted monitor is not the one in use, or nothing."""
    if find_monitor(wanted):
        return ""
    connected = ", ".join(f"{number} ({screen.name()})" for number, screen in enumerate(monitors(), 1))
    return f"Monitor {wanted} is not connected, so the main one is used. Connected: {connected}."
