"""Linear unknowns, eliminated without multiplying anything out, and long formulas with their parts named.

The solution of n linear equations can have n! terms. As a program that uses each intermediate result again, it has
at most n³ steps.

>>> from ...core.expressions.printing import text
>>> solved, _ = eliminate_linear({"x": {"x": -2, "y": "c", 1: "a"}, "y": {"x": "b", "y": -3}})
>>> {name: text(formula) for name, formula in solved.items()}
{'x': 'a/(2 - c*b/3)', 'y': 'b*x/3'}
"""

from collections import Counter
from collections.abc import Container, Iterator, Mapping
from itertools import count

from ...core.expressions.graph import (
    Expr,
    Op,
    add,
    build,
    bundle,
    div,
    mul,
    neg,
    negated,
    postorder,
    size,
    sub,
    symbols,
)

type Row = dict[Expr, Expr]  # of an equation whose sum is 0: the coefficient of each product of unknowns, and of 1
LONGEST_RULE = 120  # nodes
LONGEST_REPEATED, LONGEST_REPEATED_IN_A_LONG_RULE = 30, 12  # nodes of a part that is written more than once


def eliminate_linear(rows: Mapping[str, Row]) -> tuple[dict[str, Expr], dict[str, Row]]:
    """Return a formula for each unknown that is in no product, each after those that it reads; and the rows left.

    Each unknown is taken from its own equation if it can be, which gives gains over losses. The one that touches the
    fewest others goes first.
    """
    pending, solved = {name: dict(row) for name, row in rows.items()}, dict[str, Expr]()
    in_products = symbols(bundle(key for row in rows.values() for key in row if isinstance(key, Op)))
    while choices := [
        (name, x) for name, row in pending.items() for x in row if isinstance(x, str) and x not in in_products
    ]:
        uses = Counter(unknown for row in pending.values() for unknown in row)
        name, unknown = min(choices, key=lambda c: (c[0] != c[1], (len(pending[c[0]]) - 1) * (uses[c[1]] - 1)))
        row = pending.pop(name)
        loss = neg(row.pop(unknown))
        solved[unknown] = div(formula_of(row), loss)
        for other in (other for other in pending.values() if unknown in other):
            factor = other.pop(unknown)
            for x, coefficient in row.items():
                other[x] = _sum(iter((other.get(x, 0), _times(factor, _over(coefficient, loss)))))
    return dict(reversed(solved.items())), pending


def formula_of(row: Row) -> Expr:
    """Return the sum that a row stands for."""
    return _sum(_times(coefficient, product) for product, coefficient in row.items())


def _times(one: Expr, other: Expr) -> Expr:
    """Return a product with its sign in front."""
    first, second = negated(one), negated(other)
    product = mul(one if first is None else first, other if second is None else second)
    return product if (first is None) == (second is None) else neg(product)


def _over(top: Expr, bottom: Expr) -> Expr:
    return div(top, bottom) if (unsigned := negated(top)) is None else neg(div(unsigned, bottom))


def _sum(terms: Iterator[Expr]) -> Expr:
    """Return a sum in which the negative terms are subtracted last."""
    signed = [(term, negated(term)) for term in terms]
    gains, losses = (term for term, loss in signed if loss is None), (loss for _, loss in signed if loss is not None)
    return sub(add(*gains), add(*losses))


def with_parts_named(rules: Mapping[str, Expr], taken: Container[str]) -> dict[str, Expr]:
    """Return some rules and further ones, `aux1` and so on, for the long parts that they repeat."""
    nodes = list(postorder(bundle(rules.values())))[:-1]
    in_long = {*postorder(bundle(rule for rule in rules.values() if size(rule) > LONGEST_RULE))}
    uses = Counter(arg for node in nodes for arg in node.args)
    names = (name for name in map("aux{}".format, count(1)) if name not in taken)
    helpers, written = dict[str, Expr](), dict[Expr, Expr]()
    for node in nodes:
        args = tuple(written.get(arg, arg) for arg in node.args)
        written[node] = formula = node if args == node.args else build(node.name, args)
        longest = LONGEST_REPEATED_IN_A_LONG_RULE if node in in_long else LONGEST_REPEATED
        if uses[node] > 1 and size(formula) > longest and _is_a_number(node):
            written[node] = name = next(names)
            helpers[name] = formula
    return helpers | {name: written.get(rule, rule) for name, rule in rules.items()}


def _is_a_number(node: Op) -> bool:
    return node.name in ("plus", "minus", "times", "divide", "power")
