"""Exchanging the groups of a reduced model: for the user's own, and for the coefficients of its terms.

A small parameter shows only if it is a coefficient. With x' = a·b·(y − x) and y' = a·x, the product a·b becomes
the group b, by putting b/a for the old b. The number of groups stays the same.
"""

import math
from bisect import bisect
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from flint import fmpq

from ...errors import NondimError, listing
from ..expressions.algebra import Algebra, Product
from ..expressions.floats import Floats, usable
from ..expressions.graph import (
    Expr,
    Op,
    bundle,
    div,
    helper_symbol,
    is_elementary,
    is_helper,
    monomial,
    mul,
    neg,
    postorder,
    size,
    symbols,
)
from ..expressions.printing import text
from ..expressions.solving import Elimination
from ..expressions.terms import ONE, Term, complexity, key
from ..system import Options
from .shape import Shape

LARGE = 10  # a factor that counts as an order of magnitude
LONGEST_GROUP = 20  # nodes; a longer coefficient tells nobody anything, and solving for it lengthens the others
LEAST_REMAINDER = 1e-4  # of a difference, as a share of its terms
COMPARED = 5  # terms of one rate, when its front is chosen; a hub's rate has thousands


class LeadingFactor(Enum):
    """Which factor is taken out in front of a whole rate, before the rest become groups."""

    NONE = auto()  # take nothing out, but still make groups of the coefficients
    REPEATED = auto()  # one that several terms have
    LARGEST = auto()  # that of the largest terms, which makes the variable fast or slow


class Group(NamedTuple):
    formula: Expr  # of the old groups
    replaces: str  # the old group that was solved for
    fast: str | None = None  # the variable before whose derivative it stands as a small parameter


