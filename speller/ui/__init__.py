"""The Qt window. Importing this package does not load Qt."""

import sys

from decoder.errors import SpellerError
from decoder.settings import ScreenSettings
from speller.display.view import Display
from speller.ui.probe import display_problem

__all__ = ["open_window"]


def open_window(screen: ScreenSettings, *, take_focus: bool = True) -> Display:
    """Open the window. Without `take_focus` it is never full screen, stays on top and leaves the keys to others."""
    if problem := display_problem():
        raise SpellerError(problem)
    from speller.ui.application import monitor_warning
    from speller.ui.window import Window

    if warning := monitor_warning(screen.monitor):
        print(warning, file=sys.stderr, flush=True)
    return Window(screen, take_focus=take_focus)
