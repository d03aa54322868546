"""The changes that simplify a model, and the trial model, in which a parameter switches each of them on."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from ..core.expressions.graph import Expr, Substitution, add, div, mul, sub
from ..core.expressions.printing import text
from ..core.expressions.summands import weighted
from ..core.findings import SPEED_UP, TermOf
from ..sbml.network import Formula, Label, Network, Participant, Quantity, Reaction
from ..sbml.write.writer import write_network
from .networks.smaller import with_formulas

type Switch = dict[str, float]  # parameters of the trial model, with the values that make a change


class Summand(NamedTuple):
    """One term of a rate law, a rate rule or the rule of a conservation law."""

    holder: str  # the reaction or the variable that has the formula
    place: int
    term: Expr


@dataclass(frozen=True)
class Steady:
    """A variable at its steady state. Its trial makes it much faster, which in the limit is the same."""

    variable: str
    summands: tuple[Summand, ...] = ()  # its own, in conserved totals of which it is a tiny part. They go with it
    # In a rapid equilibrium, the steady state is that of the fast fluxes alone. The slow ones act on the pools.
    slow_reactions: tuple[str, ...] = ()
    slow_terms: tuple[Summand, ...] = ()  # of its rate rule
    slow_rate: Expr = 0  # what all those add to its rate

    def switch(self, model: TrialModel) -> Switch:
        cancelled = model.cancel(TermOf(self.variable, self.slow_rate, None)) if self.slow_rate != 0 else {}
        return (speed := model.speed(self.variable, SPEED_UP)) and speed | model.drop(self.summands) | cancelled

    def describe(self, label: Callable[[str], str]) -> str:
        return f"{label(self.variable)} {'steady' if self.slow_rate == 0 else 'in equilibrium'}"


@dataclass(frozen=True)
class Held:
    """A variable that stays at its initial value. If that is 0 at every condition, the terms that it multiplies go."""

    variable: str
    at_zero: bool = False
    summands: tuple[Summand, ...] = ()

    def switch(self, model: TrialModel) -> Switch:
        return model.speed(self.variable, 0.0)

    def describe(self, label: Callable[[str], str]) -> str:
        return f"{label(self.variable)} constant"


@dataclass(frozen=True)
class DroppedFlux:
    """A term that leaves all the rates that have it, so that no mass is lost."""

    summands: tuple[Summand, ...]

    def switch(self, model: TrialModel) -> Switch:
        return model.drop(self.summands)

    def describe(self, label: Callable[[str], str]) -> str:
        return f"no {text(self.summands[0].term)} in {label(self.summands[0].holder)}"


@dataclass(frozen=True)
class DroppedTerm:
    """A term that leaves one rate, as a reader of the findings would strike it out."""

    term: TermOf
    summands: tuple[Summand, ...] = ()

    def switch(self, model: TrialModel) -> Switch:
        return model.cancel(self.term)

    def describe(self, label: Callable[[str], str]) -> str:
        return f"no {text(self.term.term)} in the rate of {label(self.term.variable)}"


type Change = Steady | Held | DroppedFlux | DroppedTerm


def steady_in(changes: Iterable[Change]) -> tuple[str, ...]:
    """Return the variables that some changes put at their steady states."""
    return tuple(change.variable for change in changes if isinstance(change, Steady))


def slow_reactions_in(changes: Iterable[Change]) -> dict[str, tuple[str, ...]]:
    """Return the steady variables of some changes, each with the reactions that its steady state leaves out."""
    return {change.variable: change.slow_reactions for change in changes if isinstance(change, Steady)}


def summands_in(changes: Iterable[Change]) -> Iterator[Summand]:
    """Yield the terms that some changes take out of their formulas."""
    for change in changes:
        yield from (*change.summands, *change.slow_terms) if isinstance(change, Steady) else change.summands


def held_in(changes: Iterable[Change]) -> tuple[str, ...]:
    """Return the variables that some changes hold constant."""
    return tuple(change.variable for change in changes if isinstance(change, Held))


def with_weights(formulas: Mapping[str, Expr], weights: Mapping[Summand, Expr]) -> dict[str, Expr]:
    """Return the formulas that hold some terms, with each of those multiplied by its weight."""
    by_place = {(holder, place): weight for (holder, place, _), weight in weights.items()}
    return {
        holder: weighted(formulas[holder], (by_place.get((holder, place), 1) for place in count()))
        for holder in dict.fromkeys(summand.holder for summand in weights)
    }


class TrialModel:
    """A network with a switch for each change, so that one compilation serves all trials.

    Args:
        formulas: those that summands are taken from, by their holders.
        ids: the network's id for each name in the changes, where that is another.
    """

    def __init__(
        self, network: Network, changes: Iterable[Change], formulas: Mapping[str, Expr], ids: Mapping[str, str]
    ) -> None:
        taken = {*network.ids, *network.quantities, *network.reactions}
        self._free_ids = (name for name in map("trial_{}".format, count()) if name not in taken)
        self.network, self.ids = network, ids
        self._quantities = {name: old._replace(label=Label(name)) for name, old in network.quantities.items()}
        self._ruled = {formula.target for formula in network.formulas if formula.tag == "rateRule"}
        self._weights, self._losses, self._speeds = dict[Summand, Expr](), dict[str, Expr](), dict[str, str]()
        self.switches = {change: change.switch(self) for change in changes}
        self.sbml = self._text(with_formulas(network, with_weights(formulas, self._weights)))

    def _parameter(self, value: float) -> str:
        name = next(self._free_ids)
        self._quantities[name] = Quantity("parameter", Label(name), value, constant=True)
        return name

    def _conversion(self, name: str) -> str | None:
        return self.network.quantities[name].conversion or self.network.conversion

    def speed(self, variable: str, multiple: float) -> Switch:
        """Give a variable's rate a factor; no switch if a formula sets the conversion factor that would be needed."""
        name = self.ids.get(variable, variable)
        factor = None if name in self._ruled else self._conversion(name)
        if (value := self.network.quantities[factor].value if factor else 1.0) is None:
            return {}
        if name not in self._speeds:
            self._speeds[name] = self._parameter(value)
        return {self._speeds[name]: multiple * value}

    def drop(self, summands: tuple[Summand, ...]) -> Switch:
        """Give some terms a weight, which is 0 when they are dropped."""
        for summand in summands:
            if summand not in self._weights:
                self._weights[summand] = self._parameter(1.0)
        return {str(self._weights[summand]): 0.0 for summand in summands}

    def cancel(self, term: TermOf) -> Switch:
        """Subtract a multiple of a term from its rate, which is 1 when the term is dropped."""
        name, multiple = self.ids.get(term.variable, term.variable), self._parameter(0.0)
        self._losses[name] = add(self._losses.get(name, 0), mul(multiple, Substitution(self.ids)(term.term)))
        return {multiple: 1.0}

    def _text(self, network: Network) -> str:
        """Return the SBML of a network with the losses and the speeds put in."""
        quantities = self._quantities
        reactions = {name: reaction._replace(label=Label(name)) for name, reaction in network.reactions.items()}
        for name in (name for name in self._losses if name not in self._ruled):  # one more reaction takes them away
            volume = quantities[name].compartment if quantities[name].concentration else 1
            law = Formula("kineticLaw", Label(), div(mul(volume, self._losses[name]), self._conversion(name) or 1))
            new, reactant = next(self._free_ids), Participant("reactant", Label(), name)
            reactions[new] = Reaction(Label(new), (reactant,), law, reversible=True, fast=False, compartment=None)
        for name in self._speeds.keys() - self._ruled:
            quantities[name] = quantities[name]._replace(conversion=self._speeds[name])

        def changed(old: Formula) -> Formula:
            if old.tag != "rateRule" or old.expr is None:
                return old
            name = str(old.target)
            return old._replace(expr=mul(self._speeds.get(name, 1), sub(old.expr, self._losses.get(name, 0))))

        formulas = tuple(map(changed, network.formulas))
        return write_network(
            replace(network, label=Label("trial"), quantities=quantities, reactions=reactions, formulas=formulas)
        )
