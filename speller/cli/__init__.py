"""The `speller` command. A command's module loads only when it runs, which keeps `--help` quick."""

import importlib
import json
import os
import signal
import sys
from collections.abc import Sequence

from speller.cli.parser import parse

__all__ = ["main"]

_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    arguments = parse(sys.argv[1:] if argv is None else argv)
    from decoder.errors import SpellerError
    from decoder.libraries import loading_problem
    from speller.cli.common import find_settings, live_amplifier
    from speller.runs.messages import explain

    # A console that cannot show a character is no reason to fail.
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")
    # A shell that starts a program in the background has it ignore SIGINT, which would leave no clean way to stop.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    module, _, function = arguments.handler.partition(":")
    try:
        command = getattr(importlib.import_module(f"speller.cli.{module}"), function)
        if arguments.command == "start":
            reply = command(arguments)
        else:
            with live_amplifier(arguments, find_settings(arguments)) as settings:
                reply = command(arguments, settings)
    except (SpellerError, OSError) as error:
        return _fail(explain(error), arguments.json)
    except Exception as error:
        if problem := loading_problem(error):
            return _fail(problem, arguments.json)
        raise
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
