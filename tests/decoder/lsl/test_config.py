import os
import subprocess
import sys
from pathlib import Path

import decoder

SESSION = """
import pylsl
from decoder.lsl.config import configure_lsl
configure_lsl()
print(pylsl.StreamOutlet(pylsl.StreamInfo("config-test", "Test", source_id="x")).get_info().session_id())
"""


def test_a_labs_own_configuration_wins_and_liblsl_stays_quiet(tmp_path):
    loopback = (Path(decoder.__file__).parent / "lsl" / "loopback.txt").read_text().partition("[log]")[0]
    (path := tmp_path / "lab.cfg").write_text(f"{loopback}SessionID = ward-7\n")
    done = subprocess.run(
        [sys.executable, "-c", SESSION], env=os.environ | {"LSLAPICFG": str(path)}, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("ward-7\n", "")
