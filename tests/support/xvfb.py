import os
import shutil
from contextlib import contextmanager

import pytest
from benchmarks.flash_timing import virtual_display


@contextmanager
def xvfb_environment(width=1280, height=720, monitors=1):
    """Yield the environment in which a child process opens real windows on a virtual screen of its own."""
    if shutil.which("Xvfb") is None:
        pytest.skip("Xvfb is not installed")
    with virtual_display(width, height, monitors) as display:
        desktop = ("WAYLAND_DISPLAY", "DBUS_SESSION_BUS_ADDRESS")
        inherited = {name: value for name, value in os.environ.items() if name not in desktop}
        yield inherited | {"DISPLAY": display, "QT_QPA_PLATFORM": "xcb"}
