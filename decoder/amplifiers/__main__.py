"""A headset's driver as a child process, so that a crash or a hang in a vendor's library cannot stop the typing."""

import os
import sys
import threading

from decoder.amplifiers.driver import DriverJob, stream_headset
from decoder.lsl.config import configure_lsl
from decoder.processes.child import run_child


def _drive(job: DriverJob, stop: threading.Event) -> None:
    _silence_native_output()
    configure_lsl(job.discovery)
    stream_headset(job.amplifier, stop, on_streaming=lambda: print("streaming", flush=True))


def _silence_native_output() -> None:
    """Keep standard output for Python alone: the parent would take a vendor library's chatter for the greeting."""
    native = sys.stdout.fileno()
    sys.stdout = os.fdopen(os.dup(native), "w", encoding="utf-8")
    os.dup2(os.open(os.devnull, os.O_WRONLY), native)


if __name__ == "__main__":
    run_child(DriverJob, _drive)
