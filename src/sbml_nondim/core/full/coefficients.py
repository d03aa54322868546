"""The coefficients of a system after an unknown change of scale, origin and constants.

Each formula is collected as a sum of coefficient × function of the variables. The changed system is
the original one if every coefficient has the value that it has when nothing is changed.
"""

import math
from collections.abc import Container, Hashable

from ..expressions.algebra import Algebra
from ..expressions.floats import usable
from ..expressions.graph import Expr, Fold, Number, Op, Substitution, add, div, mul, neg, power, symbols
from ..symmetries.smoothing import Smooth
from .unknowns import Kind, Unknown, new_value_of

MOST_MONOMIALS = 64  # a product that would multiply out to more keeps its sums whole
type Monomial = frozenset[tuple[Hashable, int]]  # of variables, and of functions of them
type Sum = dict[Monomial, Expr]
ONE: Monomial = frozenset()


def _times(left: Monomial, right: Monomial) -> Monomial:
    """Return the product of two monomials."""
    if not left or not right:
        return left or right
    powers = dict(left)
    for atom, exponent in right:
        powers[atom] = powers.get(atom, 0) + exponent
    return frozenset((atom, exponent) for atom, exponent in powers.items() if exponent)


def _collect(terms: list[tuple[Monomial, Expr]]) -> Sum:
    """Return the sum of some terms, with those of one monomial added up."""
    groups: dict[Monomial, list[Expr]] = {}
    for monomial, coefficient in terms:
        groups.setdefault(monomial, []).append(coefficient)
    return {monomial: add(*group) if len(group) > 1 else group[0] for monomial, group in groups.items()}


