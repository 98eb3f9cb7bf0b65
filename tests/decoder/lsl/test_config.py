import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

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


ONLY_IPV6 = "ip link set lo up && ip link add v0 type veth peer v1 && ip link set v0 up && ip link set v1 up"
FIND_OWN_STREAM = """
import pylsl
outlet = pylsl.StreamOutlet(pylsl.StreamInfo("own", "Test", source_id="x"))
print(len(pylsl.resolve_byprop("name", "own", timeout=5)))
"""


def test_streams_are_found_on_a_computer_whose_interfaces_have_only_ipv6():
    isolated = ["unshare", "--map-root-user", "--net", "sh", "-c"]
    if not shutil.which("unshare") or subprocess.run([*isolated, ONLY_IPV6], capture_output=True).returncode:
        pytest.skip("needs a network namespace of its own")
    script = f'{ONLY_IPV6} && ip address add fd00::1/64 dev v0 nodad && "$0" -c "$1"'
    done = subprocess.run([*isolated, script, sys.executable, FIND_OWN_STREAM], capture_output=True, text=True)
    assert done.stdout == "1\n"
