"""A network in which pools are variables. That is exact: each takes the place of a member, which a rule sets."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from flint import fmpq

from ...core.conservation.laws import Law
from ...core.expressions.algebra import Algebra
from ...core.expressions.floats import Floats
from ...core.expressions.graph import Expr, add, bundle, mul, sub, symbols
from ...core.expressions.terms import Terms
from ...core.system import System
from ...sbml.network import Event, Formula, Label, Network, Participant

type Pools = Mapping[str, tuple[str, Law]]  # by id, each with the member that it replaces


def with_pools(network: Network, original: System, pools: Pools) -> Network:
    """Return a network in which some totals, which are parameters so far, change as their sums do in the original."""
    quantities, reactions, formulas = dict(network.quantities), dict(network.reactions), list(network.formulas)
    terms = Terms(Algebra(Floats(original.constants)), original.constants)
    for name, (member, law) in pools.items():
        like, counts = quantities[member], _stoichiometries(original, law)
        quantities[name] = like._replace(
            label=Label(name),
            value=quantities[name].value,
            given_as_concentration=like.concentration,
            boundary=like.kind == "species" and not counts,
        )
        for reaction, count in counts.items():
            added = Participant("product" if count > 0 else "reactant", Label(), name, float(abs(count)))
            reactions[reaction] = reactions[reaction]._replace(participants=(*reactions[reaction].participants, added))
        if not counts:
            rates = (mul(weight, original.rates[n].expr) for n, weight in _weights(member, law).items())
            parts = terms.collected(part for rate in rates for part in terms.expanded(terms(rate)))
            formulas.append(Formula("rateRule", Label(), terms.write_sum(parts) if parts else 0, name))
    events = tuple(_with_pools_set(event, pools, terms) for event in network.events)
    return replace(network, quantities=quantities, reactions=reactions, formulas=tuple(formulas), events=events)


def _weights(member: str, law: Law) -> dict[str, Expr]:
    """Return what multiplies each member in a pool that has the unit of `member`."""
    return {name: mul(law.counts[name], weight) for name, weight in law.coefficients(member).items()}


def _stoichiometries(system: System, law: Law) -> dict[str, fmpq]:
    """Return by how much each reaction changes a pool; nothing unless reactions alone change it, by plain numbers."""
    counts: defaultdict[str, fmpq] = defaultdict(fmpq)
    for name in law.counts:
        if name not in system.balances:
            return {}
        for count, reaction in system.balances[name].terms:
            if not isinstance(count, int | fmpq):
                return {}
            counts[reaction] += law.counts[name] * count
    return {reaction: count for reaction, count in counts.items() if count}


def _with_pools_set(event: Event, pools: Pools, terms: Terms) -> Event:
    """Return an event that changes each pool by as much as it changes the members: L := L + dose adds the dose."""
    values = {str(one.target): one.expr for one in event.assignments if one.expr is not None}
    replaced = {member for member, _ in pools.values()}
    assignments = [one for one in event.assignments if one.target not in replaced]
    for name, (member, law) in pools.items():
        if jumps := [mul(weight, sub(values[n], n)) for n, weight in _weights(member, law).items() if n in values]:
            assignments.append(Formula("eventAssignment", Label(), terms.tidy(add(name, *jumps)), name))
    return event._replace(assignments=tuple(assignments))


def clashing_pools(original: Network, pooled: Network, pools: Pools) -> Iterator[str]:
    """Yield the pools that two events at one moment would change otherwise than they change the original's members.

    With values from the trigger's time, the second event undoes the first, which in the original it does only if it
    sets the same members. With values from when it fires, it would read members that have already relaxed.
    """
    for name, (_, law) in pools.items():
        kinds, reads_members, count = set[tuple[str, ...] | None](), False, 0
        for before, after in zip(original.events, pooled.events):
            if members := tuple(n for n in law.counts if any(one.target == n for one in before.assignments)):
                count += 1
                kinds.add(members if before.values_from_trigger_time else None)
                read = symbols(bundle(one.expr or 0 for one in after.assignments if one.target == name))
                reads_members |= not (before.values_from_trigger_time or read.keys().isdisjoint(law.counts))
        if count > 1 and (len(kinds) > 1 or reads_members):
            yield name


def without_effect_on(network: Network, reactions: Mapping[str, tuple[str, ...]]) -> Network:
    """Return a network in which some species, each given with some reactions, are only modifiers of those."""
    changed = dict(network.reactions)
    for species, names in reactions.items():
        for name in names:
            old = changed[name].participants
            if not any(one.label.id for one in old if one.species == species):  # a formula may read a stoichiometry
                others = (one for one in old if one.species != species)
                changed[name] = changed[name]._replace(
                    participants=(*others, Participant("modifier", Label(), species))
                )
    return replace(network, reactions=changed)
