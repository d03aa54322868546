"""Timings of the features that simulate, and of libRoadRunner alone. Each is meant to run in a process of its own."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import roadrunner
from questions import moved_values, observable_of

import sbml_nondim

END, POINTS = 100, 101  # of the plain run
# It is processed first, so that one-time set-up is not timed. It needs trials, so it reaches all of that set-up.
WARM_UP = Path(__file__).parent.parent / "sbml_fixtures/examples/binding_and_catalysis.xml"


def _timed(function: Callable[..., Any], *args: Any, **options: Any) -> tuple[float, Any]:
    """Return the seconds that a call takes, and its result."""
    start = time.perf_counter()
    result = function(*args, **options)
    return time.perf_counter() - start, result


def _load_and_run(source: str) -> None:
    roadrunner.RoadRunner(source).simulate(0, END, POINTS)


def one_run(path: Path) -> float | None:
    """Return the seconds for loading a model and running it once; None if it does not run."""
    roadrunner.Logger.disableLogging()
    _load_and_run(str(WARM_UP))
    try:
        seconds, _ = _timed(_load_and_run, str(path))
    except RuntimeError:
        return None
    return seconds


def verify(path: Path) -> tuple[float, str]:
    """Return the seconds and the verdict. Like the next two, it needs a process that has not compiled the model."""
    sbml_nondim.reduce(WARM_UP).verify()
    seconds, verification = _timed(sbml_nondim.reduce(path).verify)
    return seconds, verification.status


def natural(path: Path) -> tuple[float, str]:
    """Return the seconds for natural scales and their findings, and whether anything is fast or negligible."""

    def findings(source: Path) -> Any:
        return sbml_nondim.reduce(source, natural=True).findings

    findings(WARM_UP)
    seconds, found = _timed(findings, path)
    return seconds, "with a claim" if found.fast or found.negligible else "without"


def approximate(path: Path, **options: Any) -> tuple[float, str]:
    """Return the seconds for `approximate`, and its outcome."""
    sbml_nondim.approximate(WARM_UP)
    start = time.perf_counter()
    try:
        result = sbml_nondim.approximate(path, **options)
        outcome = "smaller" if result.steady or result.held or result.omitted else "not smaller"
    except sbml_nondim.NondimError:
        outcome = "refused"
    return time.perf_counter() - start, outcome


def observable(path: Path) -> tuple[float, str]:
    """Return the same for one observable."""
    return approximate(path, observables=observable_of(path))


def pool(path: Path) -> tuple[float, str]:
    return approximate(path, pool=True)


def one_condition(path: Path) -> tuple[float, str]:
    return approximate(path, conditions=moved_values(path, 1))


def ten_conditions(path: Path) -> tuple[float, str]:
    return approximate(path, conditions=moved_values(path, 10))


def evaluation(path: Path) -> float | None:
    """Return the time of `simulate` with another value of one constant, divided by that on the original's instance.

    It is None if the model has no such constant, or does not run.
    """
    roadrunner.Logger.disableLogging()
    original, times = roadrunner.RoadRunner(str(path)), np.linspace(0, END, POINTS)
    result = sbml_nondim.tellurium.reduce(original)
    constants = original.model.getGlobalParameterIds()
    name = next((name for name in constants if name in result.mapping.parameters and original[name]), None)
    if name is None:
        return None

    def plain(value: float) -> None:
        original.resetAll()
        original[name] = value
        original.simulate(times=times)

    def ours(value: float) -> None:
        result.simulate(values={name: value}, times=times)

    values = (original[name] * np.linspace(1, 1.1, 21)).tolist()
    try:
        seconds = [[_timed(run, value)[0] for run in (plain, ours)] for value in values]
    except RuntimeError:
        return None
    plain_seconds, our_seconds = np.median(seconds, axis=0)
    return float(our_seconds / plain_seconds)
