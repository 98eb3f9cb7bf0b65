"""Words for the user, as both the commands and the window need them."""

import sys
from pathlib import Path

from decoder.errors import SpellerError


def tell(message: str) -> None:
    """Progress and warnings go to standard error, so that --json stays one object."""
    print(message, file=sys.stderr, flush=True)


def explain(error: SpellerError | OSError) -> str:
    """The cause and the remedy."""
    if isinstance(error, SpellerError):
        return str(error)
    place = f"{Path(error.filename)}: " if error.filename else ""
    return f"{place}{error.strerror or error}. Check the path, its permissions and the disk."
