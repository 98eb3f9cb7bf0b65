"""Measure the speller beside its peers and baselines. docs/benchmarks.md has the method and the figures."""

import argparse
import importlib
import json
import os
import sys
from pathlib import Path

from decoder.errors import SpellerError

# Each is a module in benchmarks/ with add_arguments(parser), run(arguments) -> dict and show(result).
BENCHMARKS = ("decoding", "speed", "live", "typing", "learning")
DEFAULT_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def main() -> None:
    chooser = argparse.ArgumentParser(description=__doc__)
    chooser.add_argument("benchmark", choices=BENCHMARKS)
    name = chooser.parse_args(sys.argv[1:2]).benchmark
    module = importlib.import_module(f"benchmarks.{name}")
    parser = argparse.ArgumentParser(prog=f"benchmark.py {name}", description=module.__doc__)
    parser.add_argument("--data", type=Path, default=os.environ.get("SPELLER_DATA", DEFAULT_DATA), metavar="DIR")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    module.add_arguments(parser)
    arguments = parser.parse_args(sys.argv[2:])
    try:
        result = module.run(arguments)
    except SpellerError as error:
        sys.exit(str(error))
    if arguments.json:
        print(json.dumps(result, indent=1))
    else:
        module.show(result)


if __name__ == "__main__":
    main()
