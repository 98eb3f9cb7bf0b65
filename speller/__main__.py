"""`python -m speller` is the `speller` command."""

import sys

from speller.cli import main

if __name__ == "__main__":
    sys.exit(main())
