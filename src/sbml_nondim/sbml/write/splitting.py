"""A network whose species have scales of their own.

If two species of a reaction differ in scale, one flux can no longer serve both. Of the ways to say so in SBML, only
one reaction for each scale survives a scan of the parameters and gives simulators a right Jacobian: `bind: S ->`
keeps the rate law, and `bind_C: -> C` has the rate `bind/eps`. Species whose scales differ only by a number stay
together, with that number in their stoichiometry.
"""

from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from ...core.expressions.collecting import shortest_form
from ...core.expressions.graph import TIME, Expr, Op, div, monomial, mul
from ...core.expressions.printing import decimal
from ...core.expressions.terms import complexity
from ...core.reshaping.shape import Rescaling, Shape
from ...core.system import Equation, Unit
from ...core.transform import Transform
from ...errors import FailedCheckError
from ..network import Formula, Label, Network, Participant, Reaction
from ..to_system.formulas import stoichiometry
from ..to_system.importer import Imported
from ..to_system.rates import flux_unit, stoichiometry_of
from .substitution import Rewriting


class Split(NamedTuple):
    network: Network
    fluxes: dict[str, Equation]  # for each reaction, the original rate law and the unit of its new one


def reshaped_network(imported: Imported, shape: Shape, transform: Transform) -> Split:
    """Return the network with every formula in the new groups and scales, and its reactions split where needed."""
    return _Splitter(imported, shape, transform).split()


class _Splitter:
    def __init__(self, imported: Imported, shape: Shape, transform: Transform) -> None:
        self.imported, self.network, self.shape = imported, imported.network, shape
        self.reduced_constants = {name: name for name in transform.parameters} | transform.substitutes
        self.open_calls = Rewriting(imported.formulas.literals, imported.calls, opening=True)
        # A formula may read a reaction's id as its flux. Each reaction adds its id here once its scale is chosen.
        self.substitutes = dict(shape.substitutes)
        self.rescale = Rescaling(self.substitutes, shape.factors)
        self.fluxes: dict[str, Equation] = {}
        self.taken = set(transform.parameters)

    def split(self) -> Split:
        """Return the rewritten network, and the flux of each of its reactions."""
        network = self.network
        # The definitions come first, so that each rate law is rewritten after those that it reads.
        order = dict.fromkeys((*self.shape.system.definitions, *network.reactions))
        parts = {name: self.reaction(name, network.reactions[name]) for name in order if name in network.reactions}
        reactions = {new: part for name in network.reactions for new, part in parts[name].items()}
        events = tuple(
            event._replace(
                parts=tuple(map(self.formula, event.parts)), assignments=tuple(map(self.formula, event.assignments))
            )
            for event in network.events
        )
        formulas = tuple(map(self.formula, network.formulas))
        return Split(replace(network, reactions=reactions, formulas=formulas, events=events), self.fluxes)

    def tidy(self, expr: Expr, per: Expr) -> Expr:
        """Return what `Shape.tidy` does, for a formula that may also read the fluxes of reactions."""
        return shortest_form(self.shape.terms, div(self.rescale(expr), per))

    def formula(self, old: Formula) -> Formula:
        """Return a rule, an initial assignment, a constraint or a part of an event in the new groups and scales."""
        assert old.expr is not None
        unit: Unit = ((old.target, 1),) if old.target else ()
        if old.tag == "rateRule":
            unit += ((TIME, -1),)
        elif old.tag == "delay":
            unit += ((TIME, 1),)
        expr, per = self.open_calls(old.expr), self.shape.unit(unit)
        functions = self.imported.calls.functions
        if isinstance(expr, Op) and expr.callee and functions[expr.callee].meaning in ("uniform", "normal"):
            # A random draw scales as its arguments do.
            return old._replace(expr=Op(expr.name, tuple(self.tidy(arg, per) for arg in expr.args)))
        return old._replace(expr=self.tidy(expr, per))

    def flux_factor(self, unit: Unit) -> Expr:
        """Return old flux / new flux for this unit, which may hold constant volumes and conversion factors."""

        def factor(name: str) -> Expr:
            if name in self.shape.factors:
                return self.shape.factors[name]
            before, after = self.shape.constants.get(name, 1), self.reduced_constants.get(name, 1)
            return 1 if before == after else div(before, after)

        return self.shape.algebra.simplify(monomial((factor(name), exponent) for name, exponent in unit))

    def reaction(self, name: str, old: Reaction) -> dict[str, Reaction]:
        """Return the reactions that replace one, by id: one for each scale among its species."""
        if old.law is None or old.law.expr is None:
            return {name: old}
        shape, algebra = self.shape, self.shape.algebra
        law, flux = self.open_calls(old.law.expr), shape.system.fluxes.get(name)
        changed = self.network.changed_by(old)
        units = {p: flux_unit(self.network, p, stoichiometry_of(p, self.imported.formulas)) for p in changed}
        factors = {unit: self.flux_factor(unit) for unit in units.values() or [flux.unit if flux else ()]}
        # The reaction keeps its id and its law in the unit that leaves that law the simplest coefficient.
        coefficient = algebra.expr(shape.terms(self.rescale(law)).coefficient)
        main_unit = min(factors, key=lambda unit: complexity(algebra(div(coefficient, factors[unit]))))
        main_factor = factors[main_unit]
        self.substitutes[name] = mul(main_factor, name)
        # Both by the ratio of the flux that a species needs to the main flux.
        by_ratio: dict[Expr, list[Participant]] = {1: []}
        unit_of: dict[Expr, Unit] = {1: main_unit}
        for participant in old.participants:
            ratio = algebra.simplify(div(main_factor, factors[units[participant]])) if participant in units else 1
            if isinstance(ratio, int | fmpq) and (multiplied := _with_stoichiometry_times(participant, ratio)):
                participant, ratio = multiplied, 1
            by_ratio.setdefault(ratio, []).append(participant)
            unit_of.setdefault(ratio, units.get(participant, main_unit))
        if old.fast and len(by_ratio) > 1:
            raise FailedCheckError(
                f"the species of the fast reaction {name} would need different scales", "Choose other scales or groups"
            )
        parts = {}
        for ratio, participants in by_ratio.items():
            if ratio == 1:
                new, label, formula = name, old.label, old.law._replace(expr=self.tidy(law, main_factor))
            else:
                species = participants[0].species
                new = shape.system.fresh(f"{name}_{species}", self.taken)
                label = Label(new, old.label.name and f"{old.label.name} ({species})")
                formula = Formula("kineticLaw", Label(), shape.terms.tidy(mul(ratio, name)))
                self.taken.add(new)
            parts[new] = old._replace(label=label, participants=tuple(participants), law=formula)
            if flux:
                self.fluxes[new] = flux._replace(unit=unit_of[ratio])
        return parts


def _with_stoichiometry_times(participant: Participant, ratio: int | fmpq) -> Participant | None:
    """Return a participant with its stoichiometry multiplied; None unless that gives a plain, exact decimal."""
    if ratio == 1:
        return participant
    count = stoichiometry(participant.stoichiometry)
    if participant.label.id or not isinstance(count, int | fmpq) or ratio < 0 or not (digits := decimal(count * ratio)):
        return None
    return participant._replace(stoichiometry=float(digits))
