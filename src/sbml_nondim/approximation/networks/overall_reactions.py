"""Joining the reactions that make and use a steady species into overall reactions.

At the steady state of C in `bind: S + E -> C` and `cat: C -> E + P`, both carry the same flux. So one is enough:
`cat: S -> P`, with its own rate law. No rate changes by that, but the large terms of `bind` that cancel are gone, and
with them the constants that no longer matter by themselves.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq

from ...core.expressions.graph import Expr, exact, negated, size, symbols
from ...core.expressions.printing import decimal
from ...core.expressions.summands import summands
from ...sbml.network import Label, Network, Participant, Reaction
from ...sbml.to_system.calls import Expansion
from ...sbml.to_system.formulas import stoichiometry
from ...sbml.write.relabelling import as_changed

type Counts = dict[str, fmpq]  # the net change of each species


def with_overall_reactions(network: Network, steady: Sequence[str], calls: Expansion) -> Network:
    """Return the network with one reaction less for each steady species that one reaction alone makes or uses."""
    named = network.ids_in_formulas()
    with_rules = {*steady, *(formula.target for formula in network.formulas if formula.tag == "assignmentRule")}
    reactions, joined = dict(network.reactions), defaultdict[str, list[str]](list)

    def can_be_joined(name: str) -> bool:
        """Tell whether a reaction has a rate law and numbers as stoichiometries, and no formula refers to it."""
        parts = reactions[name].participants
        numbers = all(isinstance(stoichiometry(p.stoichiometry), int | fmpq) for p in parts)
        ids = (name, *(participant.label.id for participant in parts if participant.label.id))
        return numbers and bool(reactions[name].law) and named.isdisjoint(ids)

    def law_of(name: str) -> Expr:
        law = reactions[name].law
        assert law and law.expr is not None
        return law.expr

    def complexity_of_law(name: str) -> tuple[int, int]:
        """Return how many variables with a rule a rate law reads, and its size. The most complex is removed first."""
        return len(with_rules.intersection(symbols(law_of(name)))), size(law_of(name))

    def is_source(name: str, net: Counts) -> bool:
        """Tell whether a reaction takes from another variable, at a rate that no steady state bears on."""
        return len(net) > 1 and with_rules.isdisjoint(symbols(law_of(name)))

    def is_reversible(name: str) -> bool:
        return len({negated(term) is None for term in summands(calls(law_of(name)))}) == 2

    for species in steady:
        users = [name for name, r in reactions.items() if any(p.species == species for p in network.changed_by(r))]
        if not all(map(can_be_joined, users)):
            continue
        counts = {name: net for name in users if species in (net := _net_changes(reactions[name]))}
        removable = sorted(_alone_on_their_side(counts, species), key=complexity_of_law, reverse=True)
        # A source's rate would become the sum of the others', and the two directions of a reversible one cancel in it.
        if removable and len(counts) > 2 and (reversible := [name for name in counts if is_reversible(name)]):
            removable = [n for n in removable if not is_source(n, counts[n])] or reversible
        for gone in removable:
            # The reaction `gone` is added to each of the others, if that leaves them exact decimals.
            sums = {name: _cancelled_sum(net, counts[gone], species) for name, net in counts.items() if name != gone}
            if all(decimal(abs(count)) for net in sums.values() for count in net.values()):
                for name, net in sums.items():
                    reactions[name] = _with_counts(reactions[name], net, counts[gone].keys() - {*steady})
                    joined[name] += gone, *joined[gone]
                    if not net:
                        del reactions[name]
                del reactions[gone]
                break
    left = {participant.label.id for reaction in reactions.values() for participant in reaction.participants}
    return replace(
        network,
        quantities={n: q for n, q in network.quantities.items() if q.kind != "stoichiometry" or n in left},
        reactions={name: _as_overall(reaction, joined[name], network) for name, reaction in reactions.items()},
    )


def _net_changes(reaction: Reaction) -> Counts:
    """Return the net stoichiometry of each species that a reaction changes."""
    net: defaultdict[str, fmpq] = defaultdict(fmpq)
    for role, _, species, count in reaction.participants:
        net[species] += {"reactant": -1, "product": 1, "modifier": 0}[role] * exact(1 if count is None else count)
    return {species: count for species, count in net.items() if count}


def _alone_on_their_side(counts: dict[str, Counts], species: str) -> list[str]:
    """Return the only reaction that makes a species, and the only one that uses it, where there is just one.

    The flux of such a reaction is a sum of the others'. Any other would have to be added in reverse.
    """
    makers = [name for name, net in counts.items() if net[species] > 0]
    users = [name for name in counts if name not in makers]
    if len(counts) <= 2:
        return list(counts)
    return [side[0] for side in (makers, users) if len(side) == 1]


def _cancelled_sum(net: Counts, other: Counts, species: str) -> Counts:
    """Return a reaction's net changes plus the multiple of another's that cancels a species."""
    multiple = -net[species] / other[species]
    total = {name: net.get(name, 0) + multiple * other.get(name, 0) for name in {**other, **net}}
    return {name: count for name, count in total.items() if count}


def _with_counts(reaction: Reaction, net: Counts, added: set[str]) -> Reaction:
    """Return a reaction with other net changes. An `added` species that cancels, like an enzyme, becomes a modifier."""
    before = _net_changes(reaction)
    kept = [p for p in reaction.participants if p.role == "modifier" or before.get(p.species) == net.get(p.species)]
    new = [
        Participant("product" if count > 0 else "reactant", Label(), name, float(abs(count)))
        for name, count in net.items()
        if before.get(name) != count
    ]
    listed = {participant.species for participant in (*kept, *new)}
    catalysts = (Participant("modifier", Label(), name) for name in before if name in added - listed)
    return reaction._replace(participants=(*kept, *new, *catalysts))


def _as_overall(reaction: Reaction, joined: list[str], network: Network) -> Reaction:
    """Return a reaction with a label that is true of it together with the steps that it has taken in."""
    if not joined:
        return reaction
    note = f"In this approximation it is an overall reaction, which includes {', '.join(dict.fromkeys(joined))}."
    steps = (
        step.label.name or name for name, step in network.reactions.items() if name in (*joined, reaction.label.id)
    )
    return reaction._replace(label=as_changed(reaction.label, note, reaction.label.name and " + ".join(steps)))
