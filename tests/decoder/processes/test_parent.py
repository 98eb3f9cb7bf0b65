import subprocess
import sys

import psutil
from benchmarks.live_rig import wait_for

from tests.support.rig import gone, needs_signals

PARENT = """
import sys
from decoder.processes.parent import Child

child = Child("sleeper", None)
print(child.pid, flush=True)
sys.stdin.read()
"""


@needs_signals
def test_even_a_frozen_child_does_not_outlive_its_parent(tmp_path, monkeypatch):
    (tmp_path / "sleeper.py").write_text("import time; time.sleep(120)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", PARENT], start_new_session=True, **pipes) as parent:
        child = psutil.Process(int(parent.stdout.readline()))
        child.suspend()
        wait_for(lambda: child.status() == psutil.STATUS_STOPPED)
        parent.kill()
    assert wait_for(lambda: gone(child), "the child to end")
