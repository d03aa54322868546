"""What sbml-nondim achieves on a folder of SBML files: the figures of docs/coverage.md. Needs the extra `test`.

The exit status is 1 if a file is invalid, fails its verification, crashes or passes the time limit.
"""

import argparse
import os
import statistics
import sys
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pebble
import scoring
from scoring import Row

from sbml_nondim import NondimError

FAULTS = ("invalid", "failed", "crashed", "timed out")
SECONDS = 300  # for one model


def measure_all(measure: Callable[[Path], Row], paths: list[Path], jobs: int, verbose: bool) -> list[Row]:
    """Return a row for each model, and print the faults and the refusals."""
    rows = []
    with pebble.ProcessPool(jobs, max_tasks=100) as pool:  # workers are replaced, since native libraries leak
        futures = [pool.schedule(measure, (path,), timeout=SECONDS) for path in paths]
        for path, future in zip(paths, futures):
            try:
                row = future.result()
            except NondimError as error:
                row = {"outcome": "refused", "detail": str(error)}
            except TimeoutError:
                row = {"outcome": "timed out"}
            except Exception as error:
                row = {"outcome": "crashed", "detail": repr(error)}
            if verbose or row["outcome"] in (*FAULTS, "refused"):
                print(path.name, row, flush=True)
            rows.append(row)
    return rows


def _total(rows: list[Row], key: str) -> int:
    return sum(row.get(key, 0) for row in rows)


def _share(part: int, whole: int) -> str:
    return f"{part:,} of {whole:,} ({part / whole:.1%})" if whole else "none"


def _errors(errors: list[float]) -> str:
    return f"median error {statistics.median(errors):.2%}, largest {max(errors):.2%}" if errors else "no error"


def print_counts(rows: list[Row]) -> None:
    print(f"Parameters in the originals: {_total(rows, 'original'):,}")
    for method in ("scaling", "standard", "full"):
        at_the_limit = _share(sum(row[method] == row["limit"] for row in rows), len(rows))
        print(f"Left by {method}: {_total(rows, method):,}; models at their limit: {at_the_limit}")
    print(f"The limit: {_total(rows, 'limit'):,}")
    print(f"Variables to integrate: {_total(rows, 'variables'):,}; with conserve: {_total(rows, 'with conserve'):,}")


def print_natural(rows: list[Row]) -> None:
    print(f"Models whose written file ran again: {_share(sum('moving' in row for row in rows), len(rows))}")
    print("Moving variables that peak between 0.1 and 10")
    for title, part, whole in (
        ("in the original's units, over the chosen span", "order 1 in the original", "moving"),
        ("in natural scales, over the chosen span", "order 1", "moving"),
        ("in natural scales, over its first tenth", "order 1 in a tenth", "moving"),
        ("in natural scales, over ten times that span", "order 1 in the longer run", "moving in the longer run"),
    ):
        print(f"  {title}: {_share(_total(rows, part), _total(rows, whole))}")
    for kind, title in (("fast", "fast variables"), ("negligible", "negligible terms")):
        errors = [row[kind] for row in rows if row[kind] is not None]
        print(f"Models with {title}: {_share(len(errors), len(rows))}; {_errors(errors)}")
    print(f"Searches that were cut short: {_total(rows, 'cut short')}")


def print_smaller(rows: list[Row]) -> None:
    errors = [row["error"] for row in rows if row["removed"]]
    print(f"Models that lose a variable: {_share(len(errors), len(rows))}; {_errors(errors)}")
    print(f"Variables that go: {_share(_total(rows, 'removed'), _total(rows, 'variables'))}")
    print(f"Searches that were cut short: {_total(rows, 'cut short')}")


def parse_arguments() -> argparse.Namespace:
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument("folder", type=Path, help="whose .xml files are taken")
    shared.add_argument("--every", type=int, default=1, help="take every n-th file, in the order of their names")
    shared.add_argument("--jobs", type=int, default=os.cpu_count(), help="models at once")
    shared.add_argument("--verbose", action="store_true", help="print each model's figures")
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    for measure, print_figures, purpose in (
        (scoring.exact, None, "how many files are written, valid and confirmed by verify"),
        (scoring.counts, print_counts, "parameters left by each method, and variables left by conserve"),
        (scoring.natural, print_natural, "sizes of variables in natural scales, and the findings"),
        (scoring.smaller, print_smaller, "what approximate removes"),
    ):
        command = commands.add_parser(measure.__name__, parents=[shared], help=purpose)
        command.set_defaults(measure=measure, print_figures=print_figures)
        if measure is scoring.exact:
            command.add_argument("--method", default="standard", choices=("scaling", "standard", "full"))
            command.add_argument("--conserve", action="store_true")
            command.add_argument("--natural", action="store_true")
        if measure is scoring.smaller:
            command.add_argument("--observable", action="store_true", help="the variable that depends on most others")
            command.add_argument("--spread", type=float)
            command.add_argument("--pool", action="store_true")
    return parser.parse_args()


def main() -> None:
    arguments, start = parse_arguments(), time.monotonic()
    paths = sorted(arguments.folder.glob("*.xml"))[:: arguments.every]
    if not paths:
        sys.exit(f"{arguments.folder} has no .xml file.")
    known = "method", "conserve", "natural", "observable", "spread", "pool"
    options = {name: value for name, value in vars(arguments).items() if name in known}
    rows = measure_all(partial(arguments.measure, **options), paths, arguments.jobs, arguments.verbose)
    outcomes = Counter(row["outcome"] for row in rows)
    listed = ", ".join(f"{count:,} {outcome}" for outcome, count in outcomes.most_common())
    print(f"{len(paths):,} files in {time.monotonic() - start:.0f} s: {listed}")
    if arguments.print_figures:
        arguments.print_figures([row for row in rows if row["outcome"] == "measured"])
    sys.exit(1 if outcomes.keys() & FAULTS else 0)


if __name__ == "__main__":
    main()
