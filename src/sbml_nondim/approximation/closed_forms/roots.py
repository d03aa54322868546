"""The root of a quadratic or a cubic that a run follows, in a form that keeps its digits."""

from collections.abc import Iterator

import numpy as np
from flint import fmpq

from ...core.expressions.graph import Expr, Op, add, div, mul, neg, negated, power, sub
from ...core.natural.run import Along, Samples

FADED = 0.01  # the share of its peak below which a value counts as having faded away by the end of the run
LARGEST_RESIDUAL = 1e-8  # of a cubic at its root, as a share of its terms. More would be noise in a solver's steps


def median(sizes: Samples) -> float:
    """Return the median of some sizes, counting NaN as infinite."""
    return float(np.median(np.nan_to_num(sizes, nan=np.inf)))


def _squared(expr: Expr) -> Expr:
    """Return a square without a sign inside, with which COPASI can give the formula no initial value."""
    return power(negated(expr) or expr, 2)


def quadratic_root(a: Expr, b: Expr, c: Expr, unknown: str, run: Along) -> Expr:
    """Return the root of a·x² + b·x + c that the run follows, in a form in which nothing cancels."""
    radicand = sub(_squared(b), mul(4, a, c))
    sizes = run(radicand) * run.ones
    # If it is a sum of two positive terms that fade away, only a solver's rounding can make it negative.
    if np.median(run(mul(a, c))) < 0 and sizes[-1] < FADED * sizes.max():
        radicand = Op("max", (radicand, 0))
    radical = power(radicand, fmpq(1, 2))

    def root(sign: int) -> Expr:
        usual, inverted = div(sub(mul(sign, radical), b), mul(2, a)), div(mul(-2, c), add(b, mul(sign, radical)))
        if (opposite := negated(b)) is not None:
            inverted = div(mul(2, c), sub(opposite, mul(sign, radical)))
        cancels = sign * run(b) > 0  # in the usual form
        if cancels.all():
            return inverted
        if not cancels.any():
            return usual
        return Op("piecewise", (inverted, Op("gt", (mul(sign, b), 0)), usual))

    return min(map(root, (1, -1)), key=lambda formula: median(abs(run(formula) - run(unknown))))


def cubic_root(a: Expr, b: Expr, c: Expr, d: Expr, unknown: str, run: Along) -> Expr | None:
    """Return the root of a·x³ + b·x² + c·x + d that the run follows; None unless one formula gives it throughout.

    Viète's formula loses the digits of a root that is far smaller than the others. Its inverse is then the largest root
    of the reversed cubic, so both are tried.

    >>> run = Along({"x": np.array([1.1e-9])}, 1)  # (x - 1e-9)·(x + 1)·(x + 2)
    >>> with np.errstate(invalid="ignore"):
    ...     root = cubic_root(1, fmpq(3) - fmpq(1, 10**9), 2 - fmpq(3, 10**9), -fmpq(2, 10**9), "x", run)
    >>> float(run(root).round(22))
    1e-09
    """

    def residual(root: Expr) -> float:
        terms = [run(mul(factor, power(root, n))) * run.ones for n, factor in enumerate((d, c, b, a))]
        return float(np.nan_to_num(abs(sum(terms)) / (np.abs(terms).sum(axis=0) + 1e-300), nan=np.inf).max())

    def distance(root: Expr) -> float:
        return median(abs(run(root) - run(unknown)))

    rounding = 1e-6 * median(abs(run(unknown)))
    usual = (div(root, mul(3, a)) for root in _tripled_roots(b, mul(a, c), mul(_squared(a), d)))
    inverted = (div(mul(3, d), root) for root in _tripled_roots(c, mul(b, d), mul(a, _squared(d))))
    nearest = [min(roots, key=distance) for roots in (usual, inverted)]
    # If one form has lost all digits, its nearest root may be another one, with a fine residual.
    best = min((root for root in nearest if distance(root) <= 2 * min(map(distance, nearest)) + rounding), key=residual)
    return best if residual(best) <= LARGEST_RESIDUAL else None


def _tripled_roots(b: Expr, c: Expr, d: Expr) -> Iterator[Expr]:
    """Yield three times each root of z³ + b·z² + c·z + d, if all are real; then that of a cubic which only rises."""
    turning = sub(_squared(b), mul(3, c))  # positive if it has turning points
    top = sub(mul(9, b, c), add(mul(2, power(b, 3)), mul(27, d)))

    def root(radicand: Expr, function: str, outer: int, inner: int) -> Expr:
        ratio = div(top if inner > 0 else neg(top), mul(2, power(radicand, fmpq(3, 2))))
        if function != "sinh":  # at a double root, rounding can take it past 1
            ratio = Op("max", (-1, Op("min", (1, ratio))))
        wave = mul(2, power(radicand, fmpq(1, 2)), Op(function, (div(Op(f"arc{function}", (ratio,)), 3),)))
        return sub(wave, b) if outer > 0 else neg(add(wave, b))

    yield from (root(turning, "cos", 1, 1), root(turning, "sin", -1, 1), root(turning, "cos", -1, -1))
    yield root(sub(mul(3, c), _squared(b)), "sinh", 1, 1)
