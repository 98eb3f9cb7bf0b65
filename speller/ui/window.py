"""The window: it drives an activity by its deadlines and stamps each view as it reaches the screen."""

import math
import statistics
from collections import deque
from contextlib import ExitStack

from pylsl import local_clock
from PyQt5.QtCore import QEvent, QPointF, QRect, Qt
from PyQt5.QtGui import QKeyEvent, QMouseEvent, QScreen, QWindow

from decoder.settings import ScreenSettings
from speller.display.view import Activity, CarerKey, KeyboardView, MessageView, SignalView, View
from speller.ui.application import application, choose_monitor
from speller.ui.drawing import Tile
from speller.ui.keyboard_screen import KeyboardScreen
from speller.ui.message_screen import MessageScreen
from speller.ui.pacing import signals_deferred, swap_lead, wait_until
from speller.ui.screen_saver import screen_kept_on
from speller.ui.signal_screen import SignalScreen
from speller.ui.surfaces import OpenGLSurface, RasterSurface, opengl_context, pixel_size

_SHORTCUTS: dict[int, CarerKey] = {
    Qt.Key.Key_Escape: "quit",
    Qt.Key.Key_P: "pause",
    Qt.Key.Key_Space: "pause",
    Qt.Key.Key_Return: "continue",
    Qt.Key.Key_Enter: "continue",
    Qt.Key.Key_C: "cap-off",
    Qt.Key.Key_S: "sound-test",
}
_CONTROL_SHORTCUTS: dict[int, CarerKey] = {Qt.Key.Key_Q: "quit", Qt.Key.Key_N: "new-message"}
_APPEAR_S = 3.0
# In full screen the pointer shows for this long after it moves, so that the footer can be clicked.
_POINTER_S = 3.0
_LONGEST_LEAD_S = 0.003
# This many swaps in a row, each slower than this many frames, and OpenGL is given up.
_STALLED_SWAPS = 3
_STALLED_FRAMES = 4


class _Pane(QWindow):
    """Only notes what happens, so that none of the program's logic runs, or raises, inside Qt."""

    def __init__(self, presses: deque[CarerKey | QPointF], screen: QScreen) -> None:
        super().__init__(screen)
        self.presses = presses
        self.damaged = True
        self.pointer_moved = -math.inf

    def event(self, event: QEvent | None) -> bool:
        assert event is not None
        if event.type() == QEvent.Type.Close:
            self.presses.append("quit")
            event.ignore()
            return True
        if event.type() in (QEvent.Type.Expose, QEvent.Type.Resize):
            self.damaged = True
        elif isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonPress:
            # Qt turns a touch that nothing handles into this too.
            self.presses.append(event.localPos() * self.devicePixelRatio())
        elif event.type() == QEvent.Type.MouseMove:
            self.pointer_moved = local_clock()
        elif isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and not event.isAutoRepeat():
            with_control = event.modifiers() & Qt.KeyboardModifier.ControlModifier
            self.presses.append((_CONTROL_SHORTCUTS if with_control else _SHORTCUTS).get(event.key(), "other"))
        return super().event(event)