class Coefficients(Fold[Sum]):
    """Collects each equation by monomials. `found` has the coefficients, in terms of the unknowns among `moving`.

    `unchanged` has each unknown's value when nothing is changed. A sum that is divided by, or that
    is not multiplied out, may change by a factor, which is one more unknown scale.
    """

    def __init__(self, system: Smooth, moving: Container[str], algebra: Algebra, divide: bool) -> None:
        super().__init__()
        self.constants, self.moving, self.algebra = frozenset(system.constants), moving, algebra
        self.unknowns: dict[str, Unknown] = {}  # by symbol
        self.unchanged: dict[str, Expr] = {}
        for name in system.constants:
            self.unknown(Kind.NEW_VALUE, name, name)
        self.at_rest = Substitution(self.unchanged)
        self.found: dict[Expr, None] = {}
        self.links = {link.power: link for link in system.links}
        # With `divide`: for each whole sum, its leading monomial, and that monomial in terms of the others.
        self.divide = divide
        self.leading: dict[Hashable, tuple[Monomial, Sum]] = {}
        self.wholes: dict[Expr, Sum] = {}
        for equation, _ in system.equations:
            if not any(map(self.moves, (*symbols(equation.expr), *(name for name, _ in equation.unit)))):
                continue
            unit = mul(*(power(self.scale(name), exponent) for name, exponent in equation.unit))
            terms = [(monomial, mul(unit, c)) for monomial, c in self(equation.expr).items()]
            self.require(_collect([*terms, (ONE, self.shift(equation.assigned) if equation.assigned else 0)]))

    def moves(self, name: str) -> bool:
        """Tell whether a symbol may take a new value, a scale or a shift."""
        return any(kind.symbol(name) in self.moving for kind in (Kind.NEW_VALUE, Kind.SCALE, Kind.SHIFT))

    def unknown(self, kind: Kind, subject: str, unchanged: Expr) -> Expr:
        """Return an unknown's symbol; or, if it cannot move, the value that it has when nothing is changed."""
        symbol = kind.symbol(subject)
        if symbol not in self.moving and kind is not Kind.SUM_FACTOR:
            return unchanged
        self.unknowns[symbol], self.unchanged[symbol] = Unknown(kind, subject), unchanged
        return symbol

    def scale(self, name: str) -> Expr:
        """Return a symbol's unknown scale, as in original = scale × reduced + shift."""
        if link := self.links.get(name):
            return power(self.scale(link.base), link.exponent)
        return self.unknown(Kind.SCALE, name, 1)

    def shift(self, name: str) -> Expr:
        return self.unknown(Kind.SHIFT, name, 0)

    def require(self, terms: Sum, factor: Expr = 1) -> None:
        """Require that a sum changes only by a factor."""
        reduced = self.reduce(terms) if self.leading else terms
        self.found |= dict.fromkeys(div(coefficient, factor) for coefficient in reduced.values())

    def as_it_was(self, terms: Sum) -> Sum:
        """Return a sum's coefficients when nothing is changed."""
        unchanged = ((monomial, self.algebra.simplify(self.at_rest(c))) for monomial, c in terms.items())
        return {monomial: coefficient for monomial, coefficient in unchanged if coefficient != 0}

    def whole(self, expr: Expr, terms: Sum) -> Sum:
        """Return a sum as one term, which changes only by an unknown factor."""
        if len(terms) == 1:
            return terms
        if expr not in self.wholes:
            factor = self.unknown(Kind.SUM_FACTOR, str(len(self.wholes)), 1)
            self.require(terms, factor)
            original = self.as_it_was(terms)
            atom = frozenset(original.items())
            self.wholes[expr] = {frozenset([(atom, 1)]): factor}
            lead = max(original, key=lambda monomial: sum(n for _, n in monomial), default=ONE)
            if self.divide and lead and usable(self.algebra.value(original[lead])):
                others = {monomial: neg(c) for monomial, c in original.items() if monomial != lead}
                divided = {m: div(c, original[lead]) for m, c in {frozenset([(atom, 1)]): 1, **others}.items()}
                self.leading[atom] = lead, divided
        return self.wholes[expr]

    def reduce(self, terms: Sum) -> Sum:
        """Return a sum after polynomial division: x/(K + x) is 1 − K/(K + x), so a shift of x need not be 0."""
        done: list[tuple[Monomial, Expr]] = []
        todo = [(monomial, coefficient, 0) for monomial, coefficient in terms.items()]
        for monomial, coefficient, depth in todo:
            powers = dict(monomial)
            divisors = [self.leading[atom] for atom, n in powers.items() if n < 0 and atom in self.leading]
            fitting = [
                (lead, equal) for lead, equal in divisors if all(0 < n <= powers.get(atom, 0) for atom, n in lead)
            ]
            # With several to choose from, the choice would depend on the order of a set.
            if len(fitting) != 1 or depth == 2:
                done.append((monomial, coefficient))
                continue
            ((lead, equal),) = fitting
            rest = _times(monomial, frozenset((atom, -n) for atom, n in lead))
            todo += [(_times(rest, m), Op("times", (coefficient, c)), depth + 1) for m, c in equal.items()]
        return _collect(done)

    def leaf(self, leaf: str | Number) -> Sum:
        if not isinstance(leaf, str) or leaf in self.constants:
            return {ONE: new_value_of(leaf) if isinstance(leaf, str) and self.moves(leaf) else leaf}
        scale, shift = self.scale(leaf), self.shift(leaf)
        return {frozenset([(leaf, 1)]): div(1, scale)} | ({} if shift == 0 else {ONE: div(neg(shift), scale)})

    def combine(self, node: Op, args: list[Sum]) -> Sum:
        if all(arg.keys() == {ONE} for arg in args):
            return {ONE: Op(node.name, tuple(arg[ONE] for arg in args))}
        if node.name == "plus":
            return _collect([term for arg in args for term in arg.items()])
        if node.name == "times":
            return self.multiply(list(zip(node.args, args)))
        if node.name == "exp":
            varying = {monomial: c for monomial, c in args[0].items() if monomial}
            self.require(varying)
            atom = ("exp", frozenset(self.as_it_was(varying).items()))
            return {frozenset([(atom, 1)]): Op("exp", (args[0].get(ONE, 0),))}
        exponent = node.args[-1]
        if node.name == "power" and isinstance(exponent, int) and 0 < exponent <= 4:
            return self.multiply([(node.args[0], args[0])] * exponent)
        ((monomial, factor),) = self.whole(node.args[0], args[0]).items()
        if node.name == "power" and isinstance(exponent, int):
            return {frozenset((atom, n * exponent) for atom, n in monomial): power(factor, exponent)}
        assert node.name == "ln", node.name
        rest = self.algebra.simplify(self.at_rest(factor))
        return {frozenset([(("ln", monomial, rest), 1)]): 1, ONE: Op("ln", (div(factor, rest),))}

    def multiply(self, factors: list[tuple[Expr, Sum]]) -> Sum:
        """Return a product multiplied out. If that would give too many terms, its sums stay whole."""
        sums = [terms for _, terms in factors]
        if math.prod(map(len, sums)) > max(MOST_MONOMIALS, *map(len, sums)):
            sums = [self.whole(expr, terms) for expr, terms in factors]
        product = sums[0]
        for terms in sums[1:]:
            product = _collect(
                [(_times(m, n), Op("times", (a, b))) for m, a in product.items() for n, b in terms.items()]
            )
        return product
