import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support.rig import speller_json, speller_process

ROOT = Path(__file__).parents[1]
PACKAGES = ("calibration", "decoder", "speller")


@pytest.mark.waits(seconds=30)
def test_the_wheel_holds_every_file_and_runs_the_demo_outside_the_checkout(tmp_path):
    source, installed = tmp_path / "source", tmp_path / "installed"
    for package in PACKAGES:
        shutil.copytree(ROOT / package, source / package, ignore=shutil.ignore_patterns("__pycache__"))
    files = {path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()}
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools.build_meta import build_wheel; build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert files <= set(wheel.namelist())
        wheel.extractall(installed)

    quick = "flash.pause_s = 0.5\nkeyboard.reading_s = 0\nlanguage.neural = false"
    (tmp_path / "config.toml").write_text(f"{quick}\nstopping.threshold = 0.999")
    environment = os.environ | {"PYTHONPATH": str(installed)}
    result = speller_json("demo", "--text", "hi", "--headless", run=speller_process, cwd=tmp_path, env=environment)
    assert (result["typed"], result["expected"]) == ("HI", "HI")
    assert result["bits_per_min"] is not None
    assert all(selection["flashes"] >= 12 for selection in result["selections"])
