"""A seeded sample of values around a model's own."""

import math
import random
from collections.abc import Iterator

from ..core.approximation import Condition
from ..core.expressions.graph import RELATIONS, ROUNDINGS, Expr, Op, bundle, postorder, symbols
from ..core.initial_values import InitialValues
from ..core.system import System

DRAWS = 8  # for `spread`. A model that holds at n draws fails at a fresh one with a chance of about 1/(n + 1)


def drawn_conditions(system: System, factor: float, count: int = DRAWS) -> list[Condition]:
    """Return conditions in which each value that may move is within a factor of the model's.

    They are a Latin hypercube on a logarithmic scale: each value falls once into each of `count` equal parts of its
    range. Its id is its seed, so it gets the same numbers in any model that has it.
    """
    columns = {}
    for name, value in _movable(system).items():
        generator = random.Random(name)
        shuffled = sorted(range(count), key=lambda _: generator.random())
        columns[name] = [value * factor ** (2 * (part + generator.random()) / count - 1) for part in shuffled]
    rows = zip(*columns.values())
    return [Condition(f"draw {place}", dict(zip(columns, row)), True) for place, row in enumerate(rows, 1)]


def _movable(system: System) -> dict[str, float]:
    """Return the constants and plain initial values. Zeros, volumes, exponents, stoichiometries and switches stay."""
    structure = set(symbols(bundle(_structural(system)))).union(system.sizes)
    stay = (structure | InitialValues(system).read_by(structure)) - system.rates.keys() | system.sizes
    values = system.constants | {name: value for name, value in system.variables.items() if name in system.given}
    return {name: value for name, value in values.items() if name not in stay and value and math.isfinite(value)}


def _structural(system: System) -> Iterator[Expr]:
    """Yield the formulas whose values say what kind of model it is, and not how much or how fast."""
    for balance in system.balances.values():
        yield from (balance.weight, *(count for count, _ in balance.terms))
    for node in postorder(bundle(equation.expr for equation in system.equations)):
        if node.name == "power":
            yield node.args[1]
        elif node.name == "root":
            yield from node.args[:-1]
        elif node.name in RELATIONS or node.name in ROUNDINGS or node.name == "rem":
            yield from node.args
        elif node.name == "piecewise":
            yield from (condition for condition in node.args[1::2] if not isinstance(condition, Op))
        elif node.name == "minus" and node.args[0] == 1 and system.constants.get(str(node.args[-1])) == 1:
            yield node.args[-1]  # a switch that is on, in 1 − switch
