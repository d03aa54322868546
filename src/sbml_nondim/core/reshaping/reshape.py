"""From a model without its symmetries to one with the chosen scales and groups.

Three sets of constants meet here. The *sources* are the original's. The *old groups* are what the symmetries left,
under the ids of sources, together with any initial values that a scale brings in. The *new groups* are the result.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from ...errors import NondimError, listing
from ..converter import round_trips
from ..expressions.algebra import Algebra, essential_assumptions
from ..expressions.collecting import operations, small_divisor
from ..expressions.floats import Floats
from ..expressions.graph import Expr, Number, Substitution, bundle, mul, neg, postorder, size, symbols
from ..initial_values import derived_constants
from ..system import Options, System
from ..transform import Fixed, Transform
from .assumptions import needed_assumptions, signed_factors
from .factors import Factors, held_quantities, start_symbol, unknown_factor
from .group_ids import GroupIds
from .regrouping import LeadingFactor, Regrouping
from .shape import Shape
from .unstated import MOST_UNKNOWNS, unstated_factors

# What else a reader minds or likes, counted in operations.
COST_OF_A_HIDDEN_GROUP = 10  # one that the user has named, and that drops out of the rates
COST_OF_A_SPLIT = 1.5  # a reaction that is written twice, since its species have different scales
COST_OF_A_FACTOR = 0.1  # a scale that differs from the one that the symmetries give
WORTH_OF_A_SMALL_PARAMETER = 2  # one that stands before a derivative
LONGEST_INLINED_LAW = 12  # nodes; the rates read better with 1 − C for E, but not with a sum of twenty


class Reshaped(NamedTuple):
    transform: Transform
    shape: Shape
    reduced: System


def short_laws(system: System) -> list[str]:
    """Return the replaced variables whose rules are put into the rates that people read."""
    return [name for name in system.conserved if size(system.definitions[name]) <= LONGEST_INLINED_LAW]


def reshape(system: System, base: Transform, options: Options, may_have_lost_symmetry: bool) -> Reshaped:
    """Return the model in the stated scales and groups.

    `base` removes the symmetries. The scales in `options` count as stated, whether the user or the pipeline chose them.
    """
    first = _Reshaping(system, base, options)
    factors = first.factors(may_have_lost_symmetry)
    ways = _ways_to_regroup(system, options)
    if len(ways) == 1:
        return first.result(factors, ways[0])
    results = [_Reshaping(system, base, options).result(factors, way) for way in ways]
    if options.shortest:  # whether a parameter is small depends on the values
        return min(results, key=lambda result: length_of(result.reduced))
    return min(results, key=lambda r: length_of(r.reduced) - WORTH_OF_A_SMALL_PARAMETER * _small_parameters(r))


def _ways_to_regroup(system: System, options: Options) -> tuple[LeadingFactor | None, ...]:
    """Return the ways to compare, of which the earliest wins a tie. None leaves the groups as they are."""
    if not options.scales:
        return (None,)
    if options.shortest:
        return LeadingFactor.REPEATED, LeadingFactor.NONE
    if options.natural:
        return (LeadingFactor.LARGEST,)
    if len(system.variables) > MOST_UNKNOWNS:
        return (LeadingFactor.REPEATED,)
    return None, LeadingFactor.LARGEST, LeadingFactor.REPEATED, LeadingFactor.NONE


def _small_parameters(result: Reshaped) -> int:
    """Count the rates that can be written as ε·dx/dτ = …."""
    terms, rates = result.shape.terms, result.reduced.rates.values()
    return sum(small_divisor(terms, rate.expr) is not None for rate in rates)


def length_of(system: System) -> float:
    """Return the number of operations in all equations."""
    return sum(operations(equation.expr) for equation in system.equations)


def _plain_values(absorbed: list[str], shape: Shape) -> dict[str, Number]:
    """Return a value for each constant that has dropped out: 1, unless that changes a sign, such as that of ln(k)."""
    values, chosen = dict(shape.algebra.value.values), dict[str, Number]()
    formulas = (*shape.constants.values(), *shape.factors.values())
    signed = [node for node in postorder(bundle(formulas)) if node.name in ("plus", "minus", "ln", "log")]
    for name in (name for name in absorbed if 0 < values[name] < math.inf):
        holding, before = [node for node in signed if name in symbols(node)], Floats(values)
        for value in (1, 2, fmpq(1, 2)):
            after = Floats(values | {name: float(value)}) if holding else before
            if all(after(node) * before(node) > 0 or before(node) == 0 for node in holding):
                values[name], chosen[name] = float(value), value
                break
    return chosen


class _Reshaping:
    """One attempt, since exchanging groups changes its state.

    Attributes:
        promoted: the variable for the symbol of each initial value that a scale holds, and that so becomes a group.
        old: each old group, as a formula of the sources.
        split: the formulas of the sources that were taken out of a root or a comparison.
    """

    def __init__(self, system: System, base: Transform, options: Options) -> None:
        self.system, self.base, self.options = system, base, options
        self.algebra = Algebra(Floats(base.sources))
        starts = [n for n in symbols(bundle(options.formulas)) if n in system.variables and n not in base.fixed]
        self.promoted = {start_symbol(name): name for name in starts}
        self.old = base.parameters | {symbol: base.starts[name] for symbol, name in self.promoted.items()}
        self.old_values = {name: self.algebra.value(formula) for name, formula in self.old.items()}
        # A formula of the sources that the symmetries respect, as one of the old groups.
        pivots: dict[str, Expr] = {name: pivot.value for name, pivot in base.fixed.items()}
        self.in_old = Substitution(pivots | {name: symbol for symbol, name in self.promoted.items()})
        self.in_sources = Substitution(self.old)
        exchangeable = [name for name in self.old if name not in options.keep and name not in options.pinned]
        self.regrouping = Regrouping(
            self.old_values, exchangeable, lambda expr: self.algebra(self.in_sources(expr)), options
        )
        self.stated, self.split = self._stated_factors(), list[Expr]()
        for name, group in options.groups.items():
            self.regrouping.adopt(name, self.in_old(group), last=system.sizes)

    def _stated_factors(self) -> Factors:
        """Return the factors of the stated scales, and of the variables whose scales follow from those."""
        system, options, at = self.system, self.options, self.regrouping.algebra.value
        totals = {name: total for name, total in self.base.totals.items() if name in system.constants}
        factors = {name: self.in_old(scale) for name, scale in options.scales.items()}
        for symbol, name in self.promoted.items():  # or its initial value would be a group and a start as well
            if name not in factors and name not in (*options.keep, *system.rigid) and self.old_values[symbol]:
                factors[name] = symbol if self.old_values[symbol] > 0 else neg(symbol)
        for name, total in totals.items():
            if options.scales and total.variable not in (*factors, *options.keep) and at(self.in_old(name)) > 0:
                factors[total.variable] = self.in_old(name)
        for name, formula in derived_constants(system).items():  # a simulator does not update a derived volume
            if (
                name in system.sizes
                and name not in (*factors, *options.keep, *system.rigid)
                and at(self.in_old(formula)) > 0
            ):
                factors[name] = self.in_old(formula)
        factors = {name: self.regrouping.algebra.simplify(factor) for name, factor in factors.items()}
        if stuck := [name for name, factor in factors.items() if name in system.rigid and factor != 1]:
            raise NondimError(
                f"{listing(stuck)} cannot have this scale: a stoichiometry, a species of a fast reaction or a volume "
                "that an algebraic rule sets can only have the scale that the symmetries give it. Leave it unstated."
            )
        return factors

    def _shape(self, factors: Factors, normalising: bool = False, regrouped: bool = True) -> Shape:
        """Return the equations in the groups so far, or in the old ones. Factors may be unknown."""
        resolve = self.regrouping.elimination.resolve if regrouped else self.regrouping.algebra.simplify
        constants = {name: resolve(self.in_old(name)) for name in self.system.constants}
        every = {name: resolve(factors.get(name, 1)) for name in self.base.frames}
        values = self.regrouping.values | {unknown_factor(name): 1.0 for name in self.base.frames if normalising}
        return Shape(self.system, constants, every, values, normalising)

    def _length(self, factors: Factors) -> float:
        """Return the length of the equations, with a penalty for each of the user's groups that they do not show."""
        reduced = self._shape(self.stated | factors).reduced(short_laws(self.system))
        rules = (formula for name, formula in reduced.definitions.items() if name not in self.system.conserved)
        read = symbols(bundle((*(rate.expr for rate in reduced.rates.values()), *rules)))
        return length_of(reduced) + COST_OF_A_HIDDEN_GROUP * len(self.options.groups.keys() - read.keys())

    def _drawbacks(self, unstated: Factors) -> float:
        """Return the cost of the reactions that some factors split, and of the factors that are not 1."""
        factors, balances = self.stated | unstated, self.system.balances
        parts = {(reaction, factors.get(name, 1)) for name in balances for _, reaction in balances[name].terms}
        return COST_OF_A_SPLIT * len(parts) + COST_OF_A_FACTOR * sum(factor != 1 for factor in factors.values())

    def factors(self, may_have_lost_symmetry: bool) -> Factors:
        """Return the factors of time and the variables, in the old groups: the stated ones, and the best others."""
        options = self.options
        held = {*self.stated, *self.base.fixed, *options.pinned, *held_quantities(self.system, options)}
        free = [name for name in self.base.frames if name not in held]

        def shape_with(factors: Factors) -> Shape:
            return self._shape(self.stated | factors, normalising=True)

        found = unstated_factors(free, options, may_have_lost_symmetry, shape_with, self._length, self._drawbacks)
        in_old = Substitution({name: group.formula for name, group in self.regrouping.groups.items()})
        return self.stated | {name: in_old(factor) for name, factor in found.items()}

    def result(self, factors: Factors, leading: LeadingFactor | None) -> Reshaped:
        """Return the model under some factors. With `leading`, unnamed groups are exchanged for coefficients."""
        if leading:
            analysis = self._shape(factors, normalising=True, regrouped=False)
            self.regrouping.adopt_coefficients(analysis, leading, last=self.system.structural)
        return self._named(factors, self._shape(factors), {})

    def _named(self, factors: Factors, provisional: Shape, unread: dict[str, Number], lending: bool = True) -> Reshaped:
        """Return the result with ids for the groups. With `lending`, a pivot may lend its id to one.

        Old groups that the scales and the new groups have absorbed are `unread`.
        """
        system, options, regrouping = self.system, self.options, self.regrouping
        formulas = {name: self.algebra.tidy(self.in_sources(g.formula)) for name, g in regrouping.groups.items()}
        gone = {*regrouping.elimination.solved, *unread}
        formulas |= options.groups | {name: formula for name, formula in self.old.items() if name not in gone}
        naming = GroupIds(
            system, self.base, self.promoted, self.algebra, barred=options.eliminate if lending else self.base.fixed
        )
        ids = naming.assign(formulas, regrouping.groups)
        rename = Substitution(ids | unread)
        shape = Shape(
            system,
            {name: rename(formula) for name, formula in provisional.constants.items()},
            {name: rename(factor) for name, factor in provisional.factors.items()},
            {ids[name]: regrouping.values[name] for name in formulas},
        )
        reduced = shape.reduced(short_laws(system))
        parameters = {ids[name]: formula for name, formula in formulas.items()}
        split = [*map(Substitution(parameters), shape.algebra.assumed)]
        if not unread:  # with numbers for the absorbed groups, the same signs would be those of other formulas
            self.split = split
        if options.scales and not unread:
            read = symbols(bundle((*(equation.expr for equation in reduced.equations), *reduced.definitions.values())))
            absorbed = [name for name in regrouping.elimination.open if ids[name] not in read]
            if values := _plain_values(absorbed, provisional):
                return self._named(factors, provisional, values)
        transform = self._transform(parameters, naming.fixed, factors, unread)
        # The constant that takes a pivot's place may not determine it, once its own group rests on an absorbed one.
        borrowers = (
            regrouping.elimination.resolve(name) for name in naming.fixed.keys() & regrouping.elimination.solved
        )
        if lending and unread.keys() & symbols(bundle(borrowers)) and not round_trips(transform):
            return self._named(factors, provisional, unread, lending=False)
        in_sources, algebra = Substitution(self.old | formulas), self.algebra
        divisors, under_roots = [*map(in_sources, regrouping.divisors())], [*map(in_sources, regrouping.under_roots())]
        scales = (frame.scale for name, frame in transform.frames.items() if frame != self.base.frames[name])
        signed = signed_factors(algebra, (*under_roots, *divisors, *split, *self.split, *scales))
        transform = replace(transform, assumptions=essential_assumptions(algebra, (*transform.assumptions, *signed)))
        for_signs = *self.base.assumptions, *under_roots, *self.split
        needed = needed_assumptions(algebra, transform, system, reduced, for_signs)
        return Reshaped(replace(transform, assumptions=needed), shape, reduced)

    def _transform(
        self, parameters: dict[str, Expr], fixed: dict[str, Fixed], factors: Factors, unread: dict[str, Number]
    ) -> Transform:
        """Return the whole change from the original, with the new scales, groups and pivots."""
        base, in_sources = self.base, self.in_sources
        frames, promoted = dict(base.frames), set(self.promoted.values())
        for name, factor in factors.items():
            scale = self.options.scales.get(name)
            if scale is None and factor != 1:
                scale = self.algebra.tidy(mul(frames[name].scale, in_sources(factor)))
            frames[name] = frames[name] if scale is None else frames[name]._replace(scale=scale)
        transform = replace(base, frames=frames, parameters=parameters, fixed=fixed)
        for name, start in transform.starts.items():
            if name in fixed or name in promoted:
                role = fixed.pop(name).role if name in fixed else "own"
                if isinstance(value := self.algebra.simplify(start), int | fmpq):
                    fixed[name] = Fixed(value, role)
        for name, plain in unread.items():
            if name not in self.promoted:
                fixed[name] = Fixed(plain, "merge")
            elif self.promoted[name] in fixed:
                fixed[self.promoted[name]] = fixed[self.promoted[name]]._replace(role="initial")
        return transform
