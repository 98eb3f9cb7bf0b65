"""Keeping the window's process alive. A crash in a graphics driver, or a lack of memory, raises no exception."""

import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress

# Chosen: a window that cannot last this long would only flicker in front of the typist if it were tried for ever.
_STEADY_S = 120.0
_MOST_CRASHES = 3
# Windows ends a crashed process with a status from here up.
_FIRST_WINDOWS_FAULT = 0xC0000000
# The one among them that means that its console was closed.
_CONTROL_C_EXIT = 0xC000013A
_ASKED_TO_END = ("SIGINT", "SIGTERM", "SIGHUP")
_CLOSING_S = 20.0


def supervise(command: Sequence[str]) -> int | None:
    """Run the command, and again after a crash. Return its exit code, or None if it keeps crashing."""
    crashes = 0
    while crashes < _MOST_CRASHES:
        began = time.monotonic()
        code = _run(command)
        if not _is_crash(code):
            return code
        crashes = 1 if time.monotonic() - began > _STEADY_S else crashes + 1
    return None


def _run(command: Sequence[str]) -> int:
    # In a session of its own it is interrupted once, from here, and outlives a terminal that is closed.
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, start_new_session=True) as window:
        try:
            return window.wait()
        except KeyboardInterrupt:
            # On Windows it has had the Ctrl-C too, and `terminate` would give it no time to close its files.
            if sys.platform != "win32":
                window.terminate()
            with suppress(subprocess.TimeoutExpired):
                window.wait(_CLOSING_S)
            window.kill()
            raise


def _is_crash(code: int) -> bool:
    if code < 0:
        return -code not in (getattr(signal, name, None) for name in _ASKED_TO_END)
    return code >= _FIRST_WINDOWS_FAULT and code != _CONTROL_C_EXIT
