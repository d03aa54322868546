"""Pools: the sums of variables that some fast fluxes leave as they are.

A pool is a conservation law of those fluxes alone. In L + R <-> P, with L and R also cleared slowly, they are L + P and
R + P. With the pools as variables and P at its steady state, binding is in equilibrium and no mass is lost.

>>> rows = sums_kept_by([{"L": -1, "R": -1, "P": 1}], ["P"])
>>> rows
{'L': {'L': 1, 'P': 1}, 'R': {'R': 1, 'P': 1}}
"""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from ...errors import FailedCheckError
from ..certificate import is_conserved
from ..expressions.floats import Floats, usable
from ..expressions.graph import Expr, Number, mul, neg, number
from ..linear.echelon import Echelon
from ..linear.tableau import Tableau
from ..system import System
from .laws import Law, Rows, Stoichiometry, find_laws, is_constant, law_from, non_negative, stoichiometries

type Direction = Mapping[str, Number]  # by how much a flux changes the amount of each variable


class Pooling(NamedTuple):
    """How to prepare a system for the steady states of some variables."""

    steady: tuple[str, ...] = ()  # those variables. Nothing may replace them
    pools: Mapping[str, Law] = {}  # by the member that each is to replace
    in_laws: tuple[str, ...] = ()  # the members whose pools conservation laws can stand for

    def is_like(self, other: Pooling) -> bool:
        """Tell whether another differs only in the order of its variables."""
        return ({*self.steady}, self.pools, {*self.in_laws}) == ({*other.steady}, other.pools, {*other.in_laws})


def stoichiometry_for_pools(system: System, without: Collection[str]) -> Stoichiometry:
    """Return the rates of the variables that can be in a pool, with the weights under which most fluxes are shared."""
    at = Floats(system.constants | system.variables)

    def has_a_weight(name: str) -> bool:
        """Tell whether a variable's amount is a constant multiple of it."""
        weight = system.balances[name].weight if name in system.balances else system.homes.get(name, 1)
        return is_constant(weight, system) and usable(at(weight))

    free = (name for name in system.rates if name not in system.rigid and name not in system.sizes)
    members = [name for name in free if name not in without and has_a_weight(name)]
    guesses = (one for one in stoichiometries(system, members) if all(usable(at(w)) for w in one.weights.values()))
    return min(guesses, key=lambda one: len({piece for pieces in one.rates.values() for piece in pieces}))


def sums_kept_by(directions: Sequence[Direction], steady: Sequence[str]) -> Rows:
    """Return a sum that no direction changes, for each variable that they move and that is not to be `steady`.

    There is one steady variable for each direction. Counts are non-negative where adding other sums makes them so.
    """
    tableau = Tableau(directions)
    for name in steady:
        tableau.pivot(tableau.spare(name)[0], name)
    moved = dict.fromkeys(name for direction in directions for name in direction if name not in steady)
    rows: Rows = {
        name: {name: 1, **{tableau.pivots[index]: -entry for index, entry in tableau.row(name).items()}}
        for name in moved
    }
    while (better := non_negative(rows)) != rows:
        rows = better
    return {name: {member: number(count) for member, count in row.items()} for name, row in rows.items()}


def pooling_for(system: System, rows: Rows, weights: Mapping[str, Expr], steady: Sequence[str], named: bool) -> Pooling:
    """Return the pools for some sums, each given under the member that it replaces.

    A sum needs no pool if it follows from conservation laws and earlier pools; or, unless the user has `named` it, from
    those and variables that are in no sum. With S + C + P conserved and P a variable, S + C is none.
    """
    place = {name: place for place, name in enumerate(system.rates)}
    sums = Counter(member for row in rows.values() for member in row)
    known, pools = Echelon(), {}
    others = () if named else ({name: 1} for name in system.rates if name not in sums and name not in steady)
    for row in (*(law.counts for law in find_laws(system)), *others):
        known.add(_exact(row))
    for name, row in sorted(rows.items(), key=lambda item: -len(item[1])):
        if known.add(_exact(row)):
            unbound = min(row, key=lambda member: (sums[member], place[member]))
            pools[name] = law_from(row, unbound, weights, system, place)
    in_order = {name: pools[name] for name in system.rates if name in pools}
    return Pooling(tuple(steady), in_order, tuple(name for name in rows if name not in pools))


def _exact(row: Mapping[str, Number]) -> dict[str, fmpq]:
    return {name: fmpq(count) for name, count in row.items()}


def certify_pools(original: System, pooled: System, pools: Iterable[tuple[str, str, Law]]) -> None:
    """Raise unless each pool, given with the member that it replaces, has the rate of its sum in the original."""
    sums = {name: (member, law) for name, member, law in pools}
    both = replace(
        original,
        variables=original.variables | {name: pooled.variables[name] for name in sums},
        equations=(*original.equations, *(pooled.rates[name] for name in sums)),
    )
    differences = (
        {n: mul(count, law.weights[n]) for n, count in law.counts.items()} | {name: neg(law.weights[member])}
        for name, (member, law) in sums.items()
    )
    if not is_conserved(both, differences):
        raise FailedCheckError("a pool failed its check", "Please report the model")
