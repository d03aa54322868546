"""Solving equations for their derivatives, or for their initial values, by Gaussian elimination.

>>> x, y = (sympy.Function(name)(sympy.Symbol("t")).diff() for name in "xy")
>>> solve_linear([Statement(x + y, sympy.Integer(3)), Statement(x - y, sympy.Float(0.2))], [x, y])
{0: Statement(left=Derivative(x(t), t), right=8/5), 1: Statement(left=Derivative(y(t), t), right=7/5)}
"""

from collections.abc import Sequence
from typing import Any

import sympy

from ..errors import NondimError, listing
from .statements import Statement

MOST_COUPLED = 8  # unknowns in one elimination; the formulas grow with the factorial of their number


def solve_linear(statements: Sequence[Statement], unknowns: Sequence[Any]) -> dict[int, Statement]:
    """Return, for the place of each equation that determines an unknown, that unknown with its formula.

    Each equation is solved for one unknown in which it is linear: the earliest of those on its left, if there is any.
    """
    dummies = {unknown: sympy.Dummy() for unknown in unknowns}
    originals = {dummy: unknown for unknown, dummy in dummies.items()}
    solutions: dict[Any, Any] = {}
    coupled: dict[Any, set[Any]] = {dummy: {dummy} for dummy in originals}
    places: dict[int, Any] = {}
    for place, statement in enumerate(statements):
        decimals = {number: sympy.Rational(repr(float(number))) for number in statement.atoms(sympy.Float)}
        left, right = statement.xreplace(dummies).xreplace(decimals)  # or 0.3/1.5 would not be 0.2
        held = [dummy for dummy in originals if (left - right).has(dummy)]
        block = set().union(*(coupled[dummy] for dummy in held))
        if len(block) > MOST_COUPLED and not block.isdisjoint(solutions):
            raise NondimError(
                f"More than {MOST_COUPLED} of these are coupled, which is too many to solve for: "
                f"{listing(str(originals[dummy]) for dummy in originals if dummy in block)}. Solve for them first."
            )
        coupled |= dict.fromkeys(block, block)
        residual = (left - right).xreplace(solutions)
        for dummy in sorted(originals, key=lambda dummy: not left.has(dummy)):
            if (formula := _solved_for(dummy, residual)) is not None:
                solutions = {other: known.xreplace({dummy: formula}) for other, known in solutions.items()}
                solutions[dummy], places[place] = formula, dummy
                break
    # Elimination leaves fractions within fractions, and divisors that cancel but may be 0.
    tidy = {dummy: sympy.factor(f) if _is_coupled(coupled[dummy], solutions) else f for dummy, f in solutions.items()}
    return {place: Statement(dummy, tidy[dummy]).xreplace(originals) for place, dummy in places.items()}


def _is_coupled(block: set[Any], solutions: dict[Any, Any]) -> bool:
    return len(block & solutions.keys()) > 1


def _solved_for(unknown: Any, residual: Any) -> Any:
    """Return the root of an expression that is linear in an unknown; None if it is not, or does not depend on it."""
    if not residual.has(unknown):
        return None
    try:
        (coefficient,), (rest,) = sympy.linear_eq_to_matrix([residual], [unknown])
    except ValueError:  # which SymPy raises for what is not linear
        return None
    if sympy.simplify(coefficient) == 0:
        return None
    return -rest / -coefficient if coefficient.could_extract_minus_sign() else rest / coefficient
