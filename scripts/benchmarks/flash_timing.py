"""A virtual screen on which flashes can be timed."""

import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager

from decoder.errors import SpellerError


@contextmanager
def virtual_display(width: int = 1280, height: int = 720, monitors: int = 1) -> Iterator[str]:
    """Start Xvfb on a free display number, and yield the value for DISPLAY once it takes clients."""
    if shutil.which("Xvfb") is None:
        raise SpellerError("Xvfb is not installed. On Debian or Ubuntu: sudo apt-get install xvfb")
    reading, writing = os.pipe()
    # Without -noreset the server restarts, refusing clients meanwhile, each time its last client leaves.
    options = ["-displayfd", str(writing), "-nolisten", "tcp", "-noreset"]
    for screen in range(monitors):
        options += ["-screen", str(screen), f"{width}x{height}x24"]
    with subprocess.Popen(["Xvfb", *options], pass_fds=[writing], stderr=subprocess.DEVNULL) as server:
        try:
            os.close(writing)
            with open(reading) as announcement:
                number = announcement.readline().strip()
            if not number:
                raise SpellerError("Xvfb did not start. Run it by hand to see why.")
            yield f":{number}"
        finally:
            server.terminate()
