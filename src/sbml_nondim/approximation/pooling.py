"""The pools with which to search for steady states, and the form of a steady state among pools."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from flint import fmpq

from ..core.conservation.laws import PieceFinder, Rows
from ..core.conservation.pools import Direction, Pooling, pooling_for, stoichiometry_for_pools, sums_kept_by
from ..core.expressions.graph import Expr, Number, add, bundle, div, mul, postorder
from ..core.linear.echelon import Echelon
from ..core.linear.tableau import Tableau
from ..errors import NondimError, listing
from ..sbml.network import Network
from .changes import Steady, Summand
from .closed_forms.polynomials import UnsolvableError
from .problem import Problem
from .proposing.equilibria import Equilibrium, Linearised, bonus
from .proposing.proposals import WELL_WITHIN, changes_by_reaction, why_not_steady
from .proposing.relaxation import Relaxation

# Fluxes are tried as fast at each of these limits on a variable's lag, which are multiples of the tolerance. The books'
# equilibria are below the first. On BioModels, limits above the second cost a third more time and gained one variable.
MOST_LAGS = 0.1, 0.5
HARDLY = 0.1  # of the tolerance: what slow fluxes do to a variable, for it to count as being in equilibrium


class PoolFinder:
    """Proposes pools for a problem that has none yet. `steady` has the variables that the user wants steady, if any."""

    def __init__(self, problem: Problem, steady: Collection[str] = ()) -> None:
        self.problem, self.system, self._steady = problem, problem.original.system, steady
        self._kept = {*problem.options.dynamic} - {*steady}
        without = {*self._kept, *_set_with_a_delay(problem.original.network)}
        self.stoichiometry = stoichiometry_for_pools(self.system, without)
        known = problem.fluxes.relaxation
        relaxation = Relaxation(self.system, problem.values_of_run(), known.samples, known.peaks)
        self.linearised = Linearised(self.system, self.stoichiometry, relaxation)
        self.candidates = self.system.rates.keys() - why_not_steady(self.system).keys()

    def equilibria(self, allowed: Collection[str], most_lag: float) -> list[Equilibrium]:
        """Return the fast fluxes that settle some of these variables."""
        return self.linearised.equilibria(allowed, most_lag * self.problem.goal.tolerance)

    def pooling(self, equilibria: Sequence[Equilibrium]) -> Pooling:
        """Return the pools of some fast fluxes, but for those that are nearly all one member."""
        steady, ranges = [one.variable for one in equilibria], self.linearised.ranges
        least = WELL_WITHIN * self.problem.goal.tolerance
        rows = {
            name: row
            for name, row in sums_kept_by([one.direction for one in equilibria], steady).items()
            if sum(abs(float(row[other])) * ranges[other] for other in row if other != name) > least * ranges[name]
        }
        return pooling_for(self.system, rows, self.stoichiometry.weights, steady, named=False)

    def given(self) -> Pooling | None:
        """Return the pools that the file states or the user has named, if any."""
        pool = self.problem.goal.pool
        if self.problem.fast_reactions and isinstance(pool, tuple):
            raise NondimError("The model's fast reactions decide its pools. Give pool=True, without members.")
        if self.problem.fast_reactions:
            return self._stated()
        return self._named(pool) if isinstance(pool, tuple) else None

    def _stated(self) -> Pooling:
        """Return the pools of the reactions that the file marks as fast, or raise if they have none."""
        system, fast = self.system, self.problem.fast_reactions
        changes = changes_by_reaction(system)
        self._require_poolable([name for reaction in fast for name in changes.get(reaction, ())])
        directions = [self._direction(reaction) for reaction in fast]
        tableau, ranges = Tableau(directions), self.linearised.ranges
        for index, direction in tableau.generators.items():  # which each exchange brings up to date
            sizes = {
                name: ranges[name] / bonus(directions[index], name) for name in direction if name in self.candidates
            }
            if sizes:
                tableau.pivot(index, min(sizes, key=sizes.__getitem__))
            elif direction:
                raise NondimError(f"Events set all that the fast reaction {fast[index]} changes. Use reduce.")
        steady = list(tableau.pivots.values())
        rows = sums_kept_by([directions[index] for index in tableau.pivots], steady)
        return pooling_for(system, rows, self.stoichiometry.weights, steady, named=False)

    def _direction(self, reaction: str) -> Direction:
        net: defaultdict[str, Number] = defaultdict(int)
        for name, balance in self.system.balances.items():
            for count in (count for count, one in balance.terms if one == reaction):
                if not isinstance(count, int | fmpq):
                    raise NondimError(f"A formula sets a stoichiometry of the fast reaction {reaction}. Use reduce.")
                net[name] += count
        return {name: count for name, count in net.items() if count}

    def _named(self, sets: Sequence[Sequence[str]]) -> Pooling:
        """Return the pools with these members. Each replaces the first that is in no other pool, if there is one."""
        rows: Rows = {}
        for members in sets:
            self._require_poolable(members)
            free = [name for name in members if not any(name in row for row in rows.values())]
            if not free:
                raise NondimError(f"pool: each of {listing(members)} is in an earlier pool. Put this one first.")
            others = {name for other in sets if other is not members for name in other}
            replaced = min(free, key=lambda name: (name in self._steady, name in others, name in self.candidates))
            rows[replaced] = self._counts(members)
        steady = dict.fromkeys(name for members in sets for name in members if name not in rows)
        return pooling_for(self.system, rows, self.stoichiometry.weights, list(steady), named=True)

    def _require_poolable(self, members: Sequence[str]) -> None:
        for name in (name for name in members if name not in self.linearised.names):
            if name not in self.system.rates:
                reason = "no observable depends on it"
            elif name in self._kept:
                reason = "keep names it"
            else:
                reason = "it is a volume or in one that changes, or an event sets it after a delay"
            raise NondimError(f"pool: {self.system.label(name)} cannot be in a pool, since {reason}. Leave it out.")

    def _counts(self, members: Sequence[str]) -> dict[str, int | fmpq]:
        """Return the positive counts under which the fastest fluxes between some members cancel, as in M + 2·D."""
        kept: list[dict[str, fmpq]] = []
        counts: dict[str, int | fmpq] = dict.fromkeys(members, 1)
        for direction in self.linearised.by_speed():
            row = {name: fmpq(direction[name]) for name in members if name in direction}
            if len(row) > 1:
                echelon = Echelon()
                for one in (*kept, row):
                    echelon.add(one)
                basis = echelon.kernel(members, 1)
                total = {name: sum(one.get(name, 0) for one in basis) for name in members}
                if all(count > 0 for count in total.values()):
                    counts = total
                    kept.append(row)
        return counts


def promising_pools(problem: Problem, steady: Collection[str]) -> list[Expr]:
    """Return the pools that very fast fluxes suggest, and that could remove more than the `steady` variables."""
    if problem.run.is_still():
        return []
    finder = PoolFinder(problem)
    pooling = finder.pooling(finder.equilibria(finder.candidates, MOST_LAGS[0]))
    gone = {*steady, *problem.system.conserved}
    return [law.sum(name) for name, law in pooling.pools.items() if len(law.counts.keys() - gone) > 1]


def _set_with_a_delay(network: Network) -> Iterator[str]:
    """Yield the variables that an event sets to a value from the past. Their pool would go back to the past too."""
    for event in network.events:
        if event.values_from_trigger_time and any(part.tag == "delay" for part in event.parts):
            yield from (str(assignment.target) for assignment in event.assignments)


def steady_states(problem: Problem, names: Sequence[str]) -> list[Steady]:
    """Return the changes that put variables at their steady states, and drop them from totals that hardly hold any.

    Those that pools were made for get their form block by block.
    """
    in_totals = problem.fluxes.in_totals(names)
    changes = {name: Steady(name, in_totals.get(name, ())) for name in names}
    for block in problem.blocks([name for name in problem.pooling.steady if name in changes]):
        changes |= {change.variable: change for change in _best_form(problem, block)}
    return list(changes.values())


def _best_form(problem: Problem, block: Sequence[str]) -> list[Steady]:
    """Return the steady states of a block in the first form that can be solved.

    The rapid equilibrium is shorter than the steady state, and comes first if it is as accurate. Dropping a tiny member
    from a total loses a little mass, so that is done only if it saves a square root, or if nothing else can be solved.
    """
    plain = [Steady(name) for name in block]
    equilibrium = [_in_equilibrium(problem, change) for change in plain]
    forms = (equilibrium, plain) if all(_hardly_differs(problem, one) for one in equilibrium) else (plain, equilibrium)
    forms = forms if not problem.fast_reactions else (equilibrium, equilibrium)
    tiny, small = problem.fluxes.in_totals(block), problem.fluxes.in_totals(block, borderline=True)
    both = {name: (*tiny.get(name, ()), *small.get(name, ())) for name in block}

    def without(dropped: Mapping[str, tuple[Summand, ...]], form: list[Steady]) -> list[Steady]:
        return [replace(change, summands=dropped.get(change.variable, ())) for change in form]

    def roots(form: list[Steady]) -> float:
        """Return how many roots a form takes, with two for a cubic; infinitely many if it cannot be solved."""
        try:
            nodes = postorder(bundle(problem.solve(form).values()))
        except UnsolvableError:
            return math.inf
        return sum(node.name == "power" and isinstance(node.args[1], fmpq) for node in nodes)

    for form in forms:
        if roots(best := min(form, without(tiny, form), key=roots)) < math.inf:
            return best
    solvable = (without(both, form) for form in forms if small and roots(without(both, form)) < math.inf)
    return next(solvable, without(tiny, forms[0]))


def _hardly_differs(problem: Problem, change: Steady) -> bool:
    """Tell whether the slow fluxes hardly move a variable from its equilibrium."""
    relaxation, name = problem.fluxes.relaxation, change.variable
    sizes = np.nan_to_num(abs(relaxation.along(change.slow_rate))) * relaxation.along.ones
    return relaxation.effect(name, sizes) <= HARDLY * problem.goal.tolerance * relaxation.range_of(name)


def _in_equilibrium(problem: Problem, change: Steady) -> Steady:
    """Return a steady state without the slow fluxes: those that change a pool, or anything else that is integrated."""
    system, name = problem.system, change.variable
    left = [other for other in system.rates if other not in problem.pooling.steady]
    pieces = PieceFinder(system, multiplying_out=True)
    if balance := system.balances.get(name):
        slow = {reaction for other in left if other in system.balances for _, reaction in system.balances[other].terms}
        if problem.fast_reactions:
            slow = {reaction for _, reaction in balance.terms if reaction not in problem.fast_reactions}
        terms = [(count, reaction) for count, reaction in balance.terms if reaction in slow]
        rate = div(add(*(mul(count, problem.formulas[reaction]) for count, reaction in terms)), balance.weight)
        return replace(change, slow_reactions=tuple(dict.fromkeys(reaction for _, reaction in terms)), slow_rate=rate)
    elsewhere = {_without_sizes(piece, problem) for other in left for piece in pieces.of(system.rates[other].expr)}
    own = problem.fluxes.summands[name]
    summands = tuple(s for s in own if any(_without_sizes(piece, problem) in elsewhere for piece in pieces.of(s.term)))
    return replace(change, slow_terms=summands, slow_rate=add(*(summand.term for summand in summands)))


def _without_sizes(piece: tuple[frozenset[tuple[object, object]], ...], problem: Problem) -> frozenset[object]:
    """Return what is the same of a flux in the rates of variables that have other volumes."""
    return frozenset(power for powers in piece for power in powers if power[0] not in problem.system.sizes)
