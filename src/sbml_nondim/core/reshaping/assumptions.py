"""The inequalities that a reshaped model rests on. Each one blocks a scan, so only those that it needs are kept."""

from collections.abc import Iterable, Iterator

from ..expressions.algebra import Algebra
from ..expressions.graph import Expr, Op, Substitution, bundle, neg, negated, operands, postorder, symbols
from ..system import System
from ..transform import Transform

_ARITHMETIC = "plus", "minus", "times", "divide", "all"  # the last is that of `bundle`


def signed_factors(algebra: Algebra, positive: Iterable[Expr]) -> list[Expr]:
    """Return the factors of some positive formulas, each with the sign that makes it positive."""
    factors = dict.fromkeys(base for expr in positive if algebra.value(expr) > 0 for base in algebra(expr).powers)
    return [base if algebra.value(base) > 0 else neg(base) for base in factors if symbols(base)]


def needed_assumptions(
    algebra: Algebra, transform: Transform, original: System, reduced: System, for_signs: Iterable[Expr]
) -> tuple[Expr, ...]:
    """Return those of a transform's assumptions that a scale, a denominator or one of `for_signs` has a factor of.

    The others arose on the way, and have cancelled. If a group p = a/b + 1 is solved for b = a/(p − 1), and that b is
    only ever multiplied by p − 1, the equations hold on either side of p = 1. `for_signs` were taken out of a root or
    a comparison. They do not count if both models and the mapping have nothing but arithmetic, since rational functions
    that agree near one point agree wherever they have values.
    """
    in_sources, parameters = Substitution(transform.parameters), transform.parameters.keys()
    written = (factor for factor in _divisors(_formulas(reduced)) if symbols(factor).keys() <= parameters)
    scales = [frame.scale for frame in transform.frames.values()]
    mapping = [*scales, *(frame.shift for frame in transform.frames.values()), *transform.parameters.values()]
    needed = [*scales, *original.sizes, *map(in_sources, written), *_divisors(mapping)]
    if not all(map(_is_arithmetic, postorder(bundle([*_formulas(original), *_formulas(reduced), *mapping])))):
        needed += for_signs
    factors = {base for expr in needed for base in algebra(expr).powers}
    return tuple(expr for expr in transform.assumptions if not factors.isdisjoint(algebra(expr).powers))


def _formulas(system: System) -> list[Expr]:
    return [*(equation.expr for equation in system.equations), *system.definitions.values()]


def _is_arithmetic(node: Op) -> bool:
    return node.name in _ARITHMETIC or (node.name == "power" and type(node.args[1]) is int)


def _divisors(formulas: Iterable[Expr]) -> Iterator[Expr]:
    """Yield the factors that some formulas divide by."""
    for node in postorder(bundle(formulas)):
        if node.name == "divide":
            yield from operands(node.args[1], "times")
        elif node.name == "power" and negated(node.args[1]) is not None:
            yield node.args[0]
