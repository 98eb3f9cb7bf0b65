import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import PyQt5
import pytest
from pylsl import local_clock
from PyQt5.QtCore import QPoint, Qt, QTimer
from PyQt5.QtGui import QCloseEvent, QGuiApplication
from PyQt5.QtTest import QTest

from decoder.settings import ScreenSettings
from speller.display.view import SignalView
from speller.ui import open_window
from tests.support.screens import BOARD, Steps, changed, pane, pixels
from tests.support.xvfb import xvfb_environment

LIT = replace(BOARD, lit=frozenset(range(6)))
FOR_EVER = 3600


@pytest.fixture
def window():
    with closing(open_window(ScreenSettings())) as window:
        yield window


def test_each_view_is_on_screen_when_it_is_stamped_and_before_the_next_tick(window):
    pictures = []

    class Watching(Steps):
        def shown(self, time):
            super().shown(time)
            assert began < time <= local_clock()
            pictures.append(pixels())

    began = local_clock()
    activity = Watching(BOARD, LIT, LIT, BOARD, every=0.02)
    window.run(activity)
    assert [changed(pictures[0], picture).any() for picture in pictures] == [False, True, False]
    assert activity.log[-1][0] == "shown"
    ticks = [time for event, time in activity.log if event == "tick"]
    assert ticks == sorted(ticks)
    assert len(ticks) <= 6
    assert local_clock() - began > 0.055


def test_a_readable_socket_ends_the_wait(window):
    class Listening(Steps):
        def tick(self, now):
            try:
                self.finished = ours.recv(1) == b"!"
            except BlockingIOError:
                QTimer.singleShot(10, lambda: theirs.send(b"!"))
            return now + FOR_EVER

    ours, theirs = socket.socketpair()
    with ours, theirs:
        ours.setblocking(False)
        activity = Listening(BOARD)
        activity.wake_fd = ours.fileno()
        window.run(activity)
    assert activity.finished


@pytest.mark.parametrize("method", ["tick", "shown", "press"])
def test_exceptions_propagate_and_the_window_lives_on(window, method):
    activity = Steps(BOARD, BOARD, every=FOR_EVER)
    setattr(activity, method, lambda _: 1 / 0)
    QTest.keyClick(pane(), Qt.Key_P)
    with pytest.raises(ZeroDivisionError):
        window.run(activity)
    window.run(after := Steps(LIT))
    assert after.log[-1][0] == "shown"


def test_closing_the_window_asks_to_quit(window):
    activity = Steps(BOARD, BOARD, every=FOR_EVER)
    QTimer.singleShot(0, lambda: QGuiApplication.sendEvent(pane(), QCloseEvent()))
    window.run(activity)
    assert ("press", "quit") in activity.log
    assert pane().isVisible()


def test_full_screen_hides_the_cursor_and_copy_reaches_the_clipboard(window):
    window.copy("<b>HELLO</b>")
    assert QGuiApplication.clipboard().text() == "<b>HELLO</b>"
    assert pane().cursor().shape() == Qt.BlankCursor
    assert pane().geometry() == pane().screen().geometry()


@pytest.mark.parametrize("view", [BOARD, SignalView("Signal check")])
def test_the_cap_can_be_called_off_without_a_keyboard(view):
    with closing(open_window(ScreenSettings(), take_focus=False)) as window:
        window.run(Steps(view))
        corner = QPoint(pane().width() - 30, pane().height() - 8)
        for place in (corner, QPoint(100, 100)):
            QTest.mouseClick(pane(), Qt.LeftButton, pos=place)
        window.run(steps := Steps(view))
    assert [key for event, key in steps.log if event == "press"] == ["cap-off", "continue"]


def test_a_window_that_takes_no_keys_never_fills_the_screen():
    with closing(open_window(ScreenSettings(fullscreen=True), take_focus=False)):
        assert pane().width() < pane().screen().geometry().width()
        assert pane().flags() & Qt.WindowStaysOnTopHint


@pytest.fixture(scope="module")
def x11():
    with xvfb_environment(monitors=2) as environment:
        yield environment


