"""Set up .venv if need be, then run `speller demo` with the given arguments."""

import sys

from bootstrap import Environment

if __name__ == "__main__":
    environment = Environment()
    environment.prepare()
    environment.launch("speller", ["demo", *sys.argv[1:]])
