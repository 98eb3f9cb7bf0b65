import os
import sys
import time

import pytest


def install_program(folder, name, script):
    """Put a shell script in the place of one of the system's programs."""
    if sys.platform != "linux":
        pytest.skip("stands in for Linux programs")
    path = folder / name
    path.write_text(f"#!/bin/sh\nPATH={os.defpath}\n{script}\n")
    path.chmod(0o755)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)
