import ctypes
import importlib
import os
import platform
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from decoder import libraries
from decoder.errors import SpellerError
from decoder.libraries import load_cpp_runtime, load_library, loading_problem
from speller.runs.calibrating import record
from speller.runs.messages import explain
from speller.ui.probe import plugin_folder
from tests.support.rig import refusal, speller_process

OLD_RUNTIME = "[WinError 1114] A dynamic link library (DLL) initialization routine failed. Error loading c10.dll"


@pytest.fixture
def broken(tmp_path, monkeypatch):
    """Return a function that puts a library in place whose import raises, as on another system."""

    def broken(name, error, system):
        (tmp_path / f"{name}.py").write_text(f"raise {error!r}")
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.delitem(sys.modules, name, raising=False)
        monkeypatch.setattr(libraries, "sys", SimpleNamespace(platform=system))

    return broken


def test_torch_without_a_current_cpp_runtime_names_it(broken):
    broken("torch", OSError(OLD_RUNTIME), "win32")
    with pytest.raises(SpellerError, match=r"^torch.*WinError 1114.*\n.*Visual C\+\+ Redistributable.*$"):
        load_library("torch")


def test_a_torch_that_does_not_load_is_named_before_the_calibration_and_the_disk_is_not_blamed(broken, tmp_path):
    broken("torch", OSError(OLD_RUNTIME), "win32")
    # With no station, any attempt to flash would fail in another way.
    with pytest.raises(SpellerError, match="Redistributable"):
        record(None, None, tmp_path, 0.0)
    with pytest.raises(OSError, match="WinError") as raised:
        importlib.import_module("torch")
    assert "Redistributable" in explain(raised.value)


def test_a_command_names_a_liblsl_that_does_not_load(tmp_path):
    (junk := tmp_path / "liblsl").write_text("not a library")
    assert refusal("check", run=speller_process, env=os.environ | {"PYLSL_LIB": str(junk)}).startswith("LSL")


@pytest.mark.parametrize(("glibc", "remedy"), [("2.31", "this Linux has 2.31"), ("2.35", "Install it again")])
def test_an_old_glibc_is_named_when_pylsl_has_no_liblsl(broken, monkeypatch, glibc, remedy):
    broken("pylsl", RuntimeError("LSL binary library file was not found. Please make sure\nthat"), "linux")
    monkeypatch.setattr(platform, "libc_ver", lambda: ("glibc", glibc))
    with pytest.raises(RuntimeError) as raised:
        importlib.import_module("pylsl")
    cause, advice = loading_problem(raised.value).splitlines()
    assert cause.endswith("(LSL binary library file was not found).")
    assert remedy in advice


def test_an_absent_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(ImportError) as raised:
        importlib.import_module("torch")
    assert "pip install torch" in loading_problem(raised.value)


def test_an_error_from_a_library_that_did_load_is_not_explained_away():
    with pytest.raises(TypeError) as raised:
        load_library("pylsl").resolve_streams("soon")
    assert loading_problem(raised.value) is None


def test_windows_loads_the_systems_cpp_runtime_and_goes_on_without_one(monkeypatch):
    asked = []

    def absent(name):
        asked.append(name)
        raise FileNotFoundError(name)

    monkeypatch.setattr(libraries, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(ctypes, "CDLL", absent)
    load_cpp_runtime()
    assert "msvcp140.dll" in asked


def test_the_cpp_runtime_is_loaded_before_qt():
    code = "import sys, decoder.libraries as libraries\n"
    code += "libraries.load_cpp_runtime = lambda: print('Qt is loaded:', 'PyQt5' in sys.modules)\n"
    code += "import speller.ui.probe, PyQt5"
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "Qt is loaded: False\n"
    )


@pytest.mark.parametrize(("liblsl_loads", "code", "lines"), [(True, 0, 0), (False, 1, 2)])
def test_set_up_loads_the_real_liblsl(tmp_path, liblsl_loads, code, lines):
    (junk := tmp_path / "liblsl").write_text("not a library")
    environment = os.environ | ({} if liblsl_loads else {"PYLSL_LIB": str(junk)})
    command = [sys.executable, Path(__file__).parents[2] / "scripts" / "check_library.py", "LSL"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.returncode, len(done.stderr.splitlines())) == (code, lines)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a symbolic link")
def test_qt_finds_its_plugins_under_a_folder_named_outside_latin_1(tmp_path, monkeypatch):
    (folder := tmp_path / "Жена 妻").mkdir()
    (folder / "PyQt5").symlink_to(Path(plugin_folder()).parents[1])
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    code = "from decoder.settings import ScreenSettings; from speller import ui; import PyQt5\n"
    code += "ui.open_window(ScreenSettings()).close(); print('Жена' in PyQt5.__file__)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "True\n", done.stderr
