"""The scales that a user leaves unstated beside stated scales or groups.

In: a way to write the equations for any factors of time and the variables. Out: the best factors that were found.

Programs rely on these results, so the choice stays as released. The option `shortest` has a wider search of its own,
which takes new groups into account and does not depend on the values.

Each coefficient of the equations is a product of groups and of the unknown factors. With n unknowns, n independent
coefficients can be made 1: a basis. The search goes from basis to basis, exchanging one coefficient at a time, and
always goes on from the shortest that it has seen.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence

from ..expressions.algebra import Algebra, Product
from ..expressions.graph import Expr, Op
from ..expressions.terms import key
from ..system import Options
from .factors import Factors, can_be_solved, factors_that_make_1, unknown_factor
from .shape import Shape

MOST_UNKNOWNS = 14  # a model with more has no form that a reader would take in at a glance
MOST_COEFFICIENTS = 80
# The search ends after so many bases without a shorter result. These are counts, so that any machine agrees.
PATIENCE, MOST_TRIALS = 25, 1_500
WORTH_A_CHANGE = 0.1  # the share of the length that other scales have to save, where the user gave only groups
type Length = Callable[[Factors], float]


def unstated_factors(
    free: Sequence[str], options: Options, may_have_lost_symmetry: bool, shape_with: Callable[[Factors], Shape],
    length: Length, drawbacks: Length,
) -> Factors:  # fmt: skip
    """Return factors for the `free` quantities that make `length` + `drawbacks` small. A missing factor is 1.

    With groups alone, none of which costs a symmetry, release 1.0.0 kept the scales of its pivots. They stay
    if the user has chosen pivots, or if others save little.
    """
    has_only_groups = not (may_have_lost_symmetry or options.conserve)
    if options.natural or options.shortest or (has_only_groups and options.eliminate):
        return {}
    found = _best_factors(free, shape_with, lambda factors: length(factors) + drawbacks(factors))
    if has_only_groups and set(found.values()) - {1} and length(found) > (1 - WORTH_A_CHANGE) * length({}):
        return {}
    return found


def _best_factors(free: Sequence[str], shape_with: Callable[[Factors], Shape], length: Length) -> Factors:
    """Return a factor for each of the `free` quantities. `shape_with` gives a normalising shape."""
    unchanged: Factors = dict.fromkeys(free, 1)
    if not 0 < len(free) <= MOST_UNKNOWNS:
        return unchanged
    unknowns = {unknown_factor(name): name for name in free}
    shape = shape_with({name: symbol for symbol, name in unknowns.items()})
    coefficients = _coefficients(shape, unknowns)
    if len(coefficients) > MOST_COEFFICIENTS:
        return unchanged
    search = _Search(shape.algebra, unknowns, coefficients, length)
    search.measure(unchanged)
    # Two starts: the coefficients as they come, with inner ones first; and the factors as they are.
    search.explore([range(len(coefficients)), range(len(coefficients))[::-1]])
    return dict(zip(free, min(search.lengths, key=search.lengths.__getitem__)))


def _coefficients(shape: Shape, unknowns: Mapping[str, str]) -> list[Product]:
    """Return the coefficients of the terms of each equation, and their ratios inside sums, that the factors change."""
    terms, found = shape.terms, list[Product]()
    for equation in shape.system.equations:
        whole = shape.term(equation.expr, equation.unit)
        found += terms.ratios_inside([whole])
        found += [part.coefficient for part in (*terms.addends(whole), *terms.expanded(whole))]
    # Each term of (b + 1)·X can be made 1 as well. And a factor can always stay as it is.
    for product in list(found):
        for base in (base for base, exponent in product.powers.items() if exponent == 1 and isinstance(base, Op)):
            rest = Product(product.number, {b: e for b, e in product.powers.items() if b != base})
            found += [shape.algebra.multiply((rest, shape.algebra(term))) for term in shape.algebra.terms(base)]
    found += [Product(1, {symbol: 1}) for symbol in unknowns]
    usable = (positive for product in found if (positive := terms.positive(product)))
    return list({key(product): product for product in usable if can_be_solved(product, unknowns)}.values())


class _Search:
    def __init__(
        self, algebra: Algebra, unknowns: Mapping[str, str], coefficients: list[Product], length: Length
    ) -> None:
        self.algebra, self.unknowns, self.coefficients, self.length = algebra, unknowns, coefficients, length
        self.lengths: dict[tuple[Expr, ...], float] = {}  # of all factors that were tried; the earliest wins a tie

    def measure(self, factors: Factors) -> float:
        """Return the length under some factors, and record it; infinity once the trials are used up."""
        trial = tuple(factors.values())
        if trial not in self.lengths and len(self.lengths) < MOST_TRIALS:
            self.lengths[trial] = self.length(factors)
        return self.lengths.get(trial, math.inf)

    def _solve(self, order: Iterable[int]) -> tuple[list[int], Factors]:
        return factors_that_make_1(self.algebra, self.unknowns, self.coefficients, order)

    def explore(self, starts: Iterable[Iterable[int]]) -> None:
        """Measure bases, starting from those that some orders of the coefficients give."""
        queue: list[tuple[float, int, list[int]]] = []
        seen: set[frozenset[int]] = set()

        def visit(order: Sequence[int]) -> None:
            if frozenset(order) not in seen:
                seen.add(frozenset(order))
                basis, factors = self._solve(order)
                if len(basis) == len(self.unknowns):
                    heapq.heappush(queue, (self.measure(factors), len(seen), basis))

        for order in starts:
            basis, _ = self._solve(order)
            visit(basis)
        shortest, waited = math.inf, 0
        while queue and waited < PATIENCE and len(self.lengths) < MOST_TRIALS:
            length, _, basis = heapq.heappop(queue)
            shortest, waited = (length, 0) if length < shortest else (shortest, waited + 1)
            for place, other in itertools.product(range(len(basis)), range(len(self.coefficients))):
                if other not in basis:
                    visit([*basis[:place], *basis[place + 1 :], other])
