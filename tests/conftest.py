import gc
import os
import sys
from pathlib import Path

import hypothesis
import pytest

from decoder.libraries import load_cpp_runtime

ROOT = Path(__file__).resolve().parents[1]
_USUAL_WAIT_S = 8

# Set before anything touches LSL, and inherited by every process that a test starts.
os.environ["LSLAPICFG"] = str(ROOT / "decoder" / "lsl" / "loopback.txt")
# Tests run side by side, where threads that wait by spinning only waste the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# Some containers set this, and then each of the many processes that tests start compiles the whole project again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# pytest-qt imports PyQt5 before any test has imported the speller.
load_cpp_runtime()

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
hypothesis.settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """Importing torch, SciPy and the rest makes a million lasting objects. Keep the collector from walking them."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    """Start every worker on its share of the live tests, which mostly wait, so that none is left for the end."""
    workers = getattr(config, "workerinput", {}).get("workercount", 1)
    if workers == 1:
        return
    live = sorted(filter(_waits_s, items), key=_waits_s, reverse=True)
    others = [item for item in items if not _waits_s(item)]
    shares = [[] for _ in range(workers)]
    for item in live:
        min(shares, key=lambda share: sum(map(_waits_s, share))).append(item)
    # xdist's worksteal cuts the list into equal runs, one a worker.
    left = len(items)
    for number, share in enumerate(shares):
        room = max(0, left // (workers - number) - len(share))
        share += others[:room]
        others, left = others[room:], left - len(share)
    items[:] = [item for share in shares for item in share]


def _waits_s(item):
    """Roughly how long the test waits in real time."""
    if mark := item.get_closest_marker("waits"):
        return mark.kwargs["seconds"]
    return _USUAL_WAIT_S if "rig" in item.fixturenames else 0


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("SPELLER_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"no real EEG in {folder}; set SPELLER_DATA")
    return folder


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Keep every test away from the user's own models, recordings and settings."""
    folder = tmp_path / "home"
    monkeypatch.setenv("SPELLER_HOME", str(folder))
    return folder


@pytest.fixture(scope="session")
def model():
    """Fitted to the simulated typist at its usual signal level."""
    from benchmarks.live_rig import simulated_model

    from speller.simulation.amplifier import Simulation

    return simulated_model(Simulation())


@pytest.fixture
def rig(tmp_path):
    from tests.support.rig import Rig

    with Rig(tmp_path) as rig:
        yield rig
