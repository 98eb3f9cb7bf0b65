"""Loading BrainFlow's native library."""

import functools
import importlib.resources
from types import ModuleType

from decoder.errors import SpellerError


@functools.cache
def load_brainflow() -> ModuleType:
    """Return `brainflow.board_shim`, with its library loaded and its log silenced."""
    try:
        from brainflow import board_shim

        # BrainFlow asks for the files of a module. Python 3.11 only knows those of a package,
        # and BrainFlow then falls back on pkg_resources, which setuptools no longer has.
        board_shim.files = lambda _module: importlib.resources.files("brainflow")
        board_shim.BoardShim.disable_board_logger()
    except (ImportError, OSError) as error:
        raise SpellerError(
            f"BrainFlow, which opens headsets, does not load on this computer ({error}).\n"
            "Install it again, or start the headset's own LSL program and use --stream."
        ) from None
    return board_shim
