"""The rate of each species, from the reactions that change it."""

import math
from collections import defaultdict

from ...core.expressions.graph import Expr, Op, add, div, mul, neg, operands
from ...core.system import Balance, Equation, Unit, per_time
from ...errors import NondimError
from ..network import Network, Participant
from .formulas import Formulas, stoichiometry
from .state import State


def _divided_by_volume(flux: Expr, volume: str) -> Expr:
    """Return flux / volume. Most rate laws have the volume as a factor, which is then cancelled."""
    factors = list(operands(flux, "times"))
    for place, factor in enumerate(factors):
        top, bottom = factor.args if isinstance(factor, Op) and factor.name == "divide" else (factor, 1)
        if volume in (others := list(operands(top, "times"))):
            others.remove(volume)
            return mul(*factors[:place], div(mul(*others), bottom), *factors[place + 1 :])
    return div(flux, volume)


def _conversion_factor(network: Network, species: str) -> Expr:
    """Return the id of the conversion factor that applies to a species, or 1."""
    name = network.quantities[species].conversion or network.conversion
    if name is not None and (name not in network.quantities or network.quantities[name].kind != "parameter"):
        raise NondimError(f"The conversion factor {name} is not a parameter of the model. Declare it.")
    return name or 1


def _catalysts(changed: list[Participant]) -> set[str]:
    """Return the species that a reaction does not change on balance: their scale says nothing about its flux.

    If that is true of all its species, none is returned.
    """
    net: defaultdict[str, float] = defaultdict(float)
    for role, label, species, count in changed:
        if label.id and count is None:  # a formula sets the stoichiometry
            net[species] = math.nan
        else:
            net[species] += (count or 1) * (-1 if role == "reactant" else 1)
    catalysts = {species for species, change in net.items() if change == 0}
    return catalysts if len(catalysts) < len(net) else set()


def flux_unit(network: Network, participant: Participant, count: Expr) -> Unit:
    """Return the unit of a flux that changes a species with the stoichiometry `count`."""
    quantity = network.quantities[participant.species]
    factors = (_conversion_factor(network, participant.species), count)
    amount = (participant.species, quantity.compartment) if quantity.concentration else (participant.species,)
    return (*per_time(*amount), *((factor, -1) for factor in factors if isinstance(factor, str)))


def stoichiometry_of(participant: Participant, formulas: Formulas) -> Expr:
    """Return a participant's stoichiometry: a number, or the id that a formula sets."""
    name = participant.label.id
    return formulas.literals.get(name, name) if name else stoichiometry(participant.stoichiometry)


def reaction_rates(
    network: Network, formulas: Formulas, state: State
) -> tuple[list[Equation], dict[str, Equation], dict[str, Balance]]:
    """Return the rates of the species, the flux of each reaction with its unit, and each species' balance of fluxes.

    The rates are followed by an equation for each species of a fast reaction.
    """
    quantities = network.quantities
    diluted = {name for name, q in quantities.items() if q.concentration and q.compartment in state.changing}

    def rate_unit(species: str) -> Unit:
        """Return the unit of a rate. In a changing volume it is that of the amount, which is what reactions change."""
        return per_time(species, quantities[species].compartment) if species in diluted else per_time(species)

    def weight(species: str) -> Expr:
        quantity = quantities[species]
        return div(quantity.compartment if quantity.concentration else 1, _conversion_factor(network, species))

    terms: defaultdict[str, list[Expr]] = defaultdict(list)
    counts: defaultdict[str, list[tuple[Expr, str]]] = defaultdict(list)
    fast, fluxes = [], {}
    for name, reaction in network.reactions.items():
        changed, law = network.changed_by(reaction), formulas.laws[name]
        catalysts = _catalysts(changed)
        for participant in changed:
            species, count = participant.species, stoichiometry_of(participant, formulas)
            term = mul(_conversion_factor(network, species), count, law)
            if quantities[species].concentration and species not in diluted:
                term = _divided_by_volume(term, quantities[species].compartment)
            used_up = participant.role == "reactant"
            terms[species].append(neg(term) if used_up else term)
            counts[species].append((neg(count) if used_up else count, name))
            if reaction.fast:  # it is at equilibrium by itself, so its term has to scale apart from the rest
                fast.append(Equation("other", term, rate_unit(species), f"the fast reaction {name}"))
            if reaction.law and name not in fluxes and species not in catalysts:
                fluxes[name] = Equation("other", law, flux_unit(network, participant, count), f"the rate law of {name}")
    only_diluted = diluted - formulas.rules.keys() - formulas.rates.keys() - state.solved
    with_rate = (name for name in quantities if name in terms or name in only_diluted)
    rates = [Equation("rate", add(*terms[name]), rate_unit(name), f"the rate of {name}") for name in with_rate]
    return rates + fast, fluxes, {name: Balance(weight(name), tuple(parts)) for name, parts in counts.items()}
