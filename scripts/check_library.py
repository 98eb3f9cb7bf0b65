"""Set-up's last step: load LSL, torch or Qt as the speller will, and exit with the remedy if it does not load."""

import os
import sys

from decoder.errors import SpellerError
from decoder.libraries import load_cpp_runtime, load_library
from speller.ui.probe import display_problem


def problem_with(library: str) -> str | None:
    if library == "Qt":
        # Set-up may run over SSH, where having no display is no fault.
        if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
            os.environ["QT_QPA_PLATFORM"] = "offscreen"
        return display_problem()
    load_cpp_runtime()
    try:
        load_library({"LSL": "pylsl", "torch": "torch"}[library])
    except SpellerError as error:
        return str(error)
    return None


if __name__ == "__main__":
    sys.exit(problem_with(sys.argv[1]))
