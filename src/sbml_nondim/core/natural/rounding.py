"""Where the value of a rule is only the solver's error. Both cases show when the variables are disturbed a little."""

import random
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..findings import LEAST_RANGE
from ..system import System
from .run import Along, Samples, ValuesAlong

DISTURBANCE = 1e-6
CANCELLED = 1e-5  # a rule that moves by less than this part of what its terms do is constant
SOLVERS_ERROR = 1e-9  # of a variable's peak
KNOWN_WITHIN = 0.01  # of a rule's range


def _responses(
    system: System, values: Mapping[str, Any], count: int, *steps: Callable[[Samples], Samples]
) -> dict[str, Samples]:
    """Return how far each rule's value changes, at most, if the integrated variables move by about one of `steps`.

    A step is a function of a variable's course. The change is infinite where a rule gains a value.
    """
    rules = [name for name in system.definitions if name in system.variables and name in values]
    if not rules:
        return {}
    needed, draw = system.read_by(rules), random.Random(0).uniform
    weights = {name: draw(0.2, 1) for name in system.rates if name in values}

    def evaluated(state: dict[str, Samples]) -> Samples:
        along = Along(state, count)
        for name in filter(needed.__contains__, system.definitions):
            state[name] = along(system.definitions[name]) * along.ones
        return np.array([state[name] for name in rules])

    before, changes = evaluated(dict(values)), []
    for step in steps:
        after = evaluated({**values, **{name: values[name] + w * step(values[name]) for name, w in weights.items()}})
        changes.append(np.where(np.isnan(before) & ~np.isnan(after), np.inf, abs(after - before)))
    return dict(zip(rules, np.fmax.reduce(changes)))


def cancelling_rules(system: System, values: ValuesAlong, count: int) -> dict[str, float]:
    """Return the rules whose terms cancel along a run, as in a mass balance, each with the range of those terms."""
    responses = _responses(system, values, count, lambda x: DISTURBANCE * np.minimum(abs(x), np.ptp(x)))
    # Not the greatest, which a sample right beside a switch could give.
    ranges = {name: float(np.quantile(np.nan_to_num(r), 0.9)) / DISTURBANCE for name, r in responses.items()}
    return {name: size for name, size in ranges.items() if np.ptp(values[name]) < CANCELLED * size < np.inf}


def lost_in_rounding(
    system: System, values: Mapping[str, Samples], count: int, cancelling: Mapping[str, float]
) -> dict[str, Samples]:
    """Return the samples at which each rule has no value, or one that the solver's error decides.

    That is so for log10(V), B/V and V > 0 once V has run out. Such samples take no part in the rule's range either.
    """
    up_and_down = (lambda x: SOLVERS_ERROR * abs(x).max()), (lambda x: -SOLVERS_ERROR * abs(x).max())
    lost = {}
    for name, errors in _responses(system, values, count, *up_and_down).items():
        course, is_finite = values[name], np.isfinite(values[name])
        sure = course[is_finite & ~(errors > KNOWN_WITHIN * abs(course))]
        extent = max(np.ptp(sure), LEAST_RANGE * abs(sure).max()) if len(sure) else 0.0
        lost[name] = ~is_finite | (errors > KNOWN_WITHIN * max(extent, cancelling.get(name, 0)))
    return lost
