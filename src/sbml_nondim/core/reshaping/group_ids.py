"""Ids for new groups. As everywhere in a reduced model, `k` is a group that is proportional to the original's k."""

from collections.abc import Container, Mapping
from itertools import chain, count

from ..expressions.algebra import Algebra
from ..expressions.floats import usable
from ..expressions.graph import Expr, is_helper, symbols
from ..system import System
from ..transform import Fixed, Transform
from .regrouping import Group


class GroupIds:
    """Gives ids to groups. A pivot may lend its id, if the constant that was solved for becomes a pivot in its place.

    `fixed` has the pivots after that.
    """

    def __init__(
        self, system: System, base: Transform, promoted: Mapping[str, str], algebra: Algebra, barred: Container[str]
    ) -> None:
        self.system, self.base, self.promoted, self.algebra, self.barred = system, base, promoted, algebra, barred
        self.fixed = dict(base.fixed)
        self.taken: set[str] = set()

    def assign(self, formulas: Mapping[str, Expr], groups: Mapping[str, Group]) -> dict[str, str]:
        """Return an id for each group. `formulas` has the groups by their provisional symbols, in the sources."""
        system = self.system
        ids = {name: name for name in formulas if not is_helper(name)}
        self.taken = set(ids)
        fast = [name for name, group in groups.items() if group.fast]
        for name in (name for name in formulas if name not in ids):
            if name in fast:
                ids[name] = system.fresh("eps" if len(fast) == 1 else f"eps_{groups[name].fast}", self.taken)
            else:
                ids[name] = self._id(formulas[name], groups[name].replaces if name in groups else name)
            self.taken.add(ids[name])
        return ids

    def _id(self, formula: Expr, replaces: str) -> str:
        """Return the id of a constant that the group is proportional to, if one is free; else a new id."""
        system, at = self.system, self.algebra.value
        powers = self.algebra(formula).powers
        above = [name for base, exponent in powers.items() if at(exponent) > 0 for name in symbols(base)]
        if self.promoted.get(replaces) in above:
            return self._first_free(self.promoted[replaces])
        plain = [name for name in above if name in system.constants and name not in system.structural]
        free = [name for name in plain if name not in self.taken and name not in self.base.totals]
        if replaces in free:
            return replaces
        if (pivot := next((name for name in free if self._can_trade(name, replaces)), None)) is not None:
            del self.fixed[pivot]
            self.fixed[replaces] = Fixed(1 if at(replaces) > 0 else -1, "scaling")
            return pivot
        return self._first_free(min((*free, *above, *symbols(formula)), key=system.sizes.__contains__, default="group"))

    def _first_free(self, stem: str) -> str:
        """Return the first free id of x_0 (for a variable x), x_rel, x_rel2 and so on."""
        numbered = (f"{stem}_rel{number if number > 1 else ''}" for number in count(1))
        names = chain([f"{stem}_0"], numbered) if stem in self.system.variables else numbered
        return next(name for name in names if not self.system.has(name) and name not in self.taken)

    def _can_trade(self, pivot: str, constant: str) -> bool:
        """Tell whether the constant is tied to this pivot and to no traded one, so that the way back stays open."""
        if pivot not in self.fixed or self.fixed[pivot].role != "scaling" or pivot in self.barred:
            return False
        if (
            constant not in self.system.constants
            or constant in self.system.guessed
            or not usable(self.algebra.value(constant))
        ):
            return False
        powers = self.algebra(self.base.parameters[constant]).powers
        traded = any(
            name in self.base.fixed and name not in self.fixed for name in symbols(self.base.parameters[constant])
        )
        return powers.get(constant) == 1 and powers.get(pivot) in (1, -1) and not traded
