"""From a reaction network to its rate equations, and to all other math that a symmetry must respect."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from ...core.expressions.graph import TIME, Expr, div, symbols
from ...core.initial_values import InitialValues
from ...core.system import Equation, System, per_time
from ...errors import NondimError, listing
from ..network import Network, is_dimensionless
from ..pruning import Dependencies, pruned
from .calls import Expansion
from .formulas import Formulas, gather_math, in_order
from .rates import reaction_rates
from .state import State, find_state


@dataclass(frozen=True)
class Imported:
    """A network with its `System`, and with what was found out on the way, which the writer needs again."""

    network: Network
    system: System
    formulas: Formulas
    state: State
    warnings: tuple[str, ...]

    @property
    def calls(self) -> Expansion:
        return self.formulas.calls


def import_network(network: Network) -> Imported:
    """Return a network with its equations. Raise an error if it has none, or if its math is flawed."""
    formulas = gather_math(network)
    _refuse_static(network, formulas)
    state = find_state(network, formulas)
    warnings = (*network.warnings, *_warnings(network, formulas, state))
    system = _system(network, formulas, state)
    return Imported(network, replace(system, converted=_find_converted(network, system)), formulas, state, warnings)


def _find_converted(network: Network, system: System) -> dict[str, Expr]:
    """Return `System.converted`. It omits a species that starts at 0, or whose volume has no plain formula."""
    initial_values, factors = InitialValues(system), dict[str, Expr]()
    for name, quantity in network.quantities.items():
        is_source = name in system.constants or name in system.given
        if not (is_source and quantity.value and quantity.concentration != quantity.given_as_concentration):
            continue
        if (volume := initial_values.of(quantity.compartment)) is not None:
            factors[name] = div(1, volume) if quantity.concentration else volume
    order = in_order({name: symbols(factor) for name, factor in factors.items()}, "initial values")
    return {name: factors[name] for name in order}


def needed_part(whole: Imported, names: Collection[str]) -> Imported:
    """Return the part of a model that some variables depend on, which is exact for them; without any, all of it."""
    if not names:
        return whole
    part = import_network(pruned(whole.network, Dependencies(whole.network).of(names)))
    return replace(part, system=replace(part.system, names=whole.system.names))


def _refuse_static(network: Network, formulas: Formulas) -> None:
    """Raise an error for an empty model, or one with reactions and nothing that could change."""
    if not network.quantities and not network.reactions:
        raise NondimError("The model is empty: it has no species, parameters or reactions. Give a kinetic model.")
    has_dynamics = formulas.rates or formulas.others or any(reaction.law for reaction in network.reactions.values())
    if network.reactions and not has_dynamics and not any(map(symbols, formulas.rules.values())):
        raise NondimError(
            f"The reactions have no rate laws ({listing(network.reactions, 3)}), so there are no equations to "
            "nondimensionalise. Add kinetic laws, or give a kinetic model."
        )


def _warnings(network: Network, formulas: Formulas, state: State) -> Iterator[str]:
    """Yield warnings of reactions without a rate law, and of values that are not set."""
    if lawless := [name for name, reaction in network.reactions.items() if reaction.law is None]:
        yield f"No rate law, and so no effect, in the reactions {listing(lawless)}."
    counts = (
        f"the stoichiometry of {participant.species} in {name}"
        for name, reaction in network.reactions.items()
        for participant in network.changed_by(reaction)
        if participant.stoichiometry is None and (not participant.label.id or participant.label.id in formulas.literals)
    )
    if unset := [*state.assumed, *counts]:
        yield f"No value is set for {listing(unset)}; it was taken as 1, as simulators do."


def _system(network: Network, formulas: Formulas, state: State) -> System:
    """Return the constants, the variables and the equations of a network."""
    quantities = {name: q for name, q in network.quantities.items() if name not in formulas.literals}
    computed = formulas.defined.keys() | formulas.starts.keys() | state.unconverted
    constants = {name: state.values[name] for name in quantities if name not in state.changing and name not in computed}
    variables = {name: state.values[name] for name in quantities if name not in constants}
    # An initial assignment of constants alone holds at all times.
    defined = formulas.defined | {
        name: expr for name, expr in formulas.starts.items() if state.changing.isdisjoint((name, *symbols(expr)))
    }
    # The mapping has no source for a stoichiometry, or for a size that is unknown; they keep their values.
    counts = [name for name in variables if name not in computed and quantities[name].kind == "stoichiometry"]
    # So does a size that an algebraic rule sets, which is known only numerically. If a size is unknown and changes,
    # the species whose initial values it would convert keep their values too.
    in_unknown_size = [name for name in variables if name in state.unconverted or name in state.by_algebra]
    pinned = [*counts, *(quantities[name].compartment for name in in_unknown_size)]
    pinned += [n for n in in_unknown_size if n in state.unconverted and quantities[n].compartment in state.changing]
    rates, fluxes, balances = reaction_rates(network, formulas, state)
    equations = (
        *rates,
        *(Equation("rate", e, per_time(n), f"the rate rule of {n}") for n, e in formulas.rates.items()),
        *(Equation("rule", e, ((n, 1),), f"the assignment rule of {n}") for n, e in formulas.rules.items()),
        *(Equation("start", e, ((n, 1),), f"the initial assignment of {n}") for n, e in formulas.starts.items()),
        *formulas.others,
        *(Equation("other", name, (), f"the value of {name}") for name in pinned if name in quantities),
    )
    homes = {name: q.compartment for name, q in quantities.items() if q.concentration}
    volumes = set(homes.values())
    sizes = frozenset(
        n for n, q in quantities.items() if q.kind == "compartment" and (q.dimensions != 0 or n in volumes)
    )
    diluted = {name for name, q in quantities.items() if q.concentration and q.compartment in state.changing}
    in_fast_reactions = (p.species for r in network.reactions.values() if r.fast for p in network.changed_by(r))
    order = in_order({name: symbols(expr) for name, expr in defined.items()}, "rules")
    stoichiometries = {name for name, q in quantities.items() if q.kind == "stoichiometry"}
    units = {TIME: network.time_unit} | {name: q.unit for name, q in quantities.items()}
    return System(
        constants,
        variables,
        equations,
        given=frozenset(variables.keys() - computed - set(counts)),
        definitions={name: defined[name] for name in order},
        unshifted=sizes | diluted | state.unconverted | state.as_given,
        sizes=sizes,
        guessed=state.solved.union(state.assumed, state.by_algebra),
        fluxes=fluxes,
        balances=balances,
        homes=homes,
        structural=frozenset(name for name in constants if quantities[name].kind != "parameter"),
        rigid=frozenset((*pinned, *in_unknown_size, *in_fast_reactions)).union(stoichiometries & variables.keys()),
        taken=network.ids,
        dimensionless=frozenset(name for name, unit in units.items() if is_dimensionless(unit)).union(stoichiometries),
    )
