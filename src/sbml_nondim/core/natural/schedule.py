"""When a model's doses and inputs come: the times and periods that its formulas name.

Wherever time enters a comparison or a function as a + b·time, something happens at −a/b. So `time >= first + n*gap`
names the time first + n·gap, which moves as events count n up, and `sin(w*time)` the period 2π/w.
"""

import math
import random
import statistics
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..expressions.floats import Floats, usable
from ..expressions.graph import (
    RELATIONS,
    ROUNDINGS,
    TIME,
    Expr,
    Op,
    Substitution,
    add,
    bundle,
    div,
    exact,
    mul,
    neg,
    postorder,
    sub,
    symbols,
)
from ..system import System
from .lines import Lines, period_of
from .run import Along, Samples

_SWITCHES = RELATIONS | ROUNDINGS | {"rem"}
# A pulse such as exp(-(time - 5)^2) names no start and end, so it is taken to last a hundredth of its time.
_PEAKED = ("abs", "power")
_CENTRED = ("exp", "tanh", "arctan", *_PEAKED)  # they change most where their operand is 0, as a smooth step does


class Schedule(NamedTuple):
    """The times at which a model's inputs change, and the periods with which they repeat."""

    moments: tuple[Expr, ...]  # formulas of constants, and of variables that only events change
    inputs: tuple[Expr, ...]  # those of them at which something switches or peaks, whatever the variables do
    switches: tuple[Expr, ...]  # the comparisons and roundings that read only time and constants
    periods: tuple[float, ...]
    delays: tuple[float, ...]  # of events
    values: dict[str, float]  # at time 0
    typical_time: float  # in which a rate changes its variable, very roughly; infinite if there is none

    @property
    def longest_delay(self) -> float:
        return max(self.delays, default=0.0)

    def along(self, moments: tuple[Expr, ...], courses: Mapping[str, Samples], count: int) -> Samples:
        """Return a column for each moment, with its value at each sample of a run: 0 unless positive and finite."""
        along = Along({**self.values, **courses}, count)
        with np.errstate(all="ignore"):
            columns = np.array([along(moment) * along.ones for moment in moments]).reshape(-1, count).T
        return np.where(np.isfinite(columns) & (columns > 0), columns, 0)

    def shortest_interval(self) -> float:
        """Return the shortest time between two moments, or a share of a period: what a solver must not step over."""
        moments = np.unique([0, *self.along(self.moments, {}, 1)[0]])
        gaps = [later - earlier for earlier, later in pairwise(moments) if later - earlier > 1e-9 * later]
        return float(min((*gaps, *(period / 8 for period in self.periods)), default=math.inf))


def schedule_of(system: System) -> Schedule:
    """Return the moments and periods that a system's formulas name."""
    values, timed = system.constants | system.variables, _with_clocks_as_rules(system)
    at, moments, periods = Floats(values), dict[Expr, bool](), []
    nodes = list(postorder(bundle((*(equation.expr for equation in timed.equations), *timed.definitions.values()))))
    if reads_time := any(TIME in node.args for node in nodes):
        for first_period in (True, False):
            lines = Lines(timed, first_period)
            for node in nodes:
                moments |= dict(_moments(node, lines, at))
                if period := period_of(node, lines):
                    periods.append(abs(at(period)))
    # If the variables can set off an event, then a threshold that events move is no input.
    conditions = system.read_by(symbols(bundle(eq.expr for eq in system.equations if eq.kind == "other")))
    set_by_events = {equation.assigned for equation in system.equations if equation.kind == "value"}
    moved = set() if conditions.isdisjoint(timed.rates) else set_by_events
    return Schedule(
        tuple(moments),
        tuple(moment for moment, is_input in moments.items() if is_input and moved.isdisjoint(symbols(moment))),
        tuple(switch for switch in time_switches(timed).values() if switch.name not in ("eq", "neq"))
        if reads_time
        else (),
        tuple(filter(usable, periods)),
        tuple(filter(usable, (at(eq.expr) for eq in system.equations if eq.unit == ((TIME, 1),)))),
        values,
        _typical_time(system),
    )


def _with_clocks_as_rules(system: System) -> System:
    """Return a system in which each variable with a constant rate is a formula of time."""
    starts = {name: rate for name, rate in system.clocks.items() if math.isfinite(system.variables[name])}
    clocks = {name: add(exact(system.variables[name]), mul(rate, TIME)) for name, rate in starts.items()}
    equations = tuple(eq for eq in system.equations if not (eq.kind == "rate" and eq.target in clocks))
    return replace(system, equations=equations, definitions=clocks | system.definitions)


def time_switches(system: System) -> dict[Op, Op]:
    """Return the comparisons and roundings that read only time and constants, each with its rules put in.

    A remainder is given as its quotient, which jumps with it and is constant in between.
    """
    clocks: dict[str, Expr] = {}
    expand = Substitution(clocks)

    def is_clock(formula: Expr) -> bool:
        return all(name == TIME or name in system.constants or name in clocks for name in symbols(formula))

    for name, formula in system.definitions.items():
        if is_clock(formula):
            clocks[name] = expand(formula)
    nodes = postorder(bundle(equation.expr for equation in system.equations))
    found = (node for node in nodes if node.name in _SWITCHES and is_clock(node))
    opened = {
        node: Op("quotient" if node.name == "rem" else node.name, tuple(map(expand, node.args))) for node in found
    }
    return {node: switch for node, switch in opened.items() if TIME in symbols(switch)}


def _typical_time(system: System) -> float:
    """Return the median turnover time at a random state near the start, where no terms cancel and nothing is 0."""
    draw, sizes = random.Random(0).uniform, [abs(system.variables[name]) for name in system.rates]
    typical = statistics.median([size for size in sizes if usable(size)] or [1.0])
    state = {name: (size if usable(size) else typical) * draw(0.5, 1) for name, size in zip(system.rates, sizes)}
    at = Floats(values := {TIME: 0.0, **system.constants, **system.variables, **state})
    for name, formula in system.definitions.items():
        values[name] = at(formula)
    times = (at(rate.amount) / (at(rate.expr) or math.nan) for rate in system.rates.values())
    return statistics.median_low([abs(time) for time in times if usable(time)] or [math.inf])


def _moments(node: Op, lines: Lines, at: Floats) -> Iterator[tuple[Expr, bool]]:
    """Yield the times at which an operation switches, steps or peaks, and False with the time that ends a peak."""
    if node.name in RELATIONS or node.name in ("min", "max"):
        crossing_zero = [sub(*pair) for pair in pairwise(node.args)]
    elif node.name in _CENTRED:
        crossing_zero = [node.args[0]]
    else:
        return
    for line in map(lines, crossing_zero):
        if line and usable(at(line.slope)):
            moment = neg(div(line.offset, line.slope))
            yield moment, True
            if node.name in _PEAKED:
                yield add(moment, div(moment, 100)), False
