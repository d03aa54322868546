"""The terms of a formula as it is written, and the formula with a weight on each.

>>> from .parsing import parse_formula
>>> from .printing import text
>>> law = parse_formula("V*(kf*A - kr*B)/(1 + A)")
>>> [text(term) for term in summands(law)]
['V*kf*A/(1 + A)', '-V*kr*B/(1 + A)']
>>> text(weighted(law, iter([1, 0])))
'V*kf*A/(1 + A)'
"""

from collections.abc import Iterator

from .graph import Expr, Op, build, mul, neg, negated

LARGEST_SPLIT = 600  # nodes; a larger formula is one term


def _places(expr: Expr) -> list[int]:
    """Return which operands hold a formula's terms: all of a sum, or the only factor that has several terms."""
    if not isinstance(expr, Op) or expr.size > LARGEST_SPLIT:
        return []
    if expr.name in ("plus", "minus"):
        return list(range(len(expr.args)))
    factors = {"times": expr.args, "divide": expr.args[:1]}.get(expr.name, ())
    sums = [place for place, factor in enumerate(factors) if _places(factor)]
    return sums if len(sums) == 1 else []


def summands(expr: Expr) -> list[Expr]:
    """Return terms, each with its sign, that add up to a formula."""
    if not isinstance(expr, Op) or not (places := _places(expr)):
        return [expr]
    terms = []
    for place in places:
        for term in summands(expr.args[place]):
            if expr.name in ("times", "divide"):
                unsigned = negated(term)
                whole = build(expr.name, (*expr.args[:place], unsigned or term, *expr.args[place + 1 :]))
                terms.append(neg(whole) if unsigned else whole)
            else:
                terms.append(neg(term) if expr.name == "minus" and place == places[-1] else term)
    return terms


def weighted(expr: Expr, weights: Iterator[Expr]) -> Expr:
    """Return a formula with each of its `summands` multiplied by the next weight."""
    if not isinstance(expr, Op) or not (places := _places(expr)):
        return mul(next(weights), expr)
    return build(expr.name, [weighted(arg, weights) if place in places else arg for place, arg in enumerate(expr.args)])
