"""The part of a network that some of its quantities depend on."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace

from ..core.expressions.graph import TIME, symbols
from .network import Formula, Network, Reaction


def _read(formulas: Iterable[Formula | None]) -> set[str]:
    return {name for formula in formulas if formula and formula.expr is not None for name in symbols(formula.expr)}


class Dependencies:
    """What each quantity and reaction of a network needs for its value at time 0, and what else for its course."""

    def __init__(self, network: Network) -> None:
        self.at_start, self.later = defaultdict[str, set[str]](set), defaultdict[str, set[str]](set)
        for name, quantity in network.quantities.items():
            if quantity.kind == "species":
                self.at_start[name] |= {quantity.compartment, quantity.conversion or network.conversion or name}
        for formula in network.formulas:
            read = _read([formula])
            if formula.tag == "algebraicRule":  # it may determine any variable in it
                for name in (n for n in read if n in network.quantities and not network.quantities[n].constant):
                    self.at_start[name] |= read
            elif formula.target:
                (self.later if formula.tag == "rateRule" else self.at_start)[formula.target] |= read
        for name, reaction in network.reactions.items():
            self.at_start[name] |= _read([reaction.law])
            for participant in network.changed_by(reaction):
                self.later[participant.species] |= {name, participant.label.id or name}
            for participant in reaction.participants:  # a stoichiometry exists only with its reaction and species
                if participant.label.id in network.quantities:
                    self.at_start[str(participant.label.id)] |= {name, participant.species}
        for event in network.events:
            for assignment in event.assignments:
                self.later[str(assignment.target)] |= _read((*event.parts, assignment))

    def of(self, names: Iterable[str], held: Collection[str] = ()) -> set[str]:
        """Return some ids and all that they depend on, if the `held` variables stay at their initial values."""
        found = set(pending := list(names))
        for name in pending:
            new = (self.at_start[name] if name in held else self.at_start[name] | self.later[name]) - found
            found |= new
            pending += new
        return found


def pruned(network: Network, needed: set[str]) -> Network:
    """Return a network with only the `needed` ids, which have to include all that they depend on."""

    def without_others(reaction: Reaction) -> Reaction:
        """Return a reaction without the species that are not needed. So A -> B becomes A -> nothing."""
        kept = (participant for participant in reaction.participants if participant.species in needed)
        return reaction._replace(participants=tuple(kept))

    reactions = {name: without_others(reaction) for name, reaction in network.reactions.items() if name in needed}
    counts = {participant.label.id for reaction in reactions.values() for participant in reaction.participants}
    needed = needed | {TIME}
    events = (e._replace(assignments=tuple(a for a in e.assignments if a.target in needed)) for e in network.events)
    return replace(
        network,
        quantities={
            name: quantity for name, quantity in network.quantities.items() if name in needed or name in counts
        },
        reactions=reactions,
        formulas=tuple(f for f in network.formulas if (f.target in needed if f.target else _read([f]) <= needed)),
        events=tuple(event for event in events if event.assignments),
        conversion=network.conversion if network.conversion in needed else None,
    )