class Window:
    """Implements `speller.display.view.Display`."""

    def __init__(self, settings: ScreenSettings, *, take_focus: bool) -> None:
        self._application = application()
        self._settings, self._take_focus = settings, take_focus
        self._keyboard = KeyboardScreen(settings, hints=take_focus)
        self._signal = SignalScreen(hints=take_focus)
        self._message = MessageScreen(hints=take_focus)
        # Keys, and the device pixels of clicks.
        self._presses: deque[CarerKey | QPointF] = deque()
        self._view: View = MessageView("")
        self._now = self._last_swap = -math.inf
        self._stalled_swaps = 0
        self._flash_costs: deque[float] = deque(maxlen=15)
        self._cleanup = ExitStack()
        on_a_screen = self._application.platformName() != "offscreen"
        self._open(vsync=on_a_screen and settings.vsync != "off")
        if on_a_screen:
            self._cleanup.enter_context(screen_kept_on())

    @property
    def frame_s(self) -> float:
        screen = self._pane.screen()
        rate = screen.refreshRate() if screen else 0
        return 1 / rate if 20 <= rate <= 1000 else 1 / 60

    def run(self, activity: Activity) -> None:
        drawn: View | None = None
        while not activity.finished:
            while self._presses and not activity.finished:
                activity.press(self._as_key(self._presses.popleft()))
            self._update_pointer()
            started = local_clock()
            self._now = max(self._now, started)
            deadline = activity.tick(self._now)
            if activity.view is not drawn:
                self._view = drawn = activity.view
                shown = self._present()
                activity.shown(shown)
                if isinstance(drawn, KeyboardView) and drawn.lit:
                    self._flash_costs.append(shown - started)
            elif self._pane.damaged:
                self._present()
            if activity.finished:
                break
            start = deadline - self._lead(deadline)
            if wait_until(start, activity.wake_fd, lambda: bool(self._presses) or self._pane.damaged):
                # Slightly ahead of the clock: it is when what is painted now will appear.
                self._now = max(self._now, deadline)

    def copy(self, text: str) -> None:
        if clipboard := self._application.clipboard():
            clipboard.setText(text)

    def close(self) -> None:
        self._cleanup.close()
        with signals_deferred():
            self._pane.destroy()
            self._application.processEvents()

    def _as_key(self, press: CarerKey | QPointF) -> CarerKey:
        if not isinstance(press, QPointF):
            return press
        if isinstance(self._view, MessageView):
            return self._message.clicked_key(press, pixel_size(self._pane))
        screen = self._keyboard if isinstance(self._view, KeyboardView) else self._signal
        return screen.clicked_key(press, pixel_size(self._pane))

    def _update_pointer(self) -> None:
        fullscreen = self._settings.fullscreen and self._take_focus
        hidden = fullscreen and local_clock() - self._pane.pointer_moved > _POINTER_S
        shape = Qt.CursorShape.BlankCursor if hidden else Qt.CursorShape.ArrowCursor
        if self._pane.cursor().shape() != shape:
            self._pane.setCursor(shape)

    def _lead(self, deadline: float) -> float:
        """How early to start, so that a view reaches the screen at its deadline."""
        if isinstance(self._surface, OpenGLSurface):
            return swap_lead(deadline, self._last_swap, self.frame_s)
        return min(statistics.median_low(self._flash_costs or [0.0]), _LONGEST_LEAD_S)

    def _open(self, vsync: bool) -> None:
        with signals_deferred():
            self._pane = pane = _Pane(self._presses, choose_monitor(self._settings.monitor))
            context = opengl_context(hardware_only=self._settings.vsync == "auto") if vsync else None
            self._surface = OpenGLSurface(pane, context) if context else RasterSurface(pane)
            self._place(pane)
            pane.setVisible(True)
        wait_until(local_clock() + _APPEAR_S, None, pane.isExposed)
        if self._take_focus:
            with signals_deferred():
                pane.requestActivate()
        self._present()

    def _place(self, pane: QWindow) -> None:
        pane.setTitle("Speller")
        pane.setMinimumWidth(480)
        pane.setMinimumHeight(320)
        if not self._take_focus:
            pane.setFlag(Qt.WindowType.WindowDoesNotAcceptFocus)
            pane.setFlag(Qt.WindowType.WindowStaysOnTopHint)
            pane.setProperty("_q_showWithoutActivating", True)
        screen = pane.screen()
        assert screen is not None
        # On top, deaf to keys and full screen too, it would leave the carer no way out.
        if self._settings.fullscreen and self._take_focus:
            # The geometry too, for a display with no window manager to honour the state.
            pane.setGeometry(screen.geometry())
            pane.setWindowState(Qt.WindowState.WindowFullScreen)
            self._update_pointer()
        else:
            room = screen.availableGeometry()
            width = round((0.8 if self._take_focus else 0.6) * min(room.width(), room.height() * 16 / 9))
            place = QRect(0, 0, width, width * 9 // 16)
            place.moveCenter(room.center())
            pane.setGeometry(place)

    def _tiles(self) -> list[Tile]:
        size = pixel_size(self._pane)
        if isinstance(self._view, KeyboardView):
            return self._keyboard.tiles(self._view, size)
        if isinstance(self._view, SignalView):
            return self._signal.tiles(self._view, size)
        return self._message.tiles(self._view, size)

    def _present(self) -> float:
        """Put the view on the screen, and return when it got there."""
        damaged, self._pane.damaged = self._pane.damaged, False
        if not self._pane.isExposed():
            return local_clock()
        tiles = self._tiles()
        if isinstance(self._surface, RasterSurface):
            self._surface.present(tiles, everything=damaged)
            return local_clock()
        started = local_clock()
        swapped = self._surface.present(tiles)
        self._last_swap = local_clock()
        stalled = self._last_swap - started > _STALLED_FRAMES * self.frame_s
        self._stalled_swaps = self._stalled_swaps + 1 if stalled else 0
        if swapped and self._stalled_swaps < _STALLED_SWAPS:
            return self._last_swap
        with signals_deferred():
            self._pane.destroy()
        self._open(vsync=False)
        return self._last_swap if swapped else local_clock()
