"""The `speller` command. A command's module loads only when it runs, which keeps `--help` quick."""

import importlib
import json
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from speller.cli.parser import parse

__all__ = ["main"]

_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    arguments = parse(sys.argv[1:] if argv is None else argv)
    from decoder.errors import SpellerError
    from speller.cli.common import find_settings, live_amplifier

    # A console that cannot show a character is no reason to fail.
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")
    # A shell that starts a program in the background has it ignore SIGINT, which would leave no clean way to stop.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    module, _, function = arguments.handler.partition(":")
    try:
        settings = find_settings(arguments)
        command = getattr(importlib.import_module(f"speller.cli.{module}"), function)
        with live_amplifier(arguments, settings) as live_settings:
            reply = command(arguments, live_settings)
    except SpellerError as error:
        return _fail(str(error), arguments.json)
    except OSError as error:
        place = f"{Path(error.filename)}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}. Check the path, its permissions and the disk.", arguments.json)
    except KeyboardInterrupt:
        _fail("Interrupted.", arguments.json)
        # A fit may still be running in a thread, and torch aborts if the interpreter shuts down under it.
        os._exit(_INTERRUPTED)
    print(json.dumps(reply.data) if arguments.json else "\n".join(reply.lines))
    return 0


def _fail(message: str, as_json: bool) -> int:
    print(message, file=sys.stderr, flush=True)
    if as_json:
        print(json.dumps({"error": message}), flush=True)
    return 1
