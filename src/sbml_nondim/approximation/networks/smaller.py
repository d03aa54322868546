"""A network with some variables at their steady states, some held constant, and some terms dropped."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from ...core.expressions.floats import Floats
from ...core.expressions.graph import Expr, Op, Substitution, size, symbols
from ...sbml.network import Formula, Label, Network, Quantity
from ...sbml.to_system.calls import Expansion
from ...sbml.write.relabelling import as_changed
from ...sbml.write.substitution import Rewriting
from .overall_reactions import with_overall_reactions

LONGEST_INLINED = 30  # nodes; the steady states are put into a rate only if it stays this short


def with_formulas(network: Network, formulas: Mapping[str, Expr]) -> Network:
    """Return a network with other rate laws and rules, given by their reactions and variables."""
    reactions = {
        name: reaction._replace(law=_rewritten(reaction.law, formulas[name]))
        for name, reaction in network.reactions.items()
        if reaction.law and name in formulas
    }
    rules = (
        _rewritten(old, formulas[str(old.target)]) if old.target in formulas and old.tag.endswith("Rule") else old
        for old in network.formulas
    )
    return replace(network, reactions=network.reactions | reactions, formulas=tuple(rules))


def _rewritten(old: Formula, expr: Expr) -> Formula:
    """Return a formula with other math, and without what named the old: it is no longer mass action."""
    return old._replace(expr=expr, label=as_changed(old.label))


def smaller_network(
    network: Network, rules: Mapping[str, Expr], steady: Collection[str], calls: Expansion, pools: Collection[str]
) -> Network:
    """Return a network in which `rules` set the `steady` variables under their old ids, and whatever else they need."""
    steady_states = {name: rule for name, rule in rules.items() if name in steady}
    network = with_overall_reactions(network, list(steady_states), calls)
    quantities = {
        name: old._replace(boundary=old.kind == "species", value=None) if name in rules else old
        for name, old in network.quantities.items()
    }
    quantities |= {name: Quantity("parameter", Label(name), None, False) for name in rules if name not in quantities}
    kept = (formula for formula in network.formulas if formula.target not in rules)
    added = (Formula("assignmentRule", Label(), rule, name) for name, rule in rules.items())
    network = replace(network, quantities=quantities, formulas=(*kept, *added))
    return _without_idle_reactions(with_formulas(network, _short_rates(network, steady_states, pools)), steady_states)


class AtZero(Rewriting):
    """Puts 0 in the place of some variables. `values` tell whether an exponent is positive, which makes 0^n be 0."""

    def __init__(self, names: Sequence[str], calls: Expansion, values: Mapping[str, float]) -> None:
        super().__init__(dict.fromkeys(names, 0), calls)
        self.at = Floats(values)

    def combine(self, node: Op, args: list[Expr]) -> Expr:
        if (node.name == "power" and args[0] == 0 and self.at(args[1]) > 0) or (node.name == "root" and args[-1] == 0):
            return 0
        return super().combine(node, args)


def with_held(network: Network, held: Collection[str], at_zero: AtZero) -> Network:
    """Return a network in which some variables are constants, and no formula reads those of them that are 0."""
    quantities = {
        name: old._replace(constant=True, boundary=old.kind == "species") if name in held else old
        for name, old in network.quantities.items()
    }
    formulas = tuple(old for old in network.formulas if not (old.tag == "rateRule" and old.target in held))

    def without_zeros(old: Formula) -> Formula:
        is_changed = old.expr is not None and symbols(old.expr).keys() & at_zero.values
        return _rewritten(old, at_zero(old.expr)) if old.expr is not None and is_changed else old

    network = replace(network, quantities=quantities, formulas=formulas)
    return network.rewritten(without_zeros) if at_zero.values else network


def with_rates_of_0(network: Network, names: Sequence[str]) -> Network:
    """Return a network in which these species, which no reaction changes any more, stay variables by a rate of 0."""
    quantities = network.quantities | {name: network.quantities[name]._replace(boundary=True) for name in names}
    rules = (Formula("rateRule", Label(), 0, name) for name in names)
    return replace(network, quantities=quantities, formulas=(*network.formulas, *rules))


def _short_rates(network: Network, rules: Mapping[str, Expr], pools: Collection[str]) -> dict[str, Expr]:
    """Return the rates that stay short with the steady states put in: k·E·S/(K + S) says more than k·C.

    The rate of a pool keeps its members, so that k·E + k·C is seen to be k·E_total.
    """
    reactions = ((n, r) for n, r in network.reactions.items() if not any(p.species in pools for p in r.participants))
    rates = {name: reaction.law.expr for name, reaction in reactions if reaction.law}
    rates |= {str(f.target): f.expr for f in network.formulas if f.tag == "rateRule" and f.target not in pools}
    inline, short = Substitution(rules), {}
    for name, rate in rates.items():
        while rate is not None and not rules.keys().isdisjoint(symbols(rate)) and size(rate) <= LONGEST_INLINED:
            rate = inline(rate)
            if size(rate) <= LONGEST_INLINED:
                short[name] = rate
    return short


def _without_idle_reactions(network: Network, rules: Mapping[str, Expr]) -> Network:
    """Return a network without the reactions whose rate is now 0, or that changed only what is now steady."""
    named = network.ids_in_formulas()
    quantities, reactions = dict(network.quantities), dict(network.reactions)
    for name, reaction in network.reactions.items():
        ids = [participant.label.id for participant in reaction.participants if participant.label.id]
        is_steady = any(p.species in rules and p.role != "modifier" for p in reaction.participants)
        is_idle = (reaction.law and reaction.law.expr == 0) or (is_steady and not network.changed_by(reaction))
        if is_idle and named.isdisjoint((name, *ids)):
            del reactions[name]
            for reference in ids:
                quantities.pop(reference, None)
    return replace(network, quantities=quantities, reactions=reactions)
