"""The child's half of a supervised process: it gets its job on standard input and ends when that closes.

The system closes the pipe however the parent dies, so no orphan is left even after kill -9.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import TypeVar

import msgspec

from decoder.errors import SpellerError

T = TypeVar("T")

_GRACE_S = 5.0


def run_child(job_type: type[T], work: Callable[[T, threading.Event], None]) -> None:
    """Call `work(job, stop)`. Its first line of output tells the parent that it is up."""
    stop = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stop.set())
    if not (line := sys.stdin.buffer.readline()):
        return
    threading.Thread(target=_watch_parent, args=(stop,), daemon=True).start()
    code = 0
    try:
        work(msgspec.json.decode(line, type=job_type), stop)
    except SpellerError as error:
        print(f"error: {error}".replace("\n", " "), flush=True)
        code = 1
    except BrokenPipeError:
        pass  # The parent died while this was starting.
    # Threads may still be inside liblsl, which does not survive the interpreter's shutdown.
    os._exit(code)


def _watch_parent(stop: threading.Event) -> None:
    if sys.platform == "win32":
        _wait_for_broken_pipe()
    else:
        os.read(sys.stdin.fileno(), 1)
    stop.set()
    time.sleep(_GRACE_S)
    os._exit(1)


def _wait_for_broken_pipe() -> None:
    """On Windows a blocked read of standard input can stall the loading of a DLL, so peek instead."""
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        try:
            while True:
                _winapi.PeekNamedPipe(msvcrt.get_osfhandle(sys.stdin.fileno()))
                time.sleep(0.2)
        except OSError:
            return
