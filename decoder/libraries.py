"""Compiled libraries that install and then may not load on a given computer, and what to do about each."""

import contextlib
import ctypes
import importlib
import platform
import sys
import traceback
from types import ModuleType

from decoder.errors import SpellerError

_PURPOSES = {
    "pylsl": "LSL, which carries the EEG,",
    "torch": "torch, which fits a calibration,",
    "PyQt5": "Qt, which draws the window,",
}
# pylsl's Linux wheel with liblsl in it is tagged manylinux_2_35. On an older system pip takes one without.
_OLDEST_GLIBC = (2, 35)
_WINDOWS_CPP_RUNTIME = ("vcruntime140_1.dll", "msvcp140.dll", "msvcp140_1.dll")
_LONGEST_REASON = 200


def load_cpp_runtime() -> None:
    """Call before importing PyQt5, whose Windows wheel bundles a C++ runtime too old for torch and liblsl.

    A process keeps the first DLL that it loads under a name, so loading the system's copy now shuts the old one out.
    """
    if sys.platform == "win32":
        for name in _WINDOWS_CPP_RUNTIME:
            # Where there is none, Qt still opens with its own, and can show why the others do not load.
            with contextlib.suppress(OSError):
                ctypes.CDLL(name)


def load_library(name: str) -> ModuleType:
    """Import "pylsl", "torch" or "PyQt5", or raise `SpellerError` with the cause and the remedy."""
    try:
        return importlib.import_module(name)
    except Exception as error:
        raise SpellerError(_explain(name, error)) from error


def loading_problem(error: Exception) -> str | None:
    """The cause and the remedy, if `error` came from importing one of these libraries. Otherwise None."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    being_imported = [frame.f_globals.get("__name__") for frame in frames if frame.f_code.co_name == "<module>"]
    # A module that is absent or compiled has no frame of its own.
    if isinstance(error, ImportError) and error.name:
        being_imported.append(error.name.partition(".")[0])
    return next((_explain(name, error) for name in being_imported if name in _PURPOSES), None)


def _explain(name: str, error: Exception) -> str:
    # pylsl wraps the system's reason in several lines of advice for programmers.
    cause = error.__context__ if isinstance(error.__context__, OSError) else error
    reason = str(cause).strip().partition("\n")[0].partition(". ")[0].rstrip(".")[:_LONGEST_REASON]
    return f"{_PURPOSES[name]} does not load on this computer ({reason}).\n{_remedy(name, error)}"


def _remedy(name: str, error: Exception) -> str:
    if isinstance(error, ModuleNotFoundError):
        return f"Install it with `pip install {name}`."
    if sys.platform == "win32":
        return "Install the latest Microsoft Visual C++ Redistributable (x64) from Microsoft's site, and try again."
    library, version = platform.libc_ver()
    if name == "pylsl" and library == "glibc" and tuple(map(int, version.split(".")[:2])) < _OLDEST_GLIBC:
        return (
            f"It needs glibc 2.35 (Ubuntu 22.04, Debian 12) and this Linux has {version}. "
            "Upgrade it, or install liblsl yourself and set PYLSL_LIB to its file."
        )
    return f"Install it again with `pip install --force-reinstall --no-deps {name}`."
