"""The reduced network: the original with its pivots gone and its other values changed."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ...core.expressions.floats import Floats
from ...core.expressions.graph import TIME, Expr, symbols
from ...core.expressions.printing import text
from ...core.transform import Transform
from ..annotation import Record, write_annotation
from ..network import Formula, Function, Label, Network, Participant, Quantity, Reaction
from ..to_system.calls import Expansion, called
from ..to_system.importer import Imported
from .notes import mark_notes
from .relabelling import as_changed
from .substitution import Rewriting


def record_of(imported: Imported, transform: Transform, provenance: dict[str, str]) -> Record:
    """Return what the mapping annotation will hold: the transform, and what it needs to know of the original."""
    network = imported.network
    quantities = network.quantities.items()
    labels = [q.label for _, q in quantities] + [reaction.label for reaction in network.reactions.values()]
    units = {TIME: network.time_unit} | {name: quantity.unit for name, quantity in quantities}
    return Record(
        transform,
        provenance,
        {name: quantity.local for name, quantity in quantities if quantity.local},
        {name: unit for name, unit in units.items() if unit},
        {name: (q.compartment, q.concentration) for name, q in quantities if q.kind == "species"},
        {label.id: label.name for label in labels if label.id and label.name},
    )


def reduced_network(imported: Imported, record: Record) -> Network:
    """Return the network without its pivots and with the reduced values. `labelled` adds the model's own label."""
    network, transform = imported.network, record.transform
    rewrite = Rewriting(transform.substitutes, imported.calls)

    def formula(old: Formula) -> Formula:
        """Return a formula without its pivots, under a tag of Level 3."""
        assert old.expr is not None
        kind = old.tag
        if kind == "stoichiometryMath":
            # libRoadRunner cannot integrate a rule for a stoichiometry whose species is listed twice.
            kind = "assignmentRule" if old.target in imported.state.changing else "initialAssignment"
        return old._replace(tag=kind, label=mark_notes(old.label), expr=rewrite(old.expr))

    def reaction(old: Reaction) -> Reaction:
        """Return a reaction without its pivots, and with every species of its rate law listed."""
        law = formula(old.law) if old.law else None
        participants = [p._replace(label=mark_notes(p.label)) if p.label.notes else p for p in old.participants]
        # SBML wants each species of a rate law listed. Originals forget it, and a user's group may bring one in.
        listed = {participant.species for participant in participants}
        if law and law.expr:
            unlisted = (name for name in symbols(law.expr) if name in record.species and name not in listed)
            participants += (Participant("modifier", Label(), name) for name in unlisted)
        return old._replace(label=mark_notes(old.label), participants=tuple(participants), law=law)

    reactions = {name: reaction(old) for name, old in network.reactions.items()}
    events = tuple(
        event._replace(
            label=mark_notes(event.label),
            parts=tuple(map(formula, event.parts)),
            assignments=tuple(map(formula, event.assignments)),
        )
        for event in network.events
    )
    formulas = [formula(old) for old in network.formulas]
    substitutes = transform.substitutes

    # A conversion factor that is now 1 can go, unless a species would then fall back on the model's.
    model_factor = None if substitutes.get(network.conversion or "") == 1 else network.conversion
    species_factors = {
        name: quantity.conversion
        for name, quantity in network.quantities.items()
        if quantity.conversion and (model_factor or substitutes.get(quantity.conversion) != 1)
    }
    factors = {model_factor, *species_factors.values()}
    quantities = {
        name: quantity._replace(conversion=species_factors.get(name)) if quantity.conversion else quantity
        for name, quantity in _quantities(imported, transform, formulas)
        if name not in substitutes or quantity.kind != "parameter" or name in factors
    }
    laws = (reaction.law for reaction in reactions.values() if reaction.law)
    everything = (*formulas, *laws, *(part for event in events for part in (*event.parts, *event.assignments)))
    return replace(
        network,
        quantities=quantities,
        functions=_functions(imported.calls, [f.expr for f in everything if f.expr is not None]),
        reactions=reactions,
        formulas=tuple(formulas),
        events=events,
        conversion=model_factor,
    )


