"""Removing constants by scalings: each pivot is moved to 1, or to −1 if it is negative."""

import math
from collections.abc import Iterable
from dataclasses import replace

from ..expressions.algebra import Algebra
from ..expressions.floats import Floats
from ..expressions.graph import Expr, helper_symbol, is_helper, monomial, neg
from ..linear.tableau import Symbolic, Tableau, TooLargeError, formula, minus_product
from ..system import Options, System
from ..transform import Fixed, Frame, Transform
from .generators import Generator
from .pivots import NEGLIGIBLE, choose_pivots
from .smoothing import Link

EXCESS = helper_symbol("excess")  # a column of the tableau: by how much a generator violates a link


def tie_powers(system: System, generators: Iterable[Generator], links: Iterable[Link]) -> Tableau:
    """Return the scalings under which each u^n scales as u does, to the n. Their entries may hold n."""
    tableau = Tableau(generators)
    algebra = Algebra(Floats(system.constants))
    for link in links:
        try:
            _tie(tableau, link, algebra)
        except TooLargeError:
            for index in {*tableau.movers[link.power], *tableau.movers[link.base]}:
                tableau.drop(index)
    for name in [name for name in tableau.movers if is_helper(name)]:
        tableau.forget(name)
    for index in [index for index, entries in tableau.generators.items() if not entries]:
        tableau.drop(index)
    return tableau


def _tie(tableau: Tableau, link: Link, algebra: Algebra) -> None:
    """Keep only the combinations of generators that respect one link."""
    exponent = Symbolic.of(link.exponent, algebra)
    power, base = tableau.row(link.power), tableau.row(link.base)
    excess = {index: minus_product(power.get(index, 0), exponent, base.get(index, 0)) for index in power | base}
    tableau.commit((index, EXCESS, entry) for index, entry in excess.items())
    # One generator cancels the excess of the others, and is lost. It has to be one that leaves every
    # entry finite at the file's values: with n = 1, dividing by n − 1 does not.
    violating = sorted(
        tableau.spare(EXCESS),
        key=lambda index: (type(excess[index]) is Symbolic, not abs(float(excess[index])) > NEGLIGIBLE),
    )
    if len(violating) > 1:
        for index in violating:
            changes = [(other, name, entry) for other, name, entry in tableau.changes(index, EXCESS) if other != index]
            if all(math.isfinite(float(entry)) for _, _, entry in changes if type(entry) is Symbolic):
                tableau.commit(changes)
                tableau.drop(index)
                return
    for index in violating:
        tableau.drop(index)


def scale(system: System, tableau: Tableau, options: Options, use_initial_values: bool) -> Transform:
    """Return the transform that moves a pivot of each scaling to ±1.

    With `use_initial_values`, an initial value becomes the pivot of a scaling that no constant can take.
    """
    identity = Transform.identity(system)
    choose_pivots(tableau, system, options, use_initial_values)
    tableau.drop_spare(identity.frames)
    position = {name: place for place, name in enumerate(identity.sources)}
    places = {index: position[name] for index, name in tableau.pivots.items()}
    pivots = {index: tableau.pivots[index] for index in sorted(places, key=places.__getitem__)}
    units = {index: name if identity.sources[name] > 0 else neg(name) for index, name in pivots.items()}

    def unit(name: str, sign: int) -> list[tuple[Expr, Expr]]:
        """Return a symbol's scale, or with `sign` −1 its inverse, as (pivot, exponent) pairs in the model's order."""
        row = tableau.row(name)
        entries = {index: row[index] for index in sorted(row, key=places.__getitem__)}
        if sign < 0:
            entries = {index: minus_product(0, 1, entry) for index, entry in entries.items()}
        return [(units[index], formula(entry)) for index, entry in entries.items()]

    fixed = {
        name: Fixed(1 if units[index] == name else -1, "scaling" if name in system.constants else "initial")
        for index, name in pivots.items()
    }
    return replace(
        identity,
        frames={name: Frame(monomial(unit(name, 1))) for name in identity.frames},
        parameters={c: monomial([(c, 1), *unit(c, -1)]) for c in system.constants if c not in fixed},
        fixed=fixed,
        assumptions=tuple(units.values()),
    )
