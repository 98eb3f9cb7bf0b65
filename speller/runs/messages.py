"""Words for the user, as both the commands and the window need them."""

import sys
from contextlib import suppress
from pathlib import Path

from decoder.errors import SpellerError
from decoder.libraries import loading_problem


def tell(message: str) -> None:
    """Progress and warnings go to standard error, so that --json stays one object."""
    # The terminal may have been closed under a window that is still in use.
    with suppress(OSError):
        print(message, file=sys.stderr, flush=True)


def explain(error: SpellerError | OSError) -> str:
    """The cause and the remedy."""
    if isinstance(error, SpellerError):
        return str(error)
    if problem := loading_problem(error):
        return problem
    place = f"{Path(error.filename)}: " if error.filename else ""
    return f"{place}{error.strerror or error}. Check the path, its permissions and the disk."
