"""The small values from which variables grow, which a scale must not push below a solver's absolute tolerance.

One infected person among 1e12 is 1e-12 in units of the population. That is libRoadRunner's absolute tolerance for a
variable that starts at 0, so the epidemic would come at the wrong time, or not at all.
"""

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from .expressions.floats import Floats, usable
from .expressions.graph import LOGIC, RELATIONS, TIME, Expr, Op, symbols
from .system import System
from .transform import Transform

MIN_REDUCED_SEED = 1e-9
MAX_HARMLESS_SCALE = 100  # a variable with no larger scale is about as far from the tolerance as in the original


class Seed(NamedTuple):
    """A small value of a variable: its initial value, one that an event assigns, or the level that an inflow gives."""

    reduced_value: float
    variable: str
    kind: Literal["initial value", "event", "inflow"]
    sources: tuple[str, ...]  # what the event or the inflow reads, and so could be the variable's unit


class _SwitchedOn(Floats):
    """Evaluates formulas as if every input were at its height, with each piecewise at its largest branch."""

    def combine(self, node: Op, args: list[float]) -> float:
        if node.name == "piecewise":
            return max(filter(usable, args[::2]), key=abs, default=0.0)
        is_pulse = node.name in ("exp", "sin", "cos", "tanh") and TIME in symbols(node)
        return 1.0 if is_pulse or node.name in RELATIONS or node.name in LOGIC else super().combine(node, args)


def find_tiny_seeds(system: System, transform: Transform) -> list[Seed]:
    """Return the seeds that `transform` makes smaller than `MIN_REDUCED_SEED`, the smallest first."""
    evaluate = Floats(transform.sources)
    scales = {name: evaluate(frame.scale) for name, frame in transform.frames.items() if frame.shift == 0}
    at_risk = [name for name in system.rates if scales.get(name, 1) > MAX_HARMLESS_SCALE]
    if not at_risk:
        return []
    seeds = _list_seeds(system, at_risk, scales)
    return sorted(seed for seed in seeds if 0 < seed.reduced_value < MIN_REDUCED_SEED)


def _list_seeds(system: System, names: list[str], scales: Mapping[str, float]) -> Iterator[Seed]:
    """Yield the seeds of the variables with these `names`. `scales` has the value of each variable's scale."""
    start = {TIME: 0.0, **system.constants, **system.variables}
    # An event may read a variable that has left 0 by then, or that another event has set.
    typical = start | {name: scales.get(name, 1.0) for name in system.rates if start[name] == 0}
    assignments = [equation for equation in system.equations if equation.kind == "value"]
    assigned: dict[str, float] = {}
    for equation in assignments * 2:  # the second pass sees the assignments that the file lists later
        value = _evaluate_at(system, equation.expr, typical | assigned, equation.target, 0.0)
        if usable(value) and start[equation.target] == 0:
            assigned[equation.target] = value
    for equation in assignments:
        if (name := equation.target) in names:
            value = _evaluate_at(system, equation.expr, typical | assigned, name, 0.0)
            yield Seed(abs(value) / scales[name], name, "event", tuple(symbols(equation.expr)))
    after_events = start | assigned
    for name in names:
        rate = system.rates[name].expr
        if start[name] != 0:
            yield Seed(abs(start[name]) / scales[name], name, "initial value", ())
        elif name not in assigned and usable(inflow := _evaluate_at(system, rate, after_events, name, 0.0)):
            growth = _evaluate_at(system, rate, after_events, name, MIN_REDUCED_SEED * scales[name]) - inflow
            if usable(growth):  # a variable that decays gets a negative level, and so has no seed
                yield Seed(MIN_REDUCED_SEED * inflow / growth, name, "inflow", tuple(symbols(rate)))


def _evaluate_at(system: System, formula: Expr, state: Mapping[str, float], name: str, value: float) -> float:
    """Return `formula` in a `state` in which the variable `name` has `value`, with the rules that it reads updated."""
    read = system.read_by(symbols(formula))
    values = {other: state[other] for other in read if other in state} | {name: value}
    evaluate = _SwitchedOn(values)
    for other, rule in system.definitions.items():
        if other in read:
            values[other] = evaluate(rule)
    return evaluate(formula)
