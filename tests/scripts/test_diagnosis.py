"""Other computers are emulated by what Python reports about them. The logs are in pip's words."""

import platform
import sys
import sysconfig
from pathlib import PureWindowsPath
from types import SimpleNamespace
from unittest.mock import MagicMock

import diagnosis
import pytest

NO_WHEEL = "ERROR: No matching distribution found for torch>=2.4"


@pytest.fixture
def emulate(monkeypatch):
    def emulate(system, machine, version="2.36", bits=64):
        monkeypatch.setattr(diagnosis, "sys", SimpleNamespace(platform=system, maxsize=2 ** (bits - 1) - 1))
        monkeypatch.setattr(platform, "machine", lambda: machine)
        monkeypatch.setattr(platform, "libc_ver", lambda: ("glibc", version))
        monkeypatch.setattr(platform, "mac_ver", lambda: (version,))
        monkeypatch.setattr(sysconfig, "get_platform", lambda: f"win-{machine.lower()}")

    return emulate


@pytest.mark.parametrize(
    ("computer", "cause"),
    [
        (("darwin", "x86_64", "14.1"), "Intel Macs"),
        (("darwin", "arm64", "13.6"), "macOS 14 or newer"),
        (("linux", "aarch64"), "Linux on aarch64"),
        (("linux", "x86_64", "2.17"), "Ubuntu 22.04"),
        (("win32", "ARM64"), "Install the x64 Python"),
        (("win32", "AMD64", "", 32), "32-bit"),
        (("win32", "AMD64"), "no torch for Python"),
        (("darwin", "arm64", "15.0"), "no torch for Python"),
        (("linux", "x86_64"), "no torch for Python"),
    ],
)
def test_a_missing_wheel_is_not_blamed_on_the_network(emulate, computer, cause):
    emulate(*computer)
    assert cause in diagnosis.install_problem(NO_WHEEL)


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        (f"WARNING: Retrying after connection broken by 'NewConnectionError(...)'\n{NO_WHEEL}", "Check the network"),
        ("ERROR: Could not install packages due to an OSError: [Errno 28] No space left on device", "disk is full"),
        ("HINT: this system does not have Windows Long Path support enabled.", "too long for Windows"),
        ("ERROR: Could not install packages due to an OSError: [WinError 5] Access is denied", "Close the speller"),
        ("Collecting numpy\nERROR: Something new", "(Something new)"),
    ],
)
def test_pips_log_gives_the_cause(emulate, log, cause):
    emulate("win32", "AMD64")
    assert cause in diagnosis.install_problem(log)


@pytest.mark.parametrize(("length", "long_paths", "refused"), [(66, 0, False), (67, 0, True), (67, 1, False)])
def test_a_windows_folder_too_long_for_torch_is_refused(emulate, monkeypatch, length, long_paths, refused):
    emulate("win32", "AMD64")
    monkeypatch.setitem(sys.modules, "winreg", MagicMock(QueryValueEx=lambda *_: (long_paths, 4)))
    problem = diagnosis.path_problem(PureWindowsPath("C:\\".ljust(length, "a")))
    assert ("Move the folder" in (problem or "")) == refused