class Regrouping:
    """Old groups are solved for, one for each new group. `groups` has the new ones, under provisional symbols.

    `options` tell how a coefficient becomes a group.
    """

    def __init__(
        self, values: Mapping[str, float], exchangeable: Iterable[str], in_sources: Callable[[Expr], Product],
        options: Options,
    ) -> None:  # fmt: skip
        self.values, self.in_sources, self.options = dict(values), in_sources, options
        self.algebra = Algebra(Floats(self.values))
        self.elimination = Elimination(self.algebra, exchangeable)
        self.groups: dict[str, Group] = {}

    def adopt(self, name: str, formula: Expr, last: Container[str]) -> None:
        """Adopt one of the user's groups. The old groups in `last` give way only if no other can."""
        self.values[name] = self.algebra.value(formula)
        if not math.isfinite(self.values[name]):
            raise NondimError(f"The group {name} has no finite value in this model. Choose another.")
        reduced = self.elimination.resolve(formula)
        candidates = sorted(self.elimination.unknowns(reduced), key=last.__contains__)
        if not candidates:
            raise NondimError(
                f"The group {name} cannot be a parameter: in the reduced model it is {text(reduced)}, which "
                "leaves no constant for it to replace. Drop it, or keep fewer constants."
            )
        if not self.elimination.solve(reduced, name, candidates):
            raise NondimError(
                f"The group {name} cannot be solved for {listing(candidates)} in closed form at the file's "
                "values. Choose a group in which one constant occurs once."
            )
        self.groups[name] = Group(formula, next(old for old in candidates if old in self.elimination.solved))

    def under_roots(self) -> list[Expr]:
        """Return what was taken to be positive when a root was split, or an old group was solved for."""
        return [*self.elimination.signed, *self.algebra.assumed]

    def divisors(self) -> list[Expr]:
        """Return what the old groups are divided by, as formulas of the new ones, each with its positive sign."""
        algebra, elimination = self.algebra, self.elimination
        formulas = (algebra(elimination.resolve(name)) for name in elimination.solved)
        below = [base for formula in formulas for base, e in formula.powers.items() if algebra.value(e) < 0]
        return [b if algebra.value(b) > 0 else neg(b) for b in below]

    def adopt_coefficients(self, shape: Shape, leading: LeadingFactor, last: Container[str]) -> None:
        """Make groups of the coefficients of a normalising shape, the most telling first.

        A large factor before a whole rate becomes 1/ε, unless the form is not to depend on the values.
        """
        uses_sizes = self.options.natural or not self.options.shortest
        wanted = list(_coefficients(shape, leading, self.in_sources, LARGE if uses_sizes else math.inf))
        exponents = (e for product, _ in wanted for e in product.powers.values())
        powers = (node.args[1] for node in postorder(bundle(shape.terms.sums)) if node.name == "power")
        in_exponents = symbols(bundle((*exponents, *powers)))
        # Two equal totals cancel exactly, but not as products of other groups, each rounded.
        cancelling = symbols(bundle(self._cancelling(base for product, _ in wanted for base in product.powers)))
        # A constant inside a sum can give way only if that sum is the one place where it stands.
        places = Counter(
            n for base in {b: None for product, _ in wanted for b in product.powers} for n in symbols(base)
        )
        plainest = {frozenset(p.powers.items()): p for p, _ in wanted if abs(p.number) == 1}
        for product, fast in wanted:
            chosen = plainest.get(frozenset(product.powers.items()), product)
            formula = self.algebra.expr(Product(-chosen.number if chosen.number < 0 else chosen.number, chosen.powers))
            barred = [n for n in symbols(formula) if n in in_exponents or (places[n] > 1 and n not in chosen.powers)]
            self._adopt_coefficient(formula, fast, {*barred, *cancelling}, last)

    def _adopt_coefficient(self, formula: Expr, fast: str | None, barred: Container[str], last: Container[str]) -> None:
        """Make one coefficient a group, if an old group can give way to it."""
        algebra, elimination = self.algebra, self.elimination
        if size(formula) > LONGEST_GROUP or not (fast or elimination.unknowns(formula)) or not is_elementary(formula):
            return
        formula, now = self._without_raised_groups(formula)
        if fast and list(now.powers.values()) == [-1]:  # this may be 1/ε for an ε that is a group already
            (divisor,) = map(str, now.powers)
            if is_helper(divisor) and divisor in self.groups and not self.groups[divisor].fast:
                self.groups[divisor] = self.groups[divisor]._replace(fast=fast)
        if size(algebra.expr(now)) > LONGEST_GROUP:
            return
        unusable = [base for base in now.powers if not usable(algebra.value(base))]
        plain = [base for base in now.powers if base in elimination.open and isinstance(base, str)]
        inside = [name for base in now.powers if isinstance(base, Op) for name in elimination.unknowns(base)]
        candidates = [name for name in plain if name not in inside] or [n for n in inside if n in symbols(formula)]
        candidates = [name for name in candidates if name not in barred and unusable in ([], [name])]
        own = algebra(formula).powers
        for old in sorted(candidates, key=lambda n: (now.powers.get(n, 1) not in (1, -1), n in last, own.get(n) != 1)):
            group = self._oriented(formula, now.powers.get(old, 1), fast)
            # A new group may have come in through an exponent, but groups are defined by the old ones.
            if group is None or group == 1 or not self.groups.keys().isdisjoint(symbols(group)):
                continue
            symbol = helper_symbol(f"group {len(self.groups)}")
            self.values[symbol] = algebra.value(group)
            solution = elimination.isolate(elimination.resolve(group), symbol, old)
            if solution is not None and self._keeps_digits(old, solution):
                elimination.assign(old, solution)
                self.groups[symbol] = Group(group, old, fast)
                return

    def _keeps_digits(self, old: str, solution: Expr) -> bool:
        """Tell whether a solution gives an old group in floats. With K = a + b and a tiny b, K − a does not give b."""
        is_close = math.isclose(self.algebra.value(solution), self.values[old], rel_tol=1e-11)
        return is_close and not self._cancelling([solution])

    def _cancelling(self, formulas: Iterable[Expr]) -> list[Op]:
        """Return the sums in some formulas of constants that are far smaller than their terms."""
        at = self.algebra.value
        sums = (node for node in postorder(bundle(formulas)) if node.name in ("plus", "minus"))
        return [node for node in sums if abs(at(node)) < LEAST_REMAINDER * max(abs(at(arg)) for arg in node.args)]

    def _without_raised_groups(self, formula: Expr) -> tuple[Expr, Product]:
        """Return a coefficient without powers of new groups, both in the old groups and in those so far.

        In a·K^n/(K^n + x^n) the group to make is a, once K is a group.
        """
        now = self.algebra(self.elimination.resolve(formula))
        raised = [
            (self.groups[str(b)].formula, neg(e)) for b, e in now.powers.items() if b in self.groups and symbols(e)
        ]
        if not raised:
            return formula, now
        formula = self.algebra.simplify(mul(formula, monomial(raised)))
        return formula, self.algebra(self.elimination.resolve(formula))

    def _oriented(self, formula: Expr, exponent: Expr, fast: str | None) -> Expr | None:
        """Return the group for a coefficient: itself; ε if it is a fast 1/ε; K/x if it is (K/x)^n."""
        algebra = self.algebra
        if exponent not in (1, -1) and not (usable(algebra.value(exponent)) and algebra.value(formula) > 0):
            return None
        if fast:
            return algebra.simplify(div(1, formula))
        if exponent in (1, -1) or (self.options.shortest and not symbols(exponent)):
            return formula
        root = algebra.expr(algebra.raise_(Product(1, algebra(formula).powers), algebra.simplify(div(1, exponent))))
        if all(isinstance(e, int) for e in self.in_sources(root).powers.values()):
            return root
        return formula if isinstance(exponent, int | fmpq) else None


