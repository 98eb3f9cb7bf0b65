"""Set up .venv if need be, then run pytest from the project's root with the given arguments."""

import os
import sys

from bootstrap import ROOT, Environment

if __name__ == "__main__":
    environment = Environment()
    environment.prepare(extras=["test", "benchmark"])
    os.chdir(ROOT)
    # More workers than most machines' spare cores, because the live tests spend their time waiting in real time.
    environment.launch("python", ["-m", "pytest", "-n", "4", "--dist", "worksteal", *sys.argv[1:]])
