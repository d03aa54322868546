"""A change of coordinates: what it is, how two compose, and the system it leads to."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from .expressions.algebra import Algebra
from .expressions.floats import Floats
from .expressions.graph import TIME, Expr, Number, Op, Substitution, add, div, monomial, mul, operands, sub
from .system import System, Unit

IDLE = ("unused", "cancels")


class Frame(NamedTuple):
    """original = scale × reduced + shift"""

    scale: Expr = 1
    shift: Expr = 0


class Fixed(NamedTuple):
    """A pivot's value in the reduced model, and what allowed it to be fixed.

    The role is `scaling`, `translation`, `merge` (absorbed into other groups), `initial` (a variable's initial
    value), or one of `IDLE` for a constant that never mattered.
    With `own`, it is no pivot: a variable is measured by its
    own initial value, which the groups determine. With `dropped`, an approximation no longer reads the constant.
    """

    value: Number
    role: str


class Total(NamedTuple):
    """A conserved total. It is a source in the place of one of the original's, from which it is computed."""

    variable: str  # the one that the law replaces by a rule
    formula: Expr  # of the original's sources
    source: str | None  # the source whose place it takes; None if the other sources already determine the total
    value: float = math.nan  # of that source


@dataclass(frozen=True)
class Transform:
    """A change of coordinates. Every formula is in terms of the `sources`: original constants and initial values."""

    sources: dict[str, float]
    frames: dict[str, Frame]  # of every variable and of TIME
    parameters: dict[str, Expr]  # the value of each constant that is left
    fixed: dict[str, Fixed] = field(default_factory=dict)
    assumptions: tuple[Expr, ...] = ()  # each is positive
    fluxes: dict[str, Expr] = field(default_factory=dict)  # original = this × reduced
    # Only in files of release 1.0.0: constants that gave way to a user's groups, as formulas of the *reduced* ones.
    replaced: dict[str, Expr] = field(default_factory=dict)
    with_unit: tuple[str, ...] = ()  # time, variables and parameters whose reduced value is not dimensionless
    totals: dict[str, Total] = field(default_factory=dict)  # each after the totals whose source its formula reads
    reasons: dict[str, str] = field(default_factory=dict)  # why time and variables have their scales, in words
    # Variables that an approximation has put at a steady state. Their initial values stay sources, for the totals.
    steady: tuple[str, ...] = ()
    # An approximation that keeps only its `observables` accurate holds some other variables at their initial values,
    # and omits those that are then not needed. One that is held at 0 is also omitted. Initial values stay sources.
    observables: tuple[str, ...] = ()
    held: tuple[str, ...] = ()
    omitted: tuple[str, ...] = ()
    # Variables that an approximation adds. A pool is a sum of the original's; its initial value is among the totals.
    # A helper is a rule that holds a part of a long formula.
    pools: dict[str, Expr] = field(default_factory=dict)
    helpers: tuple[str, ...] = ()
    converted: dict[str, Expr] = field(default_factory=dict)  # as in `System`

    @staticmethod
    def identity(system: System) -> Transform:
        """Return the transform that changes nothing."""
        initial = {name: value for name, value in system.variables.items() if name in system.given}
        frames = dict.fromkeys((TIME, *system.variables), Frame())
        return Transform(
            system.constants | initial, frames, {name: name for name in system.constants}, converted=system.converted
        )

    @property
    def removed(self) -> list[str]:
        """The constants that a symmetry removed."""
        return [name for name, pivot in self.fixed.items() if pivot.role not in (*IDLE, "initial", "own", "dropped")]

    @property
    def original_variables(self) -> set[str]:
        """The ids that are variables in the original."""
        return {*self.frames, *self.held, *self.omitted} - {TIME, *self.pools, *self.helpers}

    @property
    def substitutes(self) -> dict[str, Expr]:
        """The value in the reduced model of each constant that is gone. One that groups have absorbed is 1."""
        gone = (name for name in self.sources if name not in self.frames and name not in self.parameters)
        return {name: self.fixed[name].value if name in self.fixed else self.replaced.get(name, 1) for name in gone}

    @property
    def original_sources(self) -> dict[str, float]:
        """The sources without totals, and with those whose place the totals took."""
        others = {name: value for name, value in self.sources.items() if name not in self.totals}
        return others | {total.source: total.value for total in self.totals.values() if total.source}

    def merged(self, names: Iterable[str]) -> set[str]:
        """Return those of some constants whose ids now hold more than that constant in other units, such as a − c."""
        algebra = Algebra(Floats(self.sources))
        kept = (name for name in names if name in self.parameters and name in self.sources)
        others = (name for name in kept if not _has_factor(self.parameters[name], name))
        return {name for name in others if algebra(self.parameters[name]).powers.get(name) != 1}

    def flux_scale(self, unit: Unit) -> Expr:
        """Return the factor c in original = c × reduced, for whatever scales as `unit`."""

        def ratio(name: str) -> Expr:
            if name in self.frames:
                return self.frames[name].scale
            return div(name, self.fixed[name].value if name in self.fixed else self.parameters.get(name, 1))

        return monomial((ratio(name), exponent) for name, exponent in unit)

    @property
    def starts(self) -> dict[str, Expr]:
        """The reduced initial values that are data."""
        given = ((name, frame) for name, frame in self.frames.items() if name in self.sources)
        return {name: div(sub(name, frame.shift), frame.scale) for name, frame in given if name not in self.steady}

    def values(self, sources: Mapping[str, float]) -> dict[str, float]:
        """Return the reduced constants and initial values, for given original ones."""
        at = Floats(sources)
        reduced = {name: at(formula) for name, formula in self.parameters.items()}
        for name, (scale, shift) in self.frames.items():
            if name in self.fixed:
                reduced[name] = float(self.fixed[name].value)
            elif name in sources and name not in self.steady:
                reduced[name] = (sources[name] - at(shift)) / (at(scale) or math.nan)
        return reduced

    def then(self, later: Transform, simplify: Callable[[Expr], Expr] = lambda expr: expr) -> Transform:
        """Return this change followed by `later`, which is a change of the system that this one leads to."""
        earlier = Substitution(self.parameters | self.starts)

        def composed(name: str, frame: Frame) -> Frame:
            scale, shift = later.frames[name]
            if (scale, shift) == (1, 0):
                return frame
            return Frame(
                simplify(mul(frame.scale, earlier(scale))), simplify(add(frame.shift, mul(frame.scale, earlier(shift))))
            )

        assumed = (*self.assumptions, *(simplify(earlier(expr)) for expr in later.assumptions))
        return Transform(
            self.sources,
            {name: composed(name, frame) for name, frame in self.frames.items()},
            {
                name: self.parameters[name] if formula == name else simplify(earlier(formula))
                for name, formula in later.parameters.items()
            },
            self.fixed | later.fixed,
            tuple(dict.fromkeys(assumed)),
            converted=self.converted,
        )

    def apply(self, system: System, with_reactions: bool = False) -> System:
        """Return the reduced system, if this change is a symmetry: the same formulas, without the pivots.

        Only with `with_reactions` does it keep its fluxes and balances.
        """
        without_pivots = Substitution(self.substitutes)
        values = self.values(self.sources | system.variables)
        fluxes, balances = {}, {}
        if with_reactions:
            for name, flux in system.fluxes.items():
                unit = tuple(
                    (symbol, exponent) for symbol, exponent in flux.unit if symbol not in without_pivots.values
                )
                fluxes[name] = flux._replace(expr=without_pivots(flux.expr), unit=unit)
            balances = {name: b._replace(weight=without_pivots(b.weight)) for name, b in system.balances.items()}
        return replace(
            system,
            constants={name: values[name] for name in self.parameters},
            variables={name: values[name] for name in system.variables},
            equations=tuple(eq._replace(expr=without_pivots(eq.expr)) for eq in system.equations),
            definitions={name: without_pivots(expr) for name, expr in system.definitions.items()},
            fluxes=fluxes,
            balances=balances,
            homes={name: home for name, home in system.homes.items() if home not in self.fixed},
        )


def _has_factor(formula: Expr, name: str) -> bool:
    """Tell whether a symbol stands as a factor above the line of a formula. This is quicker than factoring it."""
    return name in operands(
        formula.args[0] if isinstance(formula, Op) and formula.name == "divide" else formula, "times"
    )


def with_constants_fixed(system: System, values: Mapping[str, Number]) -> System:
    """Return a system with numbers in the place of some constants."""
    if not values:
        return system
    kept: dict[str, Expr] = {name: name for name in system.constants if name not in values}
    fixed = {name: Fixed(value, "scaling") for name, value in values.items()}
    return replace(Transform.identity(system), parameters=kept, fixed=fixed).apply(system, with_reactions=True)
