"""Reduced equations in the caller's own symbols."""

import math
from collections.abc import Iterator
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from ..core.expressions.graph import TIME
from ..core.system import System
from ..core.transform import Transform
from ..errors import listing
from .importer import Problem
from .printer import ToSympy, sympy_equations

# What a symbol may be declared to be, and SymPy then simplifies by.
_ASSUMPTIONS = ("positive", "negative", "nonnegative", "nonpositive", "nonzero", "integer", "rational")


def reduced_equations(problem: Problem, reduced: System, transform: Transform) -> tuple[list[Any], list[str]]:
    """Return the equations and initial conditions of a reduced system, and warnings about them.

    A positive T that is reduced to T − Ta is no longer positive. Where SymPy would simplify by such an assumption, the
    equations have symbols without it.
    """
    known, warnings = problem.known, list[str]()
    equations = _equations(reduced, known)
    if plain := {name: _without_assumptions(known[name]) for name in _losing_assumptions(problem, transform)}:
        safe = _equations(reduced, known | plain)
        if [_with_plain_symbols(equation, known, plain) for equation in equations] != safe:
            known, equations = known | plain, safe
            warnings.append(
                f"What you have assumed of {listing(plain)} need not hold once it is reduced, so the reduced equations "
                "have new symbols of the same names."
            )
    values, to_sympy = transform.values(transform.sources), ToSympy(known=problem.at_start)
    for name, number in problem.data.items():
        start = to_sympy(transform.starts.get(name, name)).subs(problem.at_start[name], number)
        if start.free_symbols and math.isnan(values.get(name, math.nan)):
            warnings.append(
                f"{name}(0) = {number} is data, and becomes {start} in the original's symbols. It is not among the "
                "reduced equations: for that, give it a symbol, or give values."
            )
        else:
            equations.append(_initial_condition(name, values[name] if start.free_symbols else start, known))
    return equations, warnings


def _equations(system: System, known: dict[str, Any]) -> list[Any]:
    to_sympy = ToSympy((), known[TIME], known)
    starts = (equation for equation in system.equations if equation.kind == "start")
    conditions = (_initial_condition(start.target, to_sympy(start.expr), known) for start in starts)
    return [*sympy_equations(system, (), known), *conditions]


def _initial_condition(name: str, value: Any, known: dict[str, Any]) -> Any:
    return sympy.Eq(known[name].subs(known[TIME], 0), value, evaluate=False)


def _losing_assumptions(problem: Problem, transform: Transform) -> Iterator[str]:
    """Yield the ids whose symbols have an assumption that does not follow for the reduced quantity."""
    known, to_sympy = problem.known, ToSympy(known=problem.at_start)
    meanings = {name: to_sympy(formula) for name, formula in transform.parameters.items() if name in known}
    for name, (scale, shift) in transform.frames.items():
        size = 1 if scale == 1 else sympy.Dummy(positive=True)
        meanings[name] = (known[name] - to_sympy(shift)) / size
    for name, meaning in meanings.items():
        declared = (f"is_{fact}" for fact in _ASSUMPTIONS if getattr(known[name], f"is_{fact}"))
        if not all(getattr(meaning, fact) for fact in declared):
            yield name


def _without_assumptions(thing: Any) -> Any:
    return sympy.Function(thing.name)(*thing.args) if isinstance(thing, AppliedUndef) else sympy.Symbol(str(thing))


def _with_plain_symbols(equation: Any, known: dict[str, Any], plain: dict[str, Any]) -> Any:
    """Return an equation with some of the caller's symbols and functions replaced by their `plain` ones."""
    sides = sympy.Tuple(*equation.args)
    for name, thing in plain.items():
        old, new = (known[name].func, thing.func) if isinstance(thing, AppliedUndef) else (known[name], thing)
        sides = sides.replace(old, new)
    return sympy.Eq(*sides, evaluate=False)
