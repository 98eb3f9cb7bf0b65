"""The two simulation studies of the GLASS paper, run on the paper preset. docs/simulations.md has the figures."""

import argparse
import json
import os
import sys
from pathlib import Path

from benchmark import DEFAULT_DATA
from rich.console import Console
from rich.progress import track
from rich.table import Table
from studies import generative, label_switching
from studies.measures import Figures, summarise

from decoder.errors import SpellerError


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=os.environ.get("SPELLER_DATA", DEFAULT_DATA), metavar="DIR")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--repeats", type=int, metavar="N", help="default: the paper's 50 and 100")
    parser.add_argument("--only", choices=("I", "II"), help="run one study; II needs no data")
    arguments = parser.parse_args()
    if arguments.repeats is not None and arguments.repeats < 1:
        parser.error("--repeats must be at least 1")

    result = {}
    for name in [arguments.only] if arguments.only else ["I", "II"]:
        try:
            study = label_switching.Study.from_folder(arguments.data) if name == "I" else generative.Study()
        except SpellerError as error:
            sys.exit(str(error))
        repeats = arguments.repeats or study.REPEATS
        seeds = track(range(repeats), f"Simulation {name}", console=Console(stderr=True), transient=True)
        figures = summarise([study.repeat(seed) for seed in seeds])
        result[name] = {"repeats": repeats, "conditions": study.conditions, "scenarios": figures}
        if not arguments.json:
            show(f"Simulation {name}: mean (standard deviation) of {repeats} repeats", figures)
    if arguments.json:
        print(json.dumps(result, indent=1))


def show(title: str, figures: Figures) -> None:
    table = Table("", *figures, title=title)
    for measure in next(iter(figures.values())):
        table.add_row(measure, *("{mean:.3f} ({sd:.3f})".format(**scenario[measure]) for scenario in figures.values()))
    # Wide enough that no name is cut short.
    Console(width=120).print(table)


if __name__ == "__main__":
    main()
