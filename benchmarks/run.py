"""Time and memory of sbml-nondim, each as a ratio within one run. docs/performance.md has the method."""

import argparse
import contextlib
import math
import multiprocessing
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import Any

import measure
import networks
import pebble.concurrent
import psutil

from sbml_nondim import NondimError

COLUMNS = ("read", "import", "find", "export", "total", "floor")
COMMAND = Path(sys.executable).with_name("sbml-nondim")


def apart(function: Callable[..., Any], *args: Any, timeout: float) -> Any:
    """Return what a function gives in a new process, or None. In one process, caches and peak memory would add up."""
    try:
        return pebble.concurrent.process(timeout=timeout, context=multiprocessing.get_context("fork"))(function)(
            *args
        ).result()
    except NondimError, TimeoutError:
        return None


def _options(arguments: argparse.Namespace) -> dict[str, Any]:
    return {"method": arguments.method, "conserve": arguments.conserve, "natural": arguments.natural}


def table(paths: list[Path], options: dict[str, Any], repeats: int = 1) -> list[dict[str, Any]]:
    """Print and return a row for each model that can be reduced. Repeats take turns, since the speed drifts."""
    rounds = [[apart(measure.ours, path, options, timeout=600) for path in paths] for _ in range(repeats)]
    print(f"{'model':24}", *(f"{name:>8}" for name in (*COLUMNS, "× floor", "peak MB", "rise MB", "symident")))
    rows = []
    for path, runs in zip(paths, zip(*rounds)):
        if None not in runs:
            row = {key: statistics.median(run[key] for run in runs) for key in runs[0]}
            row["peer"] = apart(measure.peer, path, timeout=20) if find_spec("symident") else None
            figures = (*map(row.get, COLUMNS), row["total"] / row["floor"], row["peak"], row["rise"], row["peer"])
            print(f"{path.stem[:24]:24}", *("       -" if f is None else f"{f:8.3f}" for f in figures), flush=True)
            rows.append(row)
    return rows


def _generate(family: str, count: int, path: Path) -> None:
    path.write_text(networks.FAMILIES[family](count))


def folder(arguments: argparse.Namespace) -> None:
    rows = table(sorted(arguments.folder.glob("*.xml"))[:: arguments.every], _options(arguments))
    if not rows:
        sys.exit(f"No model in {arguments.folder} could be reduced.")
    floor = sum(row["floor"] for row in rows)
    print(
        f"\n{len(rows)} models. Times the floor:", *(f"{c} {sum(r[c] for r in rows) / floor:.2f}" for c in COLUMNS[:-1])
    )
    print(f"Slowest: {max(row['total'] / (15 * row['floor'] + 0.05) for row in rows):.2f} of (15 × floor + 50 ms)")
    print(f"Largest peak: {max(row['peak'] for row in rows):.0f} MB")
    if ratios := [row["peer"] / row["total"] for row in rows if row["peer"]]:
        print(
            f"symident's detection takes a median {statistics.median(ratios):.1f} times as long ({len(ratios)} models)"
        )


