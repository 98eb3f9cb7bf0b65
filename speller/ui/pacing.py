"""Waiting for a deadline to a fraction of a millisecond while Qt's events are served."""

import select
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pylsl import local_clock
from PyQt5.QtCore import QCoreApplication, QEventLoop, QSocketNotifier, Qt, QTimer

# Qt's timers count whole milliseconds. A plain sleep takes over from them, and then a watch on the clock.
_SLEEP_S = 0.002
_SPIN_S = 0.0007
# Python's signal handlers wait while Qt sleeps.
_LONGEST_SLEEP_S = 0.05
_PHASE_KEEPS_S = 1.0


@contextmanager
def signals_deferred() -> Iterator[None]:
    """Run Ctrl-C and SIGTERM handlers afterwards: PyQt aborts the process if one raises inside an event handler."""
    caught: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: handler for number in numbers if callable(handler := signal.getsignal(number))}
    for number in handlers:
        signal.signal(number, lambda received, _: caught.append(received))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for received in caught:
            signal.raise_signal(received)


def wait_until(deadline: float, wake_fd: int | None, interrupted: Callable[[], bool]) -> bool:
    """Serve events until the deadline and return True, or False if `wake_fd` or `interrupted` ends the wait early."""
    timer = QTimer()
    timer.setTimerType(Qt.TimerType.PreciseTimer)
    # Neither needs a slot: it is enough that they wake the event loop.
    notifier = None if wake_fd is None else QSocketNotifier(wake_fd, QSocketNotifier.Type.Read)  # type: ignore[arg-type]
    try:
        while True:
            sleep_ms = int(1e3 * max(0, min(deadline - _SLEEP_S - local_clock(), _LONGEST_SLEEP_S)))
            timer.start(sleep_ms)
            with signals_deferred():
                QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
            if deadline - local_clock() < _SLEEP_S + 1e-3:
                break
            if interrupted() or (wake_fd is not None and select.select([wake_fd], [], [], 0)[0]):
                return False
    finally:
        timer.stop()
        if notifier is not None:
            notifier.setEnabled(False)
    if (rest := deadline - _SPIN_S - local_clock()) > 0:
        time.sleep(rest)
    while local_clock() < deadline:
        pass
    return True


def swap_lead(deadline: float, last_swap: float, frame_s: float) -> float:
    """How long before `deadline` to start painting, so that the swap falls on the refresh nearest to it."""
    since = deadline - last_swap
    if not 0 <= since < _PHASE_KEEPS_S:
        return frame_s / 2
    refresh = max(1, round(since / frame_s)) * frame_s
    return since - refresh + 0.6 * frame_s
