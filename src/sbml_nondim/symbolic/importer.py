"""SymPy equations as a system for the core."""

import math
import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import sympy
from sympy.core.function import AppliedUndef

from ..core.converter import checked_values
from ..core.expressions.floats import Floats
from ..core.expressions.graph import TIME, Expr, Op, sub, symbols
from ..core.system import Equation, System, per_time
from ..errors import NondimError
from .formulas import SYMBOLS, FromSympy, name_of
from .sorting import Sorted, is_data, sort_equations
from .statements import Statement, first_order

ORDERS_OF_STAND_INS = 20  # that are tried, until the stated scales are positive


class Problem(NamedTuple):
    """A system, and what it takes to answer in the caller's own symbols."""

    system: System
    known: dict[str, Any]  # the SymPy object behind each id
    at_start: dict[str, Any]  # the same, with each variable at time 0
    valued: frozenset[str]  # the ids whose value the caller gave, or that follows from those
    data: dict[str, Any]  # the initial conditions that are plain numbers, and so no equations of the system
    warnings: tuple[str, ...]


def import_equations(
    equations: Any, time: Any, values: Mapping[str, float], initial: Iterable[str] | None, scales: Sequence[Expr]
) -> Problem:
    """Return the system of some equations and initial conditions.

    `initial` are the variables whose initial value is needed even if it has no number; None for all. `scales` are
    formulas that should come out positive.
    """
    given = first_order(equations, time)
    found, time = sort_equations(given), given.time
    constants = _initial_values_as_constants(found)
    formulas = {value: formula for value, formula in found.initial.items() if not is_data(formula)}
    from_sympy = FromSympy(time, found.functions)
    dynamic = [_equation(statement.xreplace(formulas).xreplace(constants), from_sympy) for statement in found.dynamic]
    starts = [_start(x.name, from_sympy(formula.xreplace(constants))) for x, formula in (formulas | constants).items()]
    known = from_sympy.known
    states = {equation.target for equation in dynamic if equation.kind == "rate"}
    changing = states.union(name for name, thing in known.items() if isinstance(thing, AppliedUndef))
    _require_one_equation_each(dynamic, found, changing)
    numbers = _given_numbers(checked_values(values, known, "in the equations"), found, constants)
    valued = frozenset(numbers)
    names = sorted(name for name, thing in known.items() if isinstance(thing, sympy.Expr))
    completions = _with_stand_ins(numbers, {name: known[name] for name in names}, starts)
    first = next(completions)
    numbers = next((c for c in chain([first], completions) if not any(Floats(c)(s) <= 0 for s in scales)), first)
    started = {start.target for start in starts}
    system = System(
        {name: numbers[name] for name in names if name not in changing},
        {name: numbers[name] for name in names if name in changing},
        (*dynamic, *starts),
        given=frozenset(states - started) & {*valued, *(states if initial is None else initial)},
    )
    at_start = {name: known[name].subs(time, 0) for name in names}
    at_start |= {constant.name: value for value, constant in constants.items()}
    data = {value.name: number for value, number in found.initial.items() if value.name not in started}
    return Problem(system, known | {TIME: time}, known | at_start, valued | started, data, tuple(found.warnings))


def _with_stand_ins(
    numbers: dict[str, float], things: Mapping[str, Any], starts: list[Equation]
) -> Iterator[dict[str, float]]:
    """Yield the numbers with stand-ins for the missing ones, in several orders of size.

    Stand-ins are unequal, so that no difference vanishes. The first ones fall with the alphabet, so that a − c > 0.
    """
    names, generator = list(things), random.Random(0)
    for _ in range(ORDERS_OF_STAND_INS):
        sizes = {name: 1 + 1 / math.sqrt(place + 2) for place, name in enumerate(names)}
        values = {name: -size if things[name].is_negative else size for name, size in sizes.items()} | numbers
        yield values | {start.target: Floats(values)(start.expr) for start in starts}
        generator.shuffle(names)


def _initial_values_as_constants(found: Sorted) -> dict[Any, Any]:
    """Return a new constant x_0 for each initial value x(0) that a formula reads, and that has no formula itself."""
    whole = sympy.Tuple(*(side for statement in found.dynamic for side in statement), *found.initial.values())
    taken = {name_of(atom) for atom in whole.atoms(*SYMBOLS, AppliedUndef)}
    with_rules = {left.func for left, _ in found.dynamic if isinstance(left, AppliedUndef)}
    constants = {}
    for value in sympy.ordered(whole.atoms(AppliedUndef)):
        has_formula = value in found.initial and not is_data(found.initial[value])
        if value.args == (0,) and value.func in found.functions - with_rules and not has_formula:
            name = f"{value.name}_0"
            while name in taken:
                name += "_"
            constants[value] = sympy.Symbol(name)
    return constants


def _equation(statement: Statement, from_sympy: FromSympy) -> Equation:
    """Return a statement as a rate, a rule or a constraint."""
    left, formula = from_sympy(statement.left), from_sympy(statement.right)
    if isinstance(statement.left, sympy.Derivative):
        name = name_of(statement.left.expr)
        return Equation("rate", formula, per_time(name), f"the rate of {name}")
    if isinstance(left, str) and isinstance(statement.left, AppliedUndef):
        return Equation("rule", formula, ((left, 1),), f"the formula of {left}")
    return Equation("algebraic", Op("eq", (sub(formula, left), 0)), (), f"the equation of {statement.left}")


def _start(name: str, formula: Expr) -> Equation:
    return Equation("start", formula, ((name, 1),), f"the initial value of {name}")


def _require_one_equation_each(equations: list[Equation], found: Sorted, changing: set[str]) -> None:
    """Raise unless something changes over time, and no variable or initial value is determined twice."""
    states = [equation.target for equation in equations if equation.kind == "rate"]
    if not equations or len(set(states)) < len(states):
        raise NondimError("Give at least one equation, and no more than one rate for each variable.")
    if not changing:
        raise NondimError(
            "Nothing in the equations changes over time. SymPy takes the derivative of a plain symbol to be 0, so "
            "write each variable as a function: x = Function('x')(t)."
        )
    for rule in equations:
        if rule.assigned in states and symbols(rule.expr).keys().isdisjoint({TIME, *changing}):
            raise NondimError(
                f"{rule.target} has a rate, and is also said to be constant. For an initial condition, write "
                "Eq(x(0), x0) or Eq(x(t).diff(t).subs(t, 0), v0)."
            )
    with_rules = {equation.assigned for equation in equations}.difference(states)
    for value in found.initial:
        if value.name in with_rules:
            raise NondimError(f"{value} is given, but the formula of {value.name} already determines it. Leave it out.")


def _given_numbers(values: dict[str, float], found: Sorted, constants: Mapping[Any, Any]) -> dict[str, float]:
    """Return the caller's values and the initial conditions that are numbers. x_0 takes the number of its x."""
    numbers = dict(values)
    for value, formula in found.initial.items():
        if value.name in values and not (
            formula.is_number and formula.is_real and float(formula) == values[value.name]
        ):
            raise NondimError(f"{value} is given both in the equations and in values. Give it once.")
        if is_data(formula):
            numbers |= checked_values({value.name: formula}, {value.name: value}, "in the equations")
    for value, constant in constants.items():
        if value.name in numbers:
            if constant.name in numbers:
                raise NondimError(f"{constant} is the initial value of {value.name}, and both have a value. Give one.")
            numbers[constant.name] = numbers.pop(value.name)
    return numbers
