"""Whether a window can be opened. Qt aborts the process when it cannot, so a child process tries first."""

import ctypes
import importlib.util
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

# What PyQt5's wheel needs from a Linux system, and the Debian or Ubuntu package that has it.
SYSTEM_LIBRARIES = {
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libXext.so.6": "libxext6",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xinerama.so.0": "libxcb-xinerama0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
_TIMEOUT_S = 30
_NO_FONTS = 78
_TRIAL = f"""
import os, sys
from PyQt5.QtCore import QCoreApplication, QtFatalMsg, qInstallMessageHandler
from PyQt5.QtGui import QFontDatabase, QGuiApplication

def report(kind, context, message):
    os.write(2, message.encode() + b"\\n")
    if kind == QtFatalMsg:
        os._exit(1)  # Before Qt aborts, which would leave a core dump or a crash dialog.

qInstallMessageHandler(report)
QCoreApplication.addLibraryPath(sys.argv[1])
application = QGuiApplication(["speller"])
os._exit(0 if QFontDatabase().families() or application.platformName() == "offscreen" else {_NO_FONTS})
"""


def plugin_folder() -> str:
    """Where PyQt5's wheel keeps Qt's plugins. PyQt5 tells Qt this in Latin-1, which turns other letters into "?"."""
    package = importlib.util.find_spec("PyQt5")
    return str(Path(package.origin).parent / "Qt5" / "plugins") if package and package.origin else ""


def display_problem() -> str | None:
    """Return why no window can be opened, with the remedy, or None if one can."""
    screen = tuple(os.environ.get(name, "") for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"))
    if sys.platform not in ("win32", "darwin") and not any(screen):
        return "There is no display: neither DISPLAY nor WAYLAND_DISPLAY is set."
    return _try_qt(screen)


@cache
def _try_qt(screen: tuple[str, ...]) -> str | None:
    """`screen` only keys the cache: the child reads the same values from its environment."""
    command = [sys.executable, "-P", "-c", _TRIAL, plugin_folder()]
    try:
        trial = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_TIMEOUT_S)
    except subprocess.TimeoutExpired:
        return f"The display did not answer in {_TIMEOUT_S} s. Start the speller from the desktop that it should use."
    if trial.returncode == 0:
        return None
    if trial.returncode == _NO_FONTS:
        return "No font is installed. On Debian or Ubuntu: sudo apt-get install fonts-dejavu-core"
    if sys.platform == "linux" and (packages := _missing_packages()):
        return f"Qt's system libraries are missing. On Debian or Ubuntu: sudo apt-get install {' '.join(packages)}"
    lines = trial.stderr.decode(errors="replace").strip().splitlines() or ["no reason given"]
    if lines[0].startswith("Traceback"):
        return f"PyQt5 does not load ({lines[-1]}). Install it again."
    return f"Qt cannot open the display ({lines[0].strip()}). Check DISPLAY and QT_QPA_PLATFORM."


def _missing_packages() -> list[str]:
    missing = []
    for library, package in SYSTEM_LIBRARIES.items():
        try:
            ctypes.CDLL(library)
        except OSError:
            missing.append(package)
    return missing
