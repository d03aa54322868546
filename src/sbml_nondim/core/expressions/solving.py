"""Solving equations between formulas of constants, one unknown at a time, in closed form."""

from collections import defaultdict
from collections.abc import Iterable

from .algebra import Algebra, E, Product
from .floats import Floats, usable
from .graph import Expr, Op, Substitution, add, div, mul, operands, power, size, sub, symbols

LARGEST_SOLUTION = 4_000  # nodes; nobody could read more, and each substitution would multiply it


class Elimination:
    """The solutions so far, each in terms of the knowns and of the unknowns that are still `open`.

    The algebra's values are a point near the wanted solution: they pick the branch of a root, and rule
    out dividing by something that is 0 there. If that point is not itself a solution, `root` gives one.
    """

    def __init__(self, algebra: Algebra, unknowns: Iterable[str], root: Floats | None = None) -> None:
        self.algebra, self.root = algebra, root or algebra.value
        self.open = dict.fromkeys(unknowns)
        self.solved: dict[str, Expr] = {}  # simplified only when they are used
        self.signed: dict[Expr, None] = {}  # what was taken to be positive, to choose a root
        self._unknowns_in: dict[str, dict[str, None]] = {name: {name: None} for name in self.open}
        self._users: defaultdict[str, dict[str, None]] = defaultdict(dict)

    def resolve(self, expr: Expr) -> Expr:
        """Return a formula with the solutions so far put in, simplified."""
        known = not self.solved.keys().isdisjoint(symbols(expr))
        return self.algebra.simplify(Substitution(self.solved)(expr) if known else expr)

    def unknowns(self, expr: Expr) -> list[str]:
        """Return the open unknowns that a formula holds, or may hold once it is resolved."""
        return list({found: None for name in symbols(expr) for found in self._unknowns_in.get(name, ())})

    def assign(self, unknown: str, value: Expr) -> None:
        """Record a solution, and put it into the earlier ones that hold its unknown."""
        del self.open[unknown]
        self.solved[unknown] = unknown
        substitute, inner = Substitution({unknown: value}), dict.fromkeys(self.unknowns(value))
        for user in (unknown, *self._users.pop(unknown, ())):
            self.solved[user] = substitute(self.solved[user])
            del self._unknowns_in[user][unknown]
            self._unknowns_in[user] |= inner
            for name in inner:
                self._users[name][user] = None
        self.algebra.effort += len(substitute.memo)

    def solve(self, left: Expr, right: Expr, unknowns: Iterable[str]) -> bool:
        """Solve a resolved equation for the first of some unknowns that has a closed form. Tell whether one had."""
        for unknown in unknowns:
            if (value := self.isolate(left, right, unknown)) is not None:
                self.assign(unknown, value)
                return True
        return False

    def isolate(self, left: Expr, right: Expr, unknown: str) -> Expr | None:
        """Return the unknown's formula, if it occurs once, or does so over a common denominator; otherwise None."""
        value = self._invert(left, right, unknown)
        if value is None and size(left) < LARGEST_SOLUTION:
            value = self._invert(self.algebra.simplify(sub(left, right)), 0, unknown)
        if value is None or size(value := self.algebra.simplify(value)) > LARGEST_SOLUTION:
            return None
        return value

    def _invert(self, left: Expr, right: Expr, unknown: str) -> Expr | None:
        """Return the unknown's formula, or None, by undoing the operations around it from the outside in.

        Each pass divides by the factors that are free of it, and then undoes one power, logarithm or sum.
        """
        algebra = self.algebra
        while left != unknown:
            coefficient, powers = algebra(left)
            inside = {b: e for b, e in powers.items() if unknown in symbols(b) or unknown in symbols(e)}
            if right == 0:  # only the factor that is 0 at the solution matters
                positive = {b: e for b, e in inside.items() if algebra.value(e) > 0}
                inside = {b: e for b, e in positive.items() if self._is_zero_or_undefined(b, self.root)}
            if len(inside) != 1:
                return None
            outside = {base: exponent for base, exponent in powers.items() if base not in inside}
            right = algebra.simplify(div(right, algebra.expr(Product(coefficient, outside))))
            # A factor that is 0 may cancel between the sides, but cannot be divided by.
            divisors = outside if right == 0 else [b for b, e in algebra(right).powers.items() if algebra.value(e) < 0]
            if any(self._is_zero_or_undefined(base, algebra.value) for base in divisors):
                return None
            ((left, exponent),) = inside.items()
            if unknown in symbols(exponent):
                if unknown in symbols(left):
                    return None
                left, right = exponent, div(Op("ln", (right,)), 1 if left is E else Op("ln", (left,)))
            elif exponent != 1:
                has_root = not self._is_zero_or_undefined(left, algebra.value) and usable(algebra.value(exponent))
                if right != 0 and not has_root:
                    return None
                sign = -1 if algebra.value(left) < 0 and isinstance(exponent, int) else 1
                self.signed[mul(sign, left)] = None
                if right != 0:
                    right = mul(sign, power(div(right, power(sign, exponent)), div(1, exponent)))
            elif isinstance(left, Op) and left.name == "ln":
                left, right = left.args[0], Op("exp", (right,))
            elif left != unknown:
                terms = algebra.terms(left)
                others = [term for term in terms if unknown not in symbols(term)]
                if not others:
                    return None
                left = algebra.simplify(add(*(term for term in terms if unknown in symbols(term))))
                right = algebra.simplify(sub(right, add(*others)))
        return right

    def _is_zero_or_undefined(self, base: Expr, at: Floats) -> bool:
        """Tell whether a factor is 0 at a point, but for rounding, or has no value there."""
        return not abs(at(base)) > 1e-11 * sum(abs(at(term)) for term in self.algebra.terms(base))


def solve_for(unknown: str, left: Expr, right: Expr, algebra: Algebra) -> Expr | None:
    """Return the formula for one unknown from one equation, or None if it has no closed form."""
    terms = operands(left, "plus")
    with_unknown = [term for term in terms if unknown in symbols(term)]
    if with_unknown == [unknown]:  # a long sum need not go through the algebra
        return sub(right, add(*(term for term in terms if term != unknown)))
    return Elimination(algebra, [unknown]).isolate(algebra.simplify(left), right, unknown)
