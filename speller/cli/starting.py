"""`speller start` and `speller shortcut`."""

import os
import sys
import time
from argparse import Namespace
from contextlib import closing

from decoder.errors import SpellerError
from decoder.files.config import load_settings
from decoder.libraries import loading_problem
from decoder.settings import Settings
from speller.cli.common import Reply, config_path, find_settings
from speller.home import home_directory
from speller.output.alarm import Sounder
from speller.output.sounds import CARER_CALL
from speller.start.supervisor import supervise
from speller.ui.probe import display_problem

_POLL_S = 0.05
_KEEPS_CRASHING = (
    "The speller keeps crashing, so the typist cannot call for help.\n"
    "Close other programs, or restart the computer, and start it again. The message is kept."
)


def start(arguments: Namespace) -> Reply:
    """It reads the settings itself, because from an icon nobody would see a mistake on standard error."""
    if arguments.home:
        os.environ["SPELLER_HOME"] = str(arguments.home)
    if arguments.window:
        _open_window(arguments)
    else:
        _keep_window_open(arguments)
    return Reply({}, ["Closed."])


def _keep_window_open(arguments: Namespace) -> None:
    if problem := display_problem():
        raise SpellerError(problem)
    flags = [f"--{name}={value}" for name in ("config", "user") if (value := getattr(arguments, name))]
    code = supervise([sys.executable, "-P", "-m", "speller", "start", "--window", *flags])
    if code is None:
        with closing(Sounder(CARER_CALL)) as bell:
            bell.ring(True)
            _announce(_KEEPS_CRASHING)
        raise SpellerError(_KEEPS_CRASHING)
    if code:
        raise SpellerError(f"The window ended with code {code}. Run `speller start` again.")


def _open_window(arguments: Namespace) -> None:
    try:
        from speller.start.launch import run_window
    except Exception as error:  # A missing library raises whatever its package likes.
        _announce(problem := loading_problem(error) or f"The speller cannot load ({error}).\nInstall it again.")
        raise SpellerError(problem) from None
    run_window(lambda: find_settings(arguments), arguments.user)


def shortcut(arguments: Namespace, settings: Settings) -> Reply:
    from speller.start.shortcut import make_shortcut

    # An icon starts in another folder, and without this terminal's variables.
    path = config_path(arguments)
    # The project's own file changes nothing, and would hide one that the carer later puts in the data folder.
    wanted = path and (arguments.config or load_settings(path) != Settings())
    flags = ["--config", str(path.absolute())] if path and wanted else []
    if os.environ.get("SPELLER_HOME"):
        flags += ["--home", str(home_directory())]
    icons = make_shortcut(flags, home_directory(settings))
    return Reply({"shortcuts": list(map(str, icons))}, [f"Made {icon}" for icon in icons])


def _announce(problem: str) -> None:
    """A plain box, for when the window's own code cannot run. It stays until it is closed."""
    from PyQt5.QtWidgets import QMessageBox

    from speller.ui.application import application

    qt = application()
    box = QMessageBox(QMessageBox.Icon.Critical, "Speller", problem)
    box.show()
    # Qt's own loop would be deaf to Ctrl-C.
    while box.isVisible():
        qt.processEvents()
        time.sleep(_POLL_S)
