"""A `Network` as an SBML Level 3 document: dimensionless, or with the units of its original."""

from collections.abc import Iterable, Mapping

from ..network import Event, Formula, Label, Network, Participant, Quantity, Reaction
from ..xml.markup import DECLARATION, XHTML, format_number, tag
from ..xml.mathml import MathWriter

DIMENSIONLESS = "dimensionless"
_ALL_DIMENSIONLESS = {
    f"{kind}Units": DIMENSIONLESS for kind in ("substance", "time", "volume", "area", "length", "extent")
}
_COMP = "www.sbml.org/sbml/level3/version1/comp/version1"
_LISTS = {
    "listOfInitialAssignments": ("initialAssignment",),
    "listOfRules": ("assignmentRule", "rateRule", "algebraicRule"),
    "listOfConstraints": ("constraint",),
}
type Attributes = Mapping[str, str | bool | None]


def write_network(network: Network, with_units: bool = False) -> str:
    """Return the SBML text of a network: Level 3 Version 2, or Version 1 if it has a fast reaction."""
    return _Writer(network, with_units).document()


def _element(name: str, label: Label, attributes: Attributes, depth: int, children: Iterable[str] = ()) -> str:
    """Return an element with the attributes, notes and annotation of its label."""
    notes = label.notes and f'<notes><body xmlns="{XHTML}">{label.notes}</body></notes>'
    annotation = label.annotation and f"<annotation>{label.annotation}</annotation>"
    common = {"id": label.id, "name": label.name, "metaid": label.metaid, "sboTerm": label.sbo}
    return tag(name, {**common, **attributes}, (notes, annotation, *children), depth)


def _list(name: str, items: list[str], depth: int) -> str:
    """Return a listOf element, or nothing if it would be empty."""
    return tag(name, {}, items, depth) if items else ""


def _value(value: float | None) -> str | None:
    return None if value is None else format_number(value)


class _Writer:
    """Each method returns the XML of one kind of element. `depth` is its level of indentation."""

    def __init__(self, network: Network, with_units: bool) -> None:
        self.network, self.with_units = network, with_units
        # Version 2 has no fast reactions.
        self.version = 1 if any(reaction.fast for reaction in network.reactions.values()) else 2
        self.math = MathWriter("" if with_units else f' sbml:units="{DIMENSIONLESS}"')

    def document(self) -> str:
        network = self.network
        functions = [
            _element("functionDefinition", f.label, {}, 3, [self.math.function(f.arguments, f.body)])
            for f in network.functions.values()
            if f.body is not None
        ]
        kinds = {"compartment": "listOfCompartments", "species": "listOfSpecies", "parameter": "listOfParameters"}
        sections = {
            "listOfFunctionDefinitions": functions,
            "listOfUnitDefinitions": [
                tag("unitDefinition", {"id": name}, [_list("listOfUnits", [tag("unit", u) for u in units], 4)], 3)
                for name, units in (network.units.definitions.items() if self.with_units else ())
            ],
            **{
                name: [self.quantity(q) for q in network.quantities.values() if q.kind == kind]
                for kind, name in kinds.items()
            },
            **{name: [self.formula(f, 3) for f in network.formulas if f.tag in tags] for name, tags in _LISTS.items()},
            "listOfReactions": [self.reaction(reaction) for reaction in network.reactions.values()],
            "listOfEvents": [self.event(event) for event in network.events],
        }
        units = network.units.defaults if self.with_units else _ALL_DIMENSIONLESS
        lists = [_list(name, items, 2) for name, items in sections.items()]
        model = _element("model", network.label, {**units, "conversionFactor": network.conversion}, 1, lists)
        core = f"http://www.sbml.org/sbml/level3/version{self.version}/core"
        attributes = {"xmlns": core, "xmlns:sbml": core, "level": "3", "version": str(self.version)}
        text = f"{DECLARATION}\n{tag('sbml', attributes, [model])}\n"
        # libRoadRunner takes any file in which this address occurs, even in a note, for a comp model.
        return text.replace(f"http://{_COMP}", f"https://{_COMP}")

    def quantity(self, quantity: Quantity) -> str:
        attributes: Attributes
        unit = quantity.unit_id if self.with_units else DIMENSIONLESS
        if quantity.kind == "species":
            attributes = {
                "compartment": quantity.compartment,
                "initialConcentration" if quantity.given_as_concentration else "initialAmount": _value(quantity.value),
                "substanceUnits": unit,
                "hasOnlySubstanceUnits": not quantity.concentration,
                "boundaryCondition": quantity.boundary,
                "conversionFactor": quantity.conversion,
            }
        elif quantity.kind == "compartment":
            attributes = {
                "spatialDimensions": _value(quantity.dimensions),
                "size": _value(quantity.value),
                "units": unit,
            }
        else:
            attributes = {"value": _value(quantity.value), "units": unit}
        return _element(quantity.kind, quantity.label, {**attributes, "constant": quantity.constant}, 3)

    def formula(self, formula: Formula, depth: int, more: Attributes | None = None) -> str:
        assert formula.expr is not None
        target = {"symbol" if formula.tag == "initialAssignment" else "variable": formula.target}
        message = formula.message and f'<message><body xmlns="{XHTML}">{formula.message}</body></message>'
        # Before Version 2 these elements have no id or name.
        label = formula.label if self.version == 2 else formula.label._replace(id=None, name=None)
        return _element(formula.tag, label, {**target, **(more or {})}, depth, [self.math.math(formula.expr), message])

    def reaction(self, reaction: Reaction) -> str:
        children = [
            _list(name, [self.participant(p) for p in reaction.participants if p.role == role], 4)
            for role, name in (
                ("reactant", "listOfReactants"), ("product", "listOfProducts"), ("modifier", "listOfModifiers"),
            )
        ]  # fmt: skip
        children.append(self.formula(reaction.law, 4) if reaction.law else "")
        fast = reaction.fast if self.version == 1 else None
        attributes = {"reversible": reaction.reversible, "fast": fast, "compartment": reaction.compartment}
        return _element("reaction", reaction.label, attributes, 3, children)

    def participant(self, participant: Participant) -> str:
        label, species = participant.label, {"species": participant.species}
        if participant.role == "modifier":
            return _element("modifierSpeciesReference", label, species, 5)
        quantity = self.network.quantities.get(label.id or "")
        value = 1.0 if participant.stoichiometry is None else participant.stoichiometry
        amount = {"stoichiometry": _value(quantity.value if quantity else value)}
        return _element(
            "speciesReference", label, {**species, **amount, "constant": not quantity or quantity.constant}, 5
        )

    def event(self, event: Event) -> str:
        flags = {"initialValue": event.initial_value, "persistent": event.persistent}
        children = [self.formula(part, 4, flags if part.tag == "trigger" else None) for part in event.parts]
        children.append(_list("listOfEventAssignments", [self.formula(a, 5) for a in event.assignments], 4))
        attributes = {"useValuesFromTriggerTime": event.values_from_trigger_time}
        return _element("event", event.label, attributes, 3, children)
