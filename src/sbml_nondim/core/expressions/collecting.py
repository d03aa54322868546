"""The shortest of the ways in which a person might write a rate.

>>> from .algebra import Algebra
>>> from .floats import Floats
>>> from .parsing import parse_formula
>>> from .printing import text
>>> terms = Terms(Algebra(Floats({"K": 2.0, "lam": 0.5, "eps": 0.1})), constants={"K", "lam", "eps"})
>>> text(shortest_form(terms, parse_formula("(S*(1 - C) - (K - lam)*C)/eps - lam*C/eps")))
'(S - (K + S)*C)/eps'
"""

from collections import Counter

from flint import fmpq

from .algebra import Product
from .graph import Expr, Op, mul, size
from .terms import MOST_EXPANDED, ONE, Term, Terms, key


def operations(expr: Expr) -> float:
    """Return the length of a formula in operations. A fraction or a root counts a little more than another."""
    if not isinstance(expr, Op):
        return 0
    if expr.size > 300:  # a shared graph may stand for a tree of any size
        return expr.size / 2
    awkward = expr.name == "divide" or (expr.name == "power" and isinstance(expr.args[1], fmpq))
    return max(1, len(expr.args) - 1) + (0.25 if awkward else 0.0) + sum(map(operations, expr.args))


def shortest_form(terms: Terms, expr: Expr, factoring: bool = True) -> Expr:
    """Return a formula with its own structure, or multiplied out and collected if that is shorter.

    Without `factoring` no constants are put before the whole, so that a term of order 1 is seen to be so.
    """
    whole = terms(expr)
    parts = terms.addends(whole)
    if not parts or len(parts) > MOST_EXPANDED or size(expr) > 50 * MOST_EXPANDED:
        return terms.write(whole)
    factored = [form for form in (terms.sum(parts), whole) if factoring or not form.coefficient.powers]
    forms = [*map(terms.write, factored), terms.write_sum(parts), _by_coefficient(terms, parts)]
    if _has_product_of_sums(terms, parts):  # R0·S·I − I has none, and is best left as it is
        expanded = terms.sum(terms.expanded(whole))
        forms.append(terms.write(expanded))
        inner = terms.addends(Term(ONE, expanded.factors))
        if len(inner) <= MOST_EXPANDED and (collected := _by_variable(terms, inner)) is not None:
            forms.append(terms.write(Term(expanded.coefficient, {collected: 1})))
    return min(forms, key=operations)


def _has_product_of_sums(terms: Terms, parts: list[Term]) -> bool:
    """Tell whether a term has a sum as a factor. Only then can multiplying out cancel anything."""
    return any(atom in terms.sums and exponent == 1 for part in parts for atom, exponent in part.factors.items())


def _by_coefficient(terms: Terms, parts: list[Term]) -> Expr:
    """Return a sum with equal coefficients taken out: a·(x − y) + z for a·x − a·y + z."""
    groups: dict[object, list[Term]] = {}
    for place, part in enumerate(parts):
        groups.setdefault(key(part.coefficient) if part.coefficient.powers else place, []).append(part)
    return terms.write_sum([terms.sum(group) for group in groups.values()])


def _by_variable(terms: Terms, parts: list[Term]) -> Expr | None:
    """Return the shortest result of taking one variable out of its terms: S − (K + S)·C for S − S·C − K·C."""
    counts = Counter(atom for part in parts for atom, e in part.factors.items() if isinstance(atom, str) and e == 1)
    best, shortest = None, None
    for variable in (atom for atom, count in counts.items() if count > 1):
        having = [part for part in parts if part.factors.get(variable) == 1]
        divided = [Term(c, {atom: e for atom, e in factors.items() if atom != variable}) for c, factors in having]
        sign = -1 if all(part.coefficient.number < 0 for part in having) else 1
        inside = sorted((terms.scaled(part, Product(sign, {})) for part in divided), key=lambda part: len(part.factors))
        taken_out = Term(Product(sign, {}), {mul(terms.write_sum(inside), variable): 1})
        form = terms.write_sum([*(part for part in parts if part not in having), taken_out])
        if best is None or (operations(form), sign) < best:  # of equally long forms, prefer one that takes out a loss
            best, shortest = (operations(form), sign), form
    return shortest


def small_divisor(terms: Terms, expr: Expr) -> str | None:
    """Return the ε of (…)/ε, if there is one: a constant that divides the whole formula and is at most 0.1."""
    divisors = (base for base, exponent in terms(expr).coefficient.powers.items() if exponent == -1)
    return next((base for base in divisors if isinstance(base, str) and 0 < terms.algebra.value(base) <= 0.1), None)
