"""What would let each term of the equations do without a coefficient of its own.

A term needs none if its coefficient is 1, or is that of an earlier term of the same sum, with which it is then
bracketed. With t = T·τ and x = X·u, x' = a − b·x becomes u' = (a·T/X) − (b·T)·u. The first term is free of a
coefficient if a·T/X = 1, and the second if b·T = 1 or b·X/a = 1. Each condition is a product that has to be 1.
"""

from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

from ..expressions.algebra import Product
from ..expressions.graph import negated, symbols
from ..expressions.terms import Term, Terms
from ..reshaping.shape import Shape

COST_OF_A_SYMBOL = 0.25  # in the place of a 1, as a share of an operation
MOST_VERSIONS = 6  # of one coefficient
MOST_PAIRED = 12  # terms in a sum whose coefficients are compared two by two


class Coefficient(NamedTuple):
    cost: float
    conditions: list[Product]  # any one of which, if it is 1, saves that cost


def coefficients(shape: Shape) -> Iterator[Coefficient]:
    """Yield the coefficient of each term in the equations. `shape` is normalising, and has unknown factors."""
    terms = shape.terms
    for equation in shape.system.equations:
        addends = terms.addends(shape.term(equation.expr, equation.unit))
        yield from _in_sum(terms, addends, is_inner=False)
        for operator, operands in terms.inside(addends):
            if operator == "plus":
                yield from _in_sum(terms, operands, is_inner=True)
            else:
                yield from (Coefficient(_cost(part), _versions(terms, part)) for part in operands)


def _cost(term: Term) -> float:
    """Return what a term's coefficient costs. a·x takes an operation more than x, but a/x no more than 1/x."""
    has_numerator = any(negated(exponent) is None for exponent in term.factors.values())
    return 1 if has_numerator else COST_OF_A_SYMBOL


def _in_sum(terms: Terms, addends: list[Term], is_inner: bool) -> Iterator[Coefficient]:
    """Yield the coefficients in a sum. An inner sum hands that of its first term on to the outside."""
    algebra, addends = terms.algebra, sorted(addends, key=_cost, reverse=True)
    versions = [_versions(terms, addend) for addend in addends]
    has_plain_constant = not is_inner or _is_saturation(addends)
    for place, (addend, own) in enumerate(zip(addends, versions)):
        cost = _cost(addend) if has_plain_constant else 1
        if len(addends) > MOST_PAIRED:
            yield Coefficient(cost, own)
            continue
        earlier = [algebra.raise_(version, -1) for others in versions[:place] for version in others]
        ratios = [algebra.multiply(pair) for pair in product(own, earlier)]
        yield Coefficient(cost, ratios if is_inner else own + ratios)


def _is_saturation(addends: list[Term]) -> bool:
    """Tell whether a sum is written as K + x, which is as short as 1 + x. Others are 1 − x/K and 1 + (x/K)^n."""
    has_power = any(symbols(exponent) for addend in addends for exponent in addend.factors.values())
    return len(addends) == 2 and len({addend.coefficient.number > 0 for addend in addends}) == 1 and not has_power


def _versions(terms: Terms, term: Term) -> list[Product]:
    """Return a term's coefficient for each way to write its sums: V in V·x/(K + x), and V/K in (V/K)·x/(1 + x/K)."""
    algebra, choices = terms.algebra, []
    for atom, exponent in term.factors.items():
        inner = [positive for part in terms.sums.get(atom, ()) if (positive := terms.positive(part.coefficient))]
        if 0 < len(inner) <= MOST_PAIRED:
            choices.append([algebra.raise_(coefficient, exponent) for coefficient in inner])
    return [algebra.multiply((term.coefficient, *taken)) for taken in islice(product(*choices), MOST_VERSIONS)]