def _coefficients(
    shape: Shape, leading: LeadingFactor, in_sources: Callable[[Expr], Product], large: float
) -> Iterator[tuple[Product, str | None]]:
    """Yield each coefficient, with its variable if it stands before that variable's whole rate and is `large`.

    Those of conservation laws come first, since they are ratios of totals. Then come those like (K/x)^n, the
    factors before fast rates, and the rest, the most frequent and the shortest first.
    """
    terms, algebra = shape.terms, shape.algebra

    @cache
    def length(formula: Expr) -> float:
        return complexity(in_sources(formula))

    fast, others, of_totals = [], [], []
    for equation in shape.system.equations:
        parts = terms.addends(shape.term(equation.expr, equation.unit))
        front = common_factor(shape, parts, leading, length) if equation.kind == "rate" else ONE
        inverse = algebra.raise_(front, -1)
        ratios = [algebra.multiply((part.coefficient, inverse)) for part in parts]
        if equation.kind == "rule" and equation.assigned in shape.system.conserved:
            of_totals += ratios
        elif terms.value(front) >= large:
            fast.append((front, equation.target))
        others += [front, *ratios, *terms.ratios_inside(parts)]
    counts = Counter(frozenset(product.powers.items()) for product in others)
    roots = [p for p in others if all(map(symbols, p.powers.values()))]
    ranked = sorted(others, key=lambda p: (-counts[frozenset(p.powers.items())], length(algebra.expr(p))))
    seen = set()
    for product, variable in (
        *((ratio, None) for ratio in of_totals),
        *((p, None) for p in roots),
        *fast,
        *((p, None) for p in ranked),
    ):
        if product.powers and (variable or key(product) not in seen):
            seen.add(key(product))
            yield product, variable


def common_factor(shape: Shape, parts: list[Term], leading: LeadingFactor, length: Callable[[Expr], float]) -> Product:
    """Return the factor to put before a whole rate: of those that qualify, the one that leaves the shortest ratios.

    Among large coefficients, those qualify that have the most others of their size: a lone large coefficient is no
    dominant balance, since its term's variables are never all at their peaks at once.
    """
    terms, algebra = shape.terms, shape.algebra
    sized = [(positive, terms.value(positive)) for part in parts if (positive := terms.positive(part.coefficient))]
    counts = Counter(frozenset(product.powers.items()) for product, _ in sized)
    largest = max((value for _, value in sized), default=1)
    if leading is LeadingFactor.LARGEST and not 1 / LARGE < largest < LARGE:
        sizes = sorted(value for _, value in sized if value >= LARGE or value == largest)
        level = max(sizes, key=lambda value: (bisect(sizes, value) - bisect(sizes, value / LARGE), value))
        rivals = [
            product for product, value in sized if level / LARGE < value <= level and (value >= LARGE or largest < 1)
        ]
    else:
        repeated = [product for product, _ in sized if counts[frozenset(product.powers.items())] > 1]
        rivals = [] if leading is LeadingFactor.NONE or frozenset() in counts else repeated

    def cost(front: Product) -> tuple[int, float]:
        inverse = algebra.raise_(front, -1)
        ratios = (algebra.expr(algebra.multiply((product, inverse))) for product, _ in sized[:COMPARED])
        return -counts[frozenset(front.powers.items())], sum(map(length, ratios))

    best = min(rivals[:COMPARED], key=cost) if len(rivals) > 1 else next(iter(rivals), ONE)
    return best if best.powers else ONE
