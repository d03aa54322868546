"""Solving the steady-state equations of one block of variables in closed form.

Each equation becomes a polynomial. Unknowns that occur linearly are eliminated one by one, and the last may be left
with a quadratic or a cubic. Where there is a choice of factors or of roots, the run of the original makes it.

>>> from ...core.expressions.parsing import parse_formula
>>> from ...core.expressions.printing import text
>>> equations = {"x": parse_formula("a - b*x + c*y"), "y": parse_formula("b*x - c*y - d*y")}
>>> solved = solve_block(equations, Along(dict.fromkeys("abcdxy", 1.0), 1))
>>> {name: text(formula) for name, formula in solved.items()}
{'y': 'a/d', 'x': '(c*y + a)/b'}
"""

import random
from collections.abc import Mapping
from contextlib import suppress

from ...core.expressions.graph import Expr, size
from ...core.natural.run import Along
from ...errors import listing
from .polynomials import HIGHEST_POWER, Fraction, Polynomial, Ring, TooLongError, UnsolvableError
from .roots import cubic_root, quadratic_root
from .straight_line import eliminate_linear, formula_of

MOST_TO_MULTIPLY_OUT = 10  # unknowns of a linear block, if it can also be solved without that
MOST_TO_TRY_AT_ONCE = 2  # unknowns of a nonlinear block; a larger one is first tried with numbers
QUADRATIC, CUBIC = 2, 3
type Triangular = dict[str, list[Polynomial]]  # for each unknown in turn, the coefficients of its powers from 0 up


class _NonlinearError(UnsolvableError):
    """Eliminating what is linear leaves several unknowns, or too high a power."""


def solve_block(equations: Mapping[str, Expr], run: Along, at_any_length: bool = False) -> dict[str, Expr]:
    """Return a formula for each variable at which all the equations are 0, each after those that it reads.

    With `at_any_length`, a linear block has no limit on its terms, and each formula is the shorter of two forms.
    """
    ring = Ring(equations, run)
    pending = ring.polynomials()
    if not at_any_length:
        return _formulas(ring, _triangular(ring, pending))
    if not all(map(ring.is_linear, pending.values())):
        _require_low_degree(ring, pending, QUADRATIC)
        return _shortened(ring, _triangular(ring, pending))
    forms = [solve_in_steps(equations, run)]
    with suppress(TooLongError):
        if len(equations) <= MOST_TO_MULTIPLY_OUT:
            forms.insert(0, _shortened(ring, _triangular(ring, pending)))
    return min(forms, key=lambda rules: sum(map(size, rules.values())))


def solve_in_steps(equations: Mapping[str, Expr], run: Along) -> dict[str, Expr]:
    """Return the same as `solve_block`, without multiplying out the coefficients. The last unknown may have a cubic.

    First go the unknowns that occur only linearly, such as complexes. In the equations that are left, each coefficient
    counts as one symbol.
    """
    ring = Ring(equations, run)
    linear, rows = eliminate_linear({name: ring.row(left) for name, left in ring.polynomials().items()})
    unknowns = [name for name in equations if name not in linear]
    if not unknowns:
        return linear
    spare = [row for name, row in rows.items() if name not in unknowns]
    ring = Ring({name: formula_of(rows[name] if name in rows else spare.pop()) for name in unknowns}, run)
    try:
        _require_low_degree(ring, pending := ring.polynomials(), CUBIC)
        return _formulas(ring, _triangular(ring, pending, CUBIC)) | linear
    except _NonlinearError:
        raise UnsolvableError(f"the equations of {listing(equations)} come down to no one quadratic or cubic") from None


def _triangular(
    ring: Ring, polynomials: Mapping[str, Polynomial], highest: int = QUADRATIC, by_run: bool = True
) -> Triangular:
    """Eliminate the unknowns one by one. Only the last may be left with a power, up to the `highest`."""
    pending, open_, found = dict(polynomials), list(ring.unknowns), {}
    while open_:
        # A variable's own equation is best: it gives gains over losses, with no difference that could lose digits.
        ranks = {
            (name, x): (name != x, len(left))
            for name, left in pending.items()
            for x in open_
            if ring.degree(left, x) == 1
        }
        name, unknown = min(ranks, key=ranks.__getitem__) if ranks else ([*pending][-1], open_[0])
        if not ranks and (len(open_) > 1 or not 1 < ring.degree(pending[name], unknown) <= highest):
            raise _NonlinearError(f"the equations of {listing(ring.unknowns)} are neither linear nor one quadratic")
        found[unknown] = constant, slope, *_ = ring.coefficients(pending.pop(name), unknown)
        for other, left in pending.items():
            if ring.degree(left, unknown):
                pending[other] = ring.vanishing_factor(ring.substituted(left, unknown, -constant, slope), other, by_run)
        open_.remove(unknown)
        if not by_run and any(max(left.degrees()) > HIGHEST_POWER for left in pending.values()):
            raise _NonlinearError  # it would hardly come down again
    return found


def _require_low_degree(ring: Ring, polynomials: Mapping[str, Polynomial], highest: int) -> None:
    """Raise unless the equations have a closed form with numbers for their symbols, which is far quicker to see."""
    if len(polynomials) <= MOST_TO_TRY_AT_ONCE:
        return
    draw = random.Random(0).randrange
    numbers = {place: draw(2, 10_000) for place in range(len(ring.unknowns), len(ring.atoms))}
    try:
        _triangular(ring, {name: left.subs(numbers) for name, left in polynomials.items()}, highest, by_run=False)
    except TooLongError:
        raise _NonlinearError from None


def _formulas(ring: Ring, triangular: Triangular) -> dict[str, Expr]:
    """Return the formula of each unknown, each after those that it reads."""

    def root(unknown: str) -> Expr:
        if len(coefficients := triangular[unknown]) == 2:
            return ring.quotient(-coefficients[0], coefficients[1])
        a, b, c, *d = map(ring.expr, reversed(coefficients))
        found = cubic_root(a, b, c, d[0], unknown, ring.run) if d else quadratic_root(a, b, c, unknown, ring.run)
        if found is None:
            raise UnsolvableError(f"no one formula gives the root of the cubic for {unknown} along the whole run")
        return found

    return {unknown: root(unknown) for unknown in reversed(triangular)}


def _shortened(ring: Ring, triangular: Triangular) -> dict[str, Expr]:
    """Return those formulas, each with the unknowns that it reads put in if that makes it shorter."""
    solved, explicit = _formulas(ring, triangular), dict[str, Fraction]()
    with suppress(TooLongError):
        for unknown in (unknown for unknown in solved if len(triangular[unknown]) == 2):
            constant, slope = triangular[unknown]
            explicit[unknown] = ring.with_fractions((-constant, slope), explicit)
            solved[unknown] = min(ring.quotient(*explicit[unknown]), solved[unknown], key=size)
    return solved
