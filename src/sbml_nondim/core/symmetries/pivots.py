"""Which constants the scalings remove.

In: a `Tableau` of scalings. Out: the same tableau, with a pivot for each generator that can have one.

Any choice is exact, but it decides whether the result can be read and simulated. The user's options
come first, then volumes. The other pivots are picked greedily, then exchanged for better ones while
that lowers a cost: values far from 1, long groups, and exponents that are not whole.

Either K or L can be the unit of x here. With L, x would start at 2e-15; with K it starts near 1:

>>> system = System({"K": 3e-9, "L": 1e6}, {"x": 2e-9}, (), given=frozenset({"x"}))
>>> tableau = Tableau([{"x": 1, "K": 1, "L": 1}])
>>> choose_pivots(tableau, system, Options(), use_initial_values=True)
>>> tableau.pivots
{0: 'K'}
"""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import repeat
from statistics import median

from ...errors import NondimError
from ..expressions.floats import usable
from ..expressions.graph import TIME
from ..linear.tableau import Change, Entry, Symbolic, Tableau, TooLargeError, minus_product, quotient
from ..system import Options, System

NEGLIGIBLE = 1e-9  # an exponent below this is 0, but for rounding
MOST_DECADES = 120.0  # decades that a unit may span, far inside the range of floats
SWEEPS = 3  # over all pivots; each gains less than the one before
RIVALS = 3  # candidates tried against each pivot in a sweep
# An exchange that changes more than DENSE symbols in more than DENSE generators is charged to a budget of entries.
# Along a catalytic cascade all are like that, and trying each would take cubic time.
DENSE, DENSE_BUDGET = 30, 1_000_000
MOST_EXPONENTS = 500_000  # in all scales and groups together; more would make a mapping of tens of megabytes


# How much it matters that a value is near 1. A known initial value counts most, since a solver's absolute tolerance
# acts on it. One that is 0 is only a guess at the variable's size, and time has no size that the file could tell.
WEIGHT_OF_CONSTANT, WEIGHT_OF_START, WEIGHT_OF_GUESS, WEIGHT_OF_TIME = 1.0, 2.0, 1.0, 0.1
COARSE = 8  # ranks a rival that would bring fractions into the exponents behind nearly any that would not
ROUNDING = 1e-4  # far more than two ways of adding up a cost can differ by
LEAST_GAIN = 0.01  # for an exchange; with less, rounding could make two pivots take turns


def _complexity(entry: Entry) -> float:
    """Return the cost of one factor of a group, in the units of `_distance`.

    A plain factor costs about as much as a value one decade off. A root costs as much as five factors, and an
    exponent with a parameter in it more still.
    """
    if type(entry) is int:
        return 0.4 + 0.2 * abs(entry) if entry else 0.0
    return 4.0 if type(entry) is Symbolic else 3.0


def _distance(decades: float) -> float:
    """Return the cost of a value so many decades from 1: little for a few, steeply more where a solver suffers."""
    return 0.1 * decades * decades + 0.3 * abs(decades)


