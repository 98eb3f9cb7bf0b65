"""Why set-up cannot work on this computer, or did not. Like bootstrap.py, it needs only the standard library."""

from __future__ import annotations

import platform
import re
import sys
import sysconfig
from pathlib import Path

# Measured: under a longer folder, the longest path in torch's wheel passes Windows' limit of 259 characters.
_LONGEST_WINDOWS_ROOT = 66
_SHORTER_FOLDER = r"Move the folder to a short path such as C:\speller, and run this command there."
# The oldest systems for which every library has a wheel.
_OLDEST_MACOS = 14
_OLDEST_GLIBC = (2, 28)
# What pip's log says, and what that means. The first that matches wins.
_SIGNS = {
    r"No space left on device|WinError 112|Disk quota exceeded": "The disk is full. Free some space, and try again.",
    r"Long Path support|WinError 206": f"A file's path is too long for Windows. {_SHORTER_FOLDER}",
    r"Permission denied|WinError (5|32)\]": "A file could not be written. Close the speller, and check permissions.",
}
_NETWORK_SIGNS = r"ConnectionError|ConnectTimeout|ReadTimeout|ProxyError|SSLError|ProtocolError|IncompleteRead"


def path_problem(root: Path) -> str | None:
    """Why the libraries' files would not fit under this checkout, or None."""
    if sys.platform != "win32" or len(str(root)) <= _LONGEST_WINDOWS_ROOT or _long_paths_allowed():
        return None
    return (
        f"This folder's path has {len(str(root))} characters, and on Windows torch fits under "
        f"{_LONGEST_WINDOWS_ROOT} at most.\n{_SHORTER_FOLDER}"
    )


def install_problem(log: str) -> str:
    """The cause and the remedy, from what a failed `pip install` printed."""
    for signs, meaning in _SIGNS.items():
        if re.search(signs, log):
            return meaning
    if problem := _system_problem():
        return problem
    if re.search(_NETWORK_SIGNS, log):
        return "The packages could not be downloaded. Check the network, then run this command again."
    if absent := re.search(r"No matching distribution found for ([\w.-]+)", log):
        python = platform.python_version()
        return f"pip finds no {absent[1]} for Python {python} here. Use Python 3.11 to 3.13, and check pip's index."
    errors = re.findall(r"^error: (.*)", log, re.IGNORECASE | re.MULTILINE) or ["it gave no reason"]
    return f"pip stopped ({errors[-1].strip()}). Run this command again."


def _system_problem() -> str | None:
    """Which library is not built for this kind of computer, or None if all are."""
    if sys.maxsize < 2**32:
        return "This Python is 32-bit, and torch is not built for that. Install a 64-bit Python."
    if sys.platform == "win32":
        # This asks about Python, where platform.machine() would ask about the processor.
        if sysconfig.get_platform() == "win-arm64":
            return "torch and PyQt5 are not built for Python on ARM. Install the x64 Python, which Windows emulates."
    elif sys.platform == "darwin":
        if platform.machine() != "arm64":
            return "torch is no longer built for Intel Macs. Use another computer or, on Apple silicon, an ARM Python."
        if int(platform.mac_ver()[0].partition(".")[0]) < _OLDEST_MACOS:
            return f"The libraries need macOS {_OLDEST_MACOS} or newer. Update this Mac."
    elif platform.machine() != "x86_64":
        return f"PyQt5 is not built for Linux on {platform.machine()}. Use a computer with an Intel or AMD processor."
    elif _glibc() < _OLDEST_GLIBC:
        return "The libraries are not built for this Linux. Use one like Ubuntu 22.04 or Debian 12, or newer."
    return None


def _glibc() -> tuple[int, ...]:
    """Its version, or nothing on a system with another C library."""
    library, version = platform.libc_ver()
    return tuple(map(int, version.split(".")[:2])) if library == "glibc" else ()


def _long_paths_allowed() -> bool:
    allowed = False
    if sys.platform == "win32":
        import winreg

        try:
            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, r"SYSTEM\CurrentControlSet\Control\FileSystem") as key:
                allowed = bool(winreg.QueryValueEx(key, "LongPathsEnabled")[0])
        except OSError:
            pass
    return allowed
