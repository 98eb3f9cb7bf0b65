"""`speller start` and `speller shortcut`."""

import os
from argparse import Namespace

from decoder.errors import SpellerError
from decoder.settings import Settings
from speller.cli.common import Reply, config_path, find_settings
from speller.home import home_directory
from speller.ui.probe import display_problem


def start(arguments: Namespace) -> Reply:
    """It reads the settings itself, because from an icon nobody would see a mistake on standard error."""
    if arguments.home:
        os.environ["SPELLER_HOME"] = str(arguments.home)
    if problem := display_problem():
        raise SpellerError(problem)
    try:
        # First, because on Windows PyQt5 brings an old C++ runtime, which liblsl and torch cannot use.
        import pylsl  # noqa: F401

        from speller.start.launch import run_window
    except Exception as error:  # A missing library raises whatever its package likes.
        _announce(problem := f"The speller cannot load ({error}).\nInstall it again.")
        raise SpellerError(problem) from None
    run_window(lambda: find_settings(arguments), arguments.user)
    return Reply({}, ["Closed."])


def shortcut(arguments: Namespace, settings: Settings) -> Reply:
    from speller.start.shortcut import make_shortcut

    # An icon starts in another folder, and without this terminal's variables.
    flags = ["--config", str(path.absolute())] if (path := config_path(arguments)) else []
    if os.environ.get("SPELLER_HOME"):
        flags += ["--home", str(home_directory())]
    icons = make_shortcut(flags, home_directory(settings))
    return Reply({"shortcuts": list(map(str, icons))}, [f"Made {icon}" for icon in icons])


def _announce(problem: str) -> None:
    """A plain box, for when the window's own code cannot load."""
    from PyQt5.QtWidgets import QMessageBox

    from speller.ui.application import application

    application()
    QMessageBox.critical(None, "Speller", problem)