@contextmanager
def child(environment, code):
    """Run code that has `window(**settings)` and the test helpers to hand, on a real X server."""
    start = """
import signal, sys
from dataclasses import replace
from tests.support.screens import *
LIT = replace(BOARD, lit=frozenset(range(6)))
def window(take_focus=True, **settings):
    return open_window(ScreenSettings(**settings), take_focus=take_focus)
class Waiting(Steps):
    def shown(self, time): print("ready")
    def press(self, key): print(key)
"""
    command = [sys.executable, "-u", "-c", start + code]
    root = Path(__file__).parents[3]
    with subprocess.Popen(command, env=environment, cwd=root, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, lambda: process.stdout.readline().strip()
        finally:
            process.kill()


needs_xdotool = pytest.mark.skipif(not shutil.which("xdotool"), reason="xdotool is not installed")


@needs_xdotool
def test_the_carers_keys_reach_the_window_even_under_one_that_takes_no_focus(x11):
    waiting = "window({}).run(Waiting(BOARD, BOARD, every=3600))"
    with child(x11, waiting.format("")) as (_, hear):
        assert hear() == "ready"
        subprocess.run(["xdotool", "mousemove", "600", "300", "click", "1"], env=x11, check=True)
        assert hear() == "continue"
        with child(x11, waiting.format("take_focus=False")) as (_, hear_other):
            assert hear_other() == "ready"
            subprocess.run(["xdotool", "key", "q", "p", "space", "Return", "Escape", "ctrl+q"], env=x11, check=True)
            assert [hear() for _ in range(7)] == ["other", "pause", "pause", "continue", "quit", "other", "quit"]
            subprocess.run(["xdotool", "key", "c", "s", "ctrl+n"], env=x11, check=True)
            assert [hear() for _ in range(4)] == ["cap-off", "sound-test", "other", "new-message"]


def test_a_window_opens_on_the_chosen_monitor_even_from_a_folder_named_outside_latin_1(x11, tmp_path):
    (folder := tmp_path / "Наташа").mkdir()
    (folder / "PyQt5").symlink_to(Path(PyQt5.__file__).parent)
    code = """
import PyQt5
print(PyQt5.__file__)
for monitor in ("2", "", "unplugged"):
    shown = window(monitor=monitor)
    print(QGuiApplication.screens().index(pane().screen()), pane().isExposed())
    shown.close()
"""
    search_path = os.pathsep.join([str(folder), x11.get("PYTHONPATH", "")])
    with child(x11 | {"PYTHONPATH": search_path}, code) as (_, hear):
        assert "Наташа" in hear()
        assert [hear() for _ in range(3)] == ["1 True", "0 True", "0 True"]


@pytest.mark.parametrize(
    ("number", "exception"), [(signal.SIGINT, "KeyboardInterrupt"), (signal.SIGTERM, "SystemExit")]
)
def test_signal_handlers_get_to_run(x11, number, exception):
    code = """
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGTERM, lambda *_: sys.exit())
try:
    window().run(Waiting(BOARD, BOARD, every=3600))
except BaseException as error:
    print(type(error).__name__)
"""
    with child(x11, code) as (process, hear):
        assert hear() == "ready"
        process.send_signal(number)
        assert hear() == exception
        assert process.wait() == 0


def test_opengl_draws_the_same_picture_and_is_given_up_when_swaps_stall(x11):
    code = """
import time
from PyQt5.QtGui import QOpenGLContext
def show(display, *views):
    display.run(Steps(*views, every=0.02))
    return pane().surfaceType() == pane().OpenGLSurface, pixels()
software = window(vsync="auto")
opengl, expected = show(software, BOARD, LIT)
print(opengl)
software.close()
import speller.ui.window
usual, speller.ui.window._STALLED_SWAPS = speller.ui.window._STALLED_SWAPS, 1000  # However busy this machine is.
synced = window(vsync="on")
opengl, picture = show(synced, BOARD, LIT)
print(opengl, changed(expected, picture).any())
speller.ui.window._STALLED_SWAPS = usual
QOpenGLContext.swapBuffers = lambda *_: time.sleep(0.1)
opengl, picture = show(synced, BOARD, LIT, BOARD, LIT)
print(opengl, changed(expected, picture).any())
"""
    with child(x11, code) as (process, hear):
        assert hear() == "False"
        with_opengl = hear()
        if with_opengl == "False False":
            pytest.skip("this X server has no OpenGL")
        assert (with_opengl, hear()) == ("True False", "False False")
        assert process.wait() == 0