def generated(arguments: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.families or networks.FAMILIES:
            paths = {count: Path(scratch, f"{name}-{count}.xml") for count in arguments.sizes}
            for count, path in paths.items():
                apart(_generate, name, count, path, timeout=60)  # so that this process stays small
            rows = table(list(paths.values()), _options(arguments), arguments.repeats)
            measures = {"total": "time", "output": "output", "peak": "peak memory", "rise": "rise in memory"}
            for key, what in measures.items():
                least = 1 if key == "rise" else 0  # a rise of less than a megabyte is noise
                steps = (
                    f"{large[key] / small[key]:.1f}" if small[key] > least else "-" for small, large in pairwise(rows)
                )
                print(f"Each step in size multiplies the {what} by", ", ".join(steps))
            print()


def simulation(arguments: argparse.Namespace) -> None:
    import simulating

    timed = [name for name in arguments.only if name != "simulate"]
    rows, evaluations = [], []
    print(f"{'model':24} {'one run':>11}", *(f"{name:>11}" for name in timed))
    for path in sorted(arguments.folder.glob("*.xml"))[:: arguments.every]:
        if plain := apart(simulating.one_run, path, timeout=300):
            row = {name: apart(getattr(simulating, name), path, timeout=300) or (math.inf, "none") for name in timed}
            print(
                f"{path.stem[:24]:24} {plain:11.3f}", *(f"{seconds:11.3f}" for seconds, _ in row.values()), flush=True
            )
            rows.append((plain, row))
            if "simulate" in arguments.only:
                evaluations.append(apart(simulating.evaluation, path, timeout=60))
    if not rows:
        sys.exit(f"No model in {arguments.folder} could be run.")
    print(f"\n{len(rows)} models")
    for name in timed:
        middle = statistics.median(row[name][0] / plain for plain, row in rows)
        whole = sum(row[name][0] for _, row in rows) / sum(plain for plain, _ in rows)
        outcomes = dict(Counter(row[name][1] for _, row in rows))
        print(f"{name}: {middle:.2f} times one load and run in the median, {whole:.2f} times in sum; {outcomes}")
    for more, less in (("ten_conditions", "one_condition"), ("pool", "approximate")):
        if {more, less} <= {*timed}:
            growth = statistics.median(row[more][0] / row[less][0] for _, row in rows)
            print(f"{more}: {growth:.2f} times as long as {less} in the median")
    if ratios := list(filter(None, evaluations)):
        print(
            f"simulate: {statistics.median(ratios):.2f} times the original's evaluation in the median, and at most "
            f"1.5 times in {sum(ratio <= 1.5 for ratio in ratios)} of {len(ratios)} models"
        )


def approximation(arguments: argparse.Namespace) -> None:
    import simulating

    timed = simulating.pool if arguments.pool else simulating.approximate
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("scarce_enzymes", "bindings", "chain", "hub", "cascade"):
            seconds = {}
            for count in arguments.sizes:
                apart(_generate, name, count, path := Path(scratch, f"{name}-{count}.xml"), timeout=60)
                seconds[count], outcome = apart(timed, path, timeout=600)
                growth = f"× {seconds[count] / seconds[count // 10]:.1f}" if count // 10 in seconds else ""
                print(f"{name:16} {count:6} reactions {seconds[count]:8.2f} s  {outcome:12} {growth}", flush=True)


def _seconds(*line: Any) -> float:
    start = time.perf_counter()
    subprocess.run(list(map(str, line)), check=True, capture_output=True)
    return time.perf_counter() - start


def startup(arguments: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        (model := Path(scratch, "small.xml")).write_text(networks.chain(10))
        lines = {
            "import libsbml": (sys.executable, "-c", "import libsbml"),
            "--help": (COMMAND, "--help"),
            "reduce": (COMMAND, "reduce", model, "-o", Path(scratch, "out.xml")),
        }
        runs = [[_seconds(*line) for line in lines.values()] for _ in range(21)]
    medians = [statistics.median(column) for column in zip(*runs)]
    for name, seconds in zip(lines, medians):
        print(f"{name:16} {seconds:.3f} s  {seconds / medians[0]:.2f} × the import")


def cores(arguments: argparse.Namespace) -> None:
    seconds: dict[int, list[float]] = {1: [], 2: []}
    with tempfile.TemporaryDirectory() as out:
        line = (COMMAND, "batch", arguments.folder, "-o")
        allowed = sorted(os.sched_getaffinity(0))
        for turn, count in enumerate((1, 2) * 3):
            os.sched_setaffinity(0, allowed[:count])  # which the batch inherits
            seconds[count].append(_seconds(*line, Path(out, str(turn))))
    one, two = map(statistics.median, seconds.values())
    print(f"one core {one:.1f} s, two cores {two:.1f} s: {one / two:.2f} times as fast")


def collection(arguments: argparse.Namespace) -> None:
    peaks = []
    for count in (1_000, 10_000):
        with tempfile.TemporaryDirectory() as scratch:
            (inputs := Path(scratch, "in")).mkdir()
            for index in range(count):
                (inputs / f"{index}.xml").write_text(networks.chain(2 + index % 5).replace("generated", f"m{index}"))
            run, peak = psutil.Popen([COMMAND, "batch", inputs, "-o", Path(scratch, "out")]), 0
            while run.poll() is None:
                with contextlib.suppress(psutil.Error):
                    peak = max(peak, sum(process.memory_info().rss for process in (run, *run.children(True))))
                time.sleep(0.05)
        peaks.append(peak / 2**20)
    print(f"All processes peak at {peaks[0]:.0f} MB and {peaks[1]:.0f} MB: {peaks[1] / peaks[0]:.2f} times")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    for function, purpose in (
        (folder, "each model of a folder, beside libSBML and symident"),
        (generated, "generated networks of growing size"),
        (simulation, "verify, natural scales, approximate and simulate, beside libRoadRunner alone"),
        (approximation, "approximate on generated networks of growing size"),
        (startup, "the command, beside importing libsbml"),
        (cores, "a batch on one core and on two"),
        (collection, "the memory of batches of 1,000 and 10,000 small models"),
    ):
        command = commands.add_parser(function.__name__, help=purpose)
        command.set_defaults(run=function)
        if function in (folder, simulation, cores):
            command.add_argument("folder", type=Path)
        if function in (folder, generated):
            command.add_argument("--method", default="standard")
            command.add_argument("--conserve", action="store_true")
            command.add_argument("--natural", action="store_true")
        if function is generated:
            command.add_argument("--families", nargs="+", choices=networks.FAMILIES)
            command.add_argument("--sizes", nargs="+", type=int, default=(10, 100, 1_000, 10_000))
            command.add_argument("--repeats", type=int, default=3)
        if function is approximation:
            command.add_argument("--sizes", nargs="+", type=int, default=(18, 180, 1_000))
            command.add_argument("--pool", action="store_true")
        if function is simulation:
            options = "observable", "pool", "one_condition", "ten_conditions"
            measured = "verify", "natural", "approximate", *options, "simulate"
            command.add_argument("--only", nargs="+", choices=measured, default=measured)
        if function in (folder, simulation):
            command.add_argument("--every", type=int, default=1, help="take every n-th model")
    arguments = parser.parse_args()
    arguments.run(arguments)


if __name__ == "__main__":
    main()
