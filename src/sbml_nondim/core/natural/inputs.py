"""The times at which a run's inputs come. After each, time counts afresh, and fast variables have a layer again."""

from collections.abc import Mapping

import numpy as np

from ..expressions.graph import TIME, Expr
from .run import Along, Samples
from .schedule import Schedule

MOST_INPUTS = 100  # with more, the input counts as a steady forcing, and time counts from 0
EDGE = 1e-9  # of an input's time: how far before and after it a sample is surely on that side
_PASSES, _BISECTIONS = 4, 50


def input_times(schedule: Schedule, times: Samples, courses: Mapping[str, Samples]) -> tuple[float, ...]:
    """Return the times within a run at which a formula of time switches or is centred, or a delayed event follows."""
    named = np.unique(schedule.along(schedule.inputs, courses, len(times)))
    found = _distinct(named, times[-1])
    for _ in range(_PASSES if schedule.switches else 0):  # the end of a short pulse shows once its start is known
        if len(found) <= MOST_INPUTS:
            grid = np.union1d(times, np.outer(found, (1 - EDGE, 1 + EDGE)))
            switched = (_switching_times(switch, schedule.values, grid) for switch in schedule.switches)
            found, before = _distinct(np.concatenate([found, *switched]), times[-1]), len(found)
            if len(found) == before:
                break
    found = _distinct(np.add.outer(np.append(0, found), (0, *schedule.delays)).ravel(), times[-1])
    return tuple(found.tolist()) if len(found) <= MOST_INPUTS else ()


def _distinct(moments: Samples, end: float) -> Samples:
    """Return the moments that lie inside a span, in order, and only the first of any that nearly coincide."""
    inside = np.unique(moments[(moments > 1e-14 * end) & (moments < 0.999 * end)])
    return inside[np.diff(inside, prepend=0) > 1e3 * EDGE * inside]


def _switching_times(switch: Expr, constants: Mapping[str, float], grid: Samples) -> Samples:
    """Return a time at which a formula of time changes its value, for each interval of a grid in which it does."""

    def at(times: Samples) -> Samples:
        along = Along({**constants, TIME: times}, len(times))
        return np.nan_to_num(along(switch) * along.ones)

    values = at(grid)
    changes = np.flatnonzero(np.diff(values))[: MOST_INPUTS + 1]
    early, late = grid[changes], grid[changes + 1]
    for _ in range(_BISECTIONS if len(changes) else 0):
        middle = (early + late) / 2
        is_before = at(middle) == values[changes]
        early, late = np.where(is_before, middle, early), np.where(is_before, late, middle)
    return late
