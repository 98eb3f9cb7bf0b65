"""Looking at a real window's pixels."""

from contextlib import closing, contextmanager
from string import ascii_uppercase

import numpy as np
from PyQt5.QtGui import QGuiApplication, QImage

from decoder.settings import ScreenSettings
from speller.display.view import KeyboardView
from speller.ui import open_window

BOARD = KeyboardView((*ascii_uppercase, *"123456789 "), 6)


class Steps:
    """An activity that shows these views `every` seconds apart, and keeps a log of what the window did."""

    wake_fd = None

    def __init__(self, *views, every=0.0):
        self.waiting, self.every = list(views), every
        self.view, self.due, self.finished = views[0], None, False
        self.log = []

    def tick(self, now):
        self.log.append(("tick", now))
        if self.due is None or now >= self.due:
            self.due = (self.due or now) + self.every
            self.view = self.waiting.pop(0)
            self.finished = not self.waiting
        return self.due

    def shown(self, time):
        self.log.append(("shown", time))

    def press(self, key):
        self.log.append(("press", key))
        self.finished = key == "quit"


def pane():
    [visible] = [window for window in QGuiApplication.topLevelWindows() if window.isVisible()]
    return visible


def pixels():
    """[height, width, (red, green, blue)], read back from the screen."""
    image = pane().screen().grabWindow(pane().winId(), 0, 0, pane().width(), pane().height()).toImage()
    image = image.convertToFormat(QImage.Format_RGBA8888)
    values = np.frombuffer(image.constBits().asstring(image.byteCount()), np.uint8)
    return values.reshape(image.height(), image.width(), 4)[..., :3].astype(int)


@contextmanager
def camera(size=(1280, 720), **settings):
    """Yield a function that shows a view and returns its pixels."""
    with closing(open_window(ScreenSettings(fullscreen=False, **settings))) as window:
        pane().setGeometry(0, 0, *size)
        QGuiApplication.processEvents()

        def photograph(view):
            window.run(Steps(view))
            return pixels()

        yield photograph


def changed(before, after):
    return (before != after).any(axis=2)


def area(rect):
    return np.s_[rect.top() : rect.bottom() + 1, rect.left() : rect.right() + 1]


def share_of(colour, picture):
    return (picture == list(bytes.fromhex(colour[1:]))).all(axis=-1).mean()
