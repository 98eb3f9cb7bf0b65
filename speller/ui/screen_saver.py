"""Keeps the screen on. A typist who touches nothing looks idle to the computer."""

import ctypes
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_CONTINUOUS, _DISPLAY_REQUIRED, _SYSTEM_REQUIRED = 0x80000000, 0x2, 0x1
_SERVICE = "org.freedesktop.ScreenSaver"


@contextmanager
def screen_kept_on() -> Iterator[None]:
    """Each system drops the request by itself if this process dies."""
    if sys.platform == "win32":
        set_state = ctypes.windll.kernel32.SetThreadExecutionState
        set_state(ctypes.c_uint(_CONTINUOUS | _DISPLAY_REQUIRED | _SYSTEM_REQUIRED))
        yield
        set_state(ctypes.c_uint(_CONTINUOUS))
    elif sys.platform == "darwin":
        with subprocess.Popen(["/usr/bin/caffeinate", "-di", "-w", str(os.getpid())]) as keeper:
            yield
            keeper.terminate()
    elif address := os.environ.get("DBUS_SESSION_BUS_ADDRESS"):
        from PyQt5.QtDBus import QDBus, QDBusConnection, QDBusMessage

        # The request lasts as long as the connection that made it.
        bus = QDBusConnection.connectToBus(address, __name__)
        request = QDBusMessage.createMethodCall(_SERVICE, "/org/freedesktop/ScreenSaver", _SERVICE, "Inhibit")
        request.setArguments(["Speller", "Someone is typing"])
        bus.call(request, QDBus.CallMode.Block, 500)
        yield
        QDBusConnection.disconnectFromBus(__name__)
    else:
        yield