class _Search:
    """A tableau, and the size that each quantity would have under its current pivots."""

    def __init__(self, tableau: Tableau, system: System) -> None:
        self.tableau = tableau
        values = system.constants | system.variables
        # The decimal logarithm of each symbol's size under the current pivots, and how much it matters.
        self.decades = {name: math.log10(abs(value)) for name, value in values.items() if usable(value)}
        self.weight = {
            name: WEIGHT_OF_CONSTANT if name in system.constants else WEIGHT_OF_START for name in self.decades
        }
        # A variable that starts at 0 is expected to grow as large as the others are.
        typical = median([self.decades[name] for name in system.given if name in self.decades] or [0.0])
        for name in (TIME, *values):
            if name in self.decades:
                continue
            if name in system.constants:
                self.decades[name], self.weight[name] = 0.0, 0.0
            elif name == TIME:
                self.decades[name], self.weight[name] = 0.0, WEIGHT_OF_TIME
            else:
                self.decades[name], self.weight[name] = typical, WEIGHT_OF_GUESS
        self.original = dict(self.decades)
        self.symbolic_steps = 150 + len(values)  # left for exchanges; algebra on exponents is slow
        self.dense_steps = DENSE_BUDGET

    def sizes_after(self, index: int, name: str) -> dict[str, float] | None:
        """Return the new sizes if `name` became a generator's pivot, or None if a unit would be out of range."""
        entries = self.tableau.generators[index]
        lead = float(entries[name])
        if not abs(lead) > NEGLIGIBLE:
            return None
        step = self.decades[name] / lead
        sizes = {other: self.decades[other] - step * float(entry) for other, entry in entries.items()}
        return sizes if all(abs(size - self.original[n]) < MOST_DECADES for n, size in sizes.items()) else None

    def adopt(self, index: int, name: str, sizes: dict[str, float], changes: list[Change]) -> None:
        """Make `name` a generator's pivot."""
        self.tableau.commit(changes)
        self.tableau.pivots[index] = name
        self.decades |= sizes
        if self.tableau.entries > MOST_EXPONENTS:
            raise NondimError(
                f"The scales of this model would hold more than the limit of {MOST_EXPONENTS:,} factors, as along a "
                "very long catalytic cascade. Reduce it in parts, or keep some species in their units with keep."
            )

    def fill(self, names: Iterable[str], unit_exponent: bool = False) -> None:
        """Make each name a pivot, if a generator is left for it. With `unit_exponent`, only where its entry is ±1."""
        tableau = self.tableau
        for name in names:
            if len(tableau.pivots) == len(tableau.generators):
                return
            spare = tableau.spare(name)
            for index in sorted(spare, key=lambda index: _complexity(tableau.generators[index][name])):
                allowed = not unit_exponent or tableau.generators[index][name] in (1, -1)
                if allowed and (sizes := self.sizes_after(index, name)):
                    try:
                        self.adopt(index, name, sizes, tableau.changes(index, name))
                        break
                    except TooLargeError:
                        continue

    def rivals(self, index: int, candidates: set[str]) -> list[str]:
        """Return the few candidates most worth trying as a generator's pivot, by a cheap estimate.

        Moving along the generator by `ideal` decades would bring its symbols closest to 1 (least squares). A good
        pivot is 1 about there, and is in few other generators, so that few groups grow.
        """
        tableau, decades, weight = self.tableau, self.decades, self.weight
        entries = tableau.generators[index]
        rivals = [name for name in entries if name in candidates and name != tableau.pivots[index]]
        if not rivals:
            return []
        leads = {name: float(entry) for name, entry in entries.items()}
        inertia = sum(weight[name] * lead * lead for name, lead in leads.items())
        ideal = sum(weight[name] * lead * decades[name] for name, lead in leads.items()) / inertia
        # The smallest exponent is the one that can make all others whole.
        finest = min((abs(leads[name]) for name in rivals if type(entries[name]) is not Symbolic), default=1.0)

        def estimate(name: str) -> float:
            miss = abs(decades[name] / leads[name] - ideal) if leads[name] else math.inf
            is_coarse = type(entries[name]) is Symbolic or abs(leads[name]) > finest
            return miss + len(tableau.movers[name]) + (COARSE if is_coarse else 0)

        return sorted(rivals, key=estimate)[:RIVALS]

    def charge(self, index: int, name: str) -> bool:
        """Charge an exchange to the budgets for dense and symbolic work, and tell whether they cover it."""
        entries, factors = self.tableau.generators[index].values(), self.tableau.row(name).values()
        if min(len(entries), len(factors)) > DENSE:
            if self.dense_steps < 0:
                return False
            self.dense_steps -= len(entries) * len(factors)
        if Symbolic in map(type, entries) or Symbolic in map(type, factors):
            if (steps := len(entries) * len(factors)) > self.symbolic_steps:
                return False
            self.symbolic_steps -= steps
        return True

    def cost(self, sizes: dict[str, float], changes: list[Change]) -> float:
        """Return what an exchange adds to the cost; a good one is negative."""
        cost = sum(self.weight[n] * (_distance(size) - _distance(self.decades[n])) for n, size in sizes.items())
        generators = self.tableau.generators
        for sibling, other, entry in changes:
            cost += _complexity(entry) - _complexity(generators[sibling].get(other, 0))
        return cost

    def estimated_cost(self, index: int, name: str, sizes: dict[str, float]) -> float:
        """Return `cost` up to rounding, without listing the changes. Long generators have only a few kinds of them."""
        generators = self.tableau.generators
        entries, cost = generators[index], self.cost(sizes, [])
        scaled = [quotient(entry, entries[name]) for entry in entries.values()]
        for sibling, factor in self.tableau.row(name).items():
            for (old, entry), count in Counter(zip(map(generators[sibling].get, entries, repeat(0)), scaled)).items():
                new = entry if sibling == index else minus_product(old, factor, entry)
                cost += count * (_complexity(new) - _complexity(old))
        return cost

    def improve(self, index: int, candidates: set[str]) -> bool:
        """Exchange a generator's pivot for the best of its rivals, if one is better, and tell whether one was."""
        best, choice = -LEAST_GAIN, None
        is_long = len(self.tableau.generators[index]) > DENSE
        for name in self.rivals(index, candidates):
            if not self.charge(index, name) or not (sizes := self.sizes_after(index, name)):
                continue
            try:
                if is_long and self.estimated_cost(index, name, sizes) > best + ROUNDING:
                    continue
                changes = self.tableau.changes(index, name)
            except TooLargeError:
                continue
            if (cost := self.cost(sizes, changes)) < best:
                best, choice = cost, (name, sizes, changes)
        if choice:
            self.adopt(index, *choice)
        return choice is not None

    def choose_by_name(self, candidates: list[str]) -> None:
        """Find pivots in the order of their names, so that neither the values nor the model's order matter."""
        self.fill(sorted(candidates), unit_exponent=True)
        self.fill(sorted(candidates))

    def choose_among(self, candidates: list[str]) -> None:
        """Find pivots among the candidates for as many generators as possible, then improve on them."""
        ordered = sorted(candidates, key=lambda name: (abs(self.decades[name]), name))
        taken = set(self.tableau.pivots)
        self.fill(ordered, unit_exponent=True)
        self.fill(ordered)
        filled, allowed = [index for index in self.tableau.pivots if index not in taken], set(candidates)
        for _ in range(SWEEPS):
            improved = False
            for index in filled:
                improved |= self.improve(index, allowed)
            if not improved:
                break


def choose_pivots(tableau: Tableau, system: System, options: Options, use_initial_values: bool) -> None:
    """Give a pivot to each generator of the tableau that can have one.

    With `use_initial_values`, initial values become pivots of the scalings that no constant can take.
    """
    search = _Search(tableau, system)
    barred = {*options.keep, *system.guessed}
    constants = [name for name, value in system.constants.items() if usable(value) and name not in barred]
    given = system.given - system.guessed
    starts = [name for name, value in system.variables.items() if name in given and usable(value)]
    search.fill(name for name in (*options.initial, *options.eliminate) if name in constants or name in starts)
    search.fill(name for name in constants if name in system.sizes)
    allowed = {*constants, *starts}
    search.fill((name for name in options.preferred if name in allowed), unit_exponent=True)
    choose = search.choose_by_name if options.alphabetical_pivots else search.choose_among
    choose(constants)
    if use_initial_values:
        search.fill(name for name in starts if name in system.sizes)
        choose(starts)
