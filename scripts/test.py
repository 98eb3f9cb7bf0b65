"""Set up .venv if need be, then run pytest from the project's root with the given arguments."""

import os
import sys

from bootstrap import ROOT, Environment

if __name__ == "__main__":
    environment = Environment()
    environment.prepare(extras=["test", "benchmark"])
    os.chdir(ROOT)
    environment.launch("python", ["-m", "pytest", "-n", "2", *sys.argv[1:]])
