"""The user's own dimensionless groups, such as R0 = beta*N/gamma, as options that narrow the symmetries."""

from collections.abc import Mapping
from dataclasses import replace

from flint import fmpq

from ...errors import NondimError, listing
from ..expressions.algebra import Algebra
from ..expressions.floats import Floats, usable
from ..expressions.graph import TIME, Expr, Substitution, div, sub
from ..expressions.printing import text
from ..linear.tableau import Entry, quotient
from ..symmetries.generators import Symmetries
from ..symmetries.scaling import tie_powers
from ..system import Equation, System
from ..transform import Transform


class GroupWithUnitError(NondimError):
    """A group cannot be a parameter of a dimensionless model. The arguments are the message and its name."""

    def __str__(self) -> str:
        return str(self.args[0])


def is_invariant(group: Expr, transform: Transform) -> bool:
    """Tell whether a group has the same value in the original and in the reduced model."""
    return Algebra(Floats(transform.sources)).simplify(sub(group, _reduced(group, transform))) == 0


def _reduced(group: Expr, transform: Transform) -> Expr:
    return Substitution(transform.parameters | transform.starts | transform.substitutes)(group)


def narrowed_to_groups(system: System, groups: Mapping[str, Expr], transform: Transform) -> System:
    """Return the system with only those symmetries that keep the groups. `transform` is its reduction without them.

    A group may cost a symmetry, but not one that time or a variable needs in order to lose its unit.
    """
    before = _freedoms(system)
    for name, group in groups.items():
        system = replace(system, equations=(*system.equations, Equation("wish", group, (), f"the group {name}")))
        after = before if is_invariant(group, transform) else _freedoms(system)
        if stuck := [quantity for quantity in before if after[quantity] < before[quantity]]:
            raise _has_a_unit(name, group, [TIME] if TIME in stuck else stuck, transform)
    return system


def _freedoms(system: System) -> dict[str, int]:
    """Count the independent scalings of time, and those of each variable together with time."""
    found = Symmetries(system)
    tableau = tie_powers(system, found.scalings(), found.smooth.links)
    time = tableau.row(TIME)

    def rank(row: dict[int, Entry]) -> int:
        if not (row and time):
            return bool(row or time)
        return 1 if row.keys() == time.keys() and len({quotient(row[i], time[i]) for i in row}) == 1 else 2

    return {TIME: rank({}), **{name: rank(tableau.row(name)) for name in system.rates}}


def _has_a_unit(name: str, group: Expr, stuck: list[str], transform: Transform) -> NondimError:
    algebra = Algebra(Floats(transform.sources))
    plain = algebra.simplify(_reduced(group, transform))
    advice = "Choose a group without one, or state the scales that you mean"
    if usable(algebra.value(plain)) and not isinstance(plain, int | fmpq):
        advice = f"Divided by {text(algebra.simplify(div(group, plain)))}, it would be {text(plain)}, which has none"
    return GroupWithUnitError(
        f"The group {name} = {text(group)} is not invariant: it has the unit that {listing(map(text, stuck))} would "
        f"then have to keep. {advice}.",
        name,
    )
