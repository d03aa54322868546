"""What data cannot tell apart.

Data in original units fix time and the measured quantities. A symmetry that leaves those alone changes constants
without changing anything that can be seen, so only its invariants can be fitted.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...errors import NondimError, suggestion
from ..expressions.floats import usable
from ..expressions.graph import TIME, Expr, Substitution, symbols
from ..removal import remove_symmetries
from ..symmetries.generators import Symmetries
from ..symmetries.translation import translate
from ..system import Equation, Options, System
from ..transform import with_constants_fixed


class Ambiguity(NamedTuple):
    undetermined: tuple[str, ...]  # constants that a remaining symmetry moves
    combinations: tuple[Expr, ...]  # of those, which it leaves as they are
    zeros: tuple[str, ...] = ()  # the known values that are 0


def ambiguity(system: System, measured: Sequence[str], known: Sequence[str] = ()) -> Ambiguity:
    """Return what data of the `measured` quantities leave open, if the `known` constants and initial values are given.

    A known value is taken to be the model's. A 0 stays 0 in any scale, so it settles none. With T' = −k·(T − Ta),
    g·(T − Ta) measured and T(0) known, a translation takes T(0) to 0. That leaves a scaling, and only g·(Ta − T(0)).
    """
    values = system.constants | system.variables
    for option, names in (("measured", measured), ("known", known)):
        for name in names:
            if name not in values:
                advice = suggestion(name, (*values, *system.names.values()))
                raise NondimError(
                    f"{option}: the model has no variable or constant {name!r}.{advice} Give one that it has."
                )
    # A 0 that a formula gives is taken like any other value, which can only make fewer constants undetermined.
    computed = {eq.target for eq in system.equations if eq.kind in ("start", "rule") and symbols(eq.expr)}
    zeros = tuple(name for name in known if values[name] == 0 and name not in (*measured, *computed))
    # Each known initial value becomes a constant, which moves as its variable does.
    starts = {name: f"{name}(0)" for name in known if name in system.variables}
    fixed = {starts.get(name, name) for name in (*known, *measured) if name in system.constants or name in starts}
    unknown = [name for name in system.constants if name not in fixed]
    system = replace(
        system,
        constants=system.constants | {start: math.nan if n in computed else values[n] for n, start in starts.items()},
        given=system.given - starts.keys(),
        guessed=frozenset(),
        equations=(
            *system.equations,
            *(Equation("start", start, ((name, 1),), "a known start") for name, start in starts.items()),
            *_held(name for name in (TIME, *measured) if name not in fixed),
        ),
    )
    system = _at_generic_values(with_constants_fixed(system, {starts.get(name, name): 0 for name in zeros}))
    # What a translation can move to 0 settles no scale either: the scalings about that value remain.
    shift = translate(system, Symmetries(system).translations(without={}), Options(keep=tuple(unknown)))
    system = shift.apply(system)
    differences = {name: value for name, value in system.constants.items() if name in fixed}
    system = with_constants_fixed(system, {name: 0 for name, value in differences.items() if value == 0})
    held = _held(name for name, value in differences.items() if value)
    system = _at_generic_values(replace(system, equations=(*system.equations, *held)))
    transform, _ = remove_symmetries(system, "standard", Options(), lambda warning: None)
    moved = {name: formula for name, formula in transform.parameters.items() if formula != name}
    undetermined = tuple(name for name in unknown if name in moved or name in transform.fixed)
    return Ambiguity(undetermined, tuple(map(Substitution(shift.parameters), moved.values())), zeros)


def _held(names: Iterable[str]) -> Iterator[Equation]:
    """Yield equations that keep any symmetry from moving these quantities."""
    return (Equation("wish", name, (), "a measurement") for name in names)


def _at_generic_values(system: System) -> System:
    """Return a system in which no constant is 0 or unset, which would bar it from being a pivot."""
    values = enumerate(system.constants.items(), 2)
    return replace(system, constants={n: value if usable(value) else 1 + 1 / place for place, (n, value) in values})