def _quantities(imported: Imported, transform: Transform, formulas: list[Formula]) -> Iterator[tuple[str, Quantity]]:
    """Yield every quantity of the original with its reduced value, and then the new parameters."""
    network, state, frames = imported.network, imported.state, transform.frames
    evaluate = Floats(transform.sources)
    values = transform.values(transform.sources)
    values = values | {name: evaluate(substitute) for name, substitute in transform.substitutes.items()}
    computed = {f.target for f in formulas if f.tag in ("initialAssignment", "assignmentRule")}
    changing = {f.target for f in formulas if f.tag in ("assignmentRule", "rateRule")}
    changing |= {assignment.target for event in network.events for assignment in event.assignments}
    described = (name for name, q in network.quantities.items() if q.label.name or q.label.sbo or q.label.annotation)
    merged = transform.merged(described)
    for name, old in network.quantities.items():
        value, as_concentration = values.get(name, old.value), old.concentration
        if (name in state.unconverted or name in state.as_given) and old.value is not None:
            # Its initial value stays an amount or a concentration, as given, though its id stands for the other.
            volume = evaluate(frames[old.compartment].scale) if name in state.as_given else 1.0
            scale = evaluate(frames[name].scale) if name in frames else _ratio(transform.sources[name], values[name])
            value = old.value / (scale * volume if old.concentration else scale / volume)
            as_concentration = old.given_as_concentration
        elif name in computed and old.kind == "compartment" and old.dimensions == 0:
            value = old.value
            if value and name in frames:
                value /= evaluate(frames[name].scale)
        elif name in computed or (value is not None and math.isnan(value) and old.value is None):
            value = None
        elif old.kind == "stoichiometry" and value is None:
            value = 1.0
        label = _as_merged(old.label, transform.parameters[name]) if name in merged else old.label
        label, constant = mark_notes(label), old.constant and name not in changing
        yield name, old._replace(label=label, value=value, given_as_concentration=as_concentration, constant=constant)
    for name in transform.parameters:
        if name not in network.quantities:
            yield name, Quantity("parameter", Label(name), values[name], constant=True)


def _as_merged(label: Label, formula: Expr) -> Label:
    """Return the label of a constant that now holds a formula of several."""
    was = f" (“{label.name}”)" if label.name else ""
    return as_changed(label, f"This is {text(formula)}, and no longer the original's {label.id}{was} in other units.")


def _ratio(original: float, reduced: float) -> float:
    """Return the scale of a constant from its two values; 1 if either is 0."""
    return original / reduced if original and reduced else 1.0


def _functions(calls: Expansion, formulas: list[Expr]) -> dict[str, Function]:
    """Return the function definitions that the formulas still call, directly or not."""
    functions, tidy = calls.functions, Rewriting({}, calls)
    kept: dict[str, Function] = {}
    wanted = called(formulas) if functions else []
    for name in wanted:
        function = functions[name]
        if name not in kept and function.body is not None:
            body = tidy(function.body)
            kept[name] = function._replace(label=mark_notes(function.label), body=body)
            wanted += called([body])
    return {name: kept[name] for name in functions if name in kept}


def labelled(network: Network, original: Network, record: Record, notes: str) -> Network:
    """Return a reduced network with its own id and name, its notes and its mapping."""
    suffix, kind = ("approx", "dimensionless approximation") if record.tested else ("nondim", "dimensionless")
    return relabelled(network, original, suffix, kind, notes, write_annotation(record, 3))


def relabelled(network: Network, original: Network, suffix: str, kind: str, notes: str, annotation: str) -> Network:
    """Return a network with the original's label, but a `suffix` to its id, a `kind` in its name, and other notes."""
    name = f"{original.label.id or 'model'}_{suffix}"
    while name in original.ids or name in network.quantities or name in network.reactions:
        name += "_"
    label = original.label._replace(
        id=name,
        name=f"{original.title} ({kind})",
        notes=notes,
        annotation="".join(f"\n      {part}".rstrip() for part in (original.label.annotation, annotation)) + "\n    ",
    )
    return replace(network, label=label)
