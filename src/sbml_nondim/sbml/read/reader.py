"""From the tree of a Level 2 or 3 model to a `Network`."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Literal

from flint import fmpq

from ...errors import NondimError
from ..annotation import refuse_reduced
from ..approximation_record import is_marked
from ..network import Event, Formula, Label, Network, Participant, Quantity, Reaction
from ..xml.document import model_of, parse
from ..xml.libsbml_calls import validation_errors
from ..xml.markup import Element, at_line, fault, local_name, namespace, parse_number
from ..xml.mathml import read_math
from .functions import read_function, with_globals_as_arguments
from .labels import Labels, mark_as_derived, xhtml
from .packages import packages, short_name
from .schema import check_attributes, check_children
from .submodels import Flat
from .units import Units

_TARGETS = {"initialAssignment": "symbol"} | dict.fromkeys(
    ("assignmentRule", "rateRule", "eventAssignment"), "variable"
)
_ROLES: dict[str, Literal["reactant", "product", "modifier"]] = {
    "listOfReactants": "reactant", "listOfProducts": "product", "listOfModifiers": "modifier",
}  # fmt: skip
_FLAGS = {"true": True, "1": True, "false": False, "0": False}
_COBRA = {"LOWER_BOUND", "UPPER_BOUND", "FLUX_VALUE", "REDUCED_COST", "OBJECTIVE_COEFFICIENT"}
_IS_AN_APPROXIMATION = (
    "The original is itself an approximation: its notes say of what, and where it holds. Its error comes on top of "
    "any that is given here."
)
_FLUX_BALANCE = "This is a flux balance model{}: it has no rate laws to nondimensionalise. Give a kinetic model."


def read_network(text: str, externals: Mapping[str, str], validate: bool = True) -> Network:
    """Return the network in an SBML text.

    `externals` are the texts of the files that a comp model refers to. `validate` only adds warnings.
    """
    root = parse(text)
    refuse_reduced(root)
    caution = [_IS_AN_APPROXIMATION] if is_marked(root) else []
    flat = Flat(root, externals)
    network = with_globals_as_arguments(_Reader(flat.root).network())
    dropped = tuple(dict.fromkeys((*network.dropped, *flat.dropped)))
    warnings = [*caution, *_one_of_each_kind([*dict.fromkeys(flat.warnings), *network.warnings])]
    if validate:
        flaws = [*_one_of_each_kind(validation_errors(flat.root))]
        warnings += (f"The original is not quite valid SBML: {flaw}" for flaw in flaws[:10])
    return replace(network, dropped=dropped, warnings=tuple(warnings))


def _one_of_each_kind(warnings: list[str]) -> Iterator[str]:
    """Yield the first of all warnings that differ only in a line number or in quoted ids, with the count of the rest.

    >>> list(_one_of_each_kind(["The species 'A' lacks its size.", "The species 'B' lacks its size."]))
    ["The species 'A' lacks its size. There is 1 more of this kind."]
    """
    kinds: dict[str, list[str]] = {}
    for warning in warnings:
        kinds.setdefault(re.sub(r"(?i)\bline \d+|(?<!\w)'[^']*'", "", warning), []).append(warning)
    for first, *rest in kinds.values():
        more = f"There {'is' if len(rest) == 1 else 'are'} {len(rest)} more of this kind."
        yield f"{first.removesuffix('.')}. {more}" if rest else first


def read_reduced(root: Element) -> Network:
    """Return the network of a model that `reduce` wrote."""
    return _Reader(root).network()


def _flag(element: Element, key: str, default: bool) -> bool:
    text = element.get(key)
    if text is not None and text.strip() not in _FLAGS:
        raise fault(element, f"{key}={text[:40]!r} is neither true nor false. Correct it.")
    return default if text is None else _FLAGS[text.strip()]


def _number(element: Element, key: str) -> float | None:
    text = element.get(key)
    return None if text is None else parse_number(text, element)


def _required(element: Element, key: str) -> str:
    """Return an attribute, or raise an error if it is missing or empty."""
    if not (text := element.get(key, "").strip()):
        raise fault(element, f"<{local_name(element)}> has no {key}. Add it.")
    return text


class _Reader:
    """Reads one flat model. It takes notes, annotations and what it drops out of the tree as it goes."""

    def __init__(self, root: Element) -> None:
        self.root, self.model = root, model_of(root)
        self.level = int(root.get("level"))
        self.core = f"{{{namespace(root)}}}"
        self.labels = Labels(namespace(root))
        self.units = Units(self.model, self.level)
        self.ids = Counter(map(str.strip, self.model.xpath(".//@id", smart_strings=False)))
        self.quantities: dict[str, Quantity] = {}
        self.reactions: dict[str, Reaction] = {}
        self.formulas: list[Formula] = []
        self.warnings: list[str] = []

    def network(self) -> Network:
        creators = mark_as_derived(self.model)
        self.labels(self.root)  # for its effect: the document's own notes and annotations are taken out
        label = self.label(self.model)
        sections = check_children(self.model, self.core)
        self.refuse_flux_balance()
        for element in self.items(sections, "listOfCompartments"):
            self.add_compartment(element)
        for element in self.items(sections, "listOfSpecies"):
            self.add_species(element)
        for element in self.with_ids(self.items(sections, "listOfParameters")):
            self.declare(element, self.parameter(element))
        for section in ("listOfInitialAssignments", "listOfRules", "listOfConstraints"):
            self.formulas += [self.formula(element) for element in self.with_ids(self.items(sections, section))]
        for element in self.items(sections, "listOfReactions"):
            self.add_reaction(element)
        functions = {
            _required(e, "id"): read_function(e, self.label(e), self.core, self.warnings.append)
            for e in self.with_ids(self.items(sections, "listOfFunctionDefinitions"))
        }
        events = tuple(self.event(element) for element in self.items(sections, "listOfEvents"))
        for element in [child for child in self.model if not child.tag.startswith(self.core)]:
            self.labels.dropped[namespace(element)] = None
            self.model.remove(element)
        for package in packages(self.root):
            if next(self.model.iter(f"{{{package.uri}}}listOfUncertainties"), None) is not None:
                self.labels.dropped[f"{package.name} (the uncertainty of values)"] = None
        return Network(
            label,
            self.quantities,
            functions,
            self.reactions,
            tuple(formula for formula in self.formulas if formula.expr is not None),
            events,
            self.model.get("conversionFactor"),
            self.units.default["time"],
            frozenset(self.ids),
            creators,
            tuple(map(short_name, self.labels.dropped)),
            tuple(self.warnings),
            self.units.system,
        )

    def refuse_flux_balance(self) -> None:
        """Raise an error for an fbc model without dynamics, or one whose rate laws only hold COBRA's bounds."""
        laws = self.model.findall(f"{self.core}listOfReactions/*/{self.core}kineticLaw")
        if not laws:
            uses_fbc = any(package.name == "fbc" for package in packages(self.root))
            if uses_fbc and next(self.model.iter("{*}rateRule", "{*}event"), None) is None:
                raise NondimError(_FLUX_BALANCE.format(" (SBML fbc)"))
        elif any(parameter.get("id") in _COBRA for parameter in laws[0].iterfind("*/*")):
            read = (name.strip() for law in laws for name in law.xpath("*//*[local-name() = 'ci']/text()"))
            if all(name in _COBRA for name in read):
                raise NondimError(_FLUX_BALANCE.format(" in the older COBRA layout"))

    def label(self, element: Element) -> Label:
        """Check an element's attributes, and return its label."""
        check_attributes(element)
        return self.labels(element)

    def items(self, sections: Mapping[str, Element], name: str) -> Iterator[Element]:
        """Yield the items of one listOf element, if it is among the `sections`."""
        if name in sections:
            self.labels(sections[name])
            check_children(sections[name], self.core)
            yield from (item for item in sections[name] if item.tag.startswith(self.core))

    def with_ids(self, elements: Iterator[Element]) -> Iterator[Element]:
        """Yield the elements that have their id or target. Drop the others, which nothing can read, with a warning."""
        for element in list(elements):
            kind = local_name(element)
            key = _TARGETS.get(kind, None if kind in ("algebraicRule", "constraint") else "id")
            if key is None or element.get(key, "").strip():
                yield element
            else:
                check_attributes(element)  # it may only be misspelt
                self.warnings.append(f"{at_line(element.sourceline)} a <{kind}> has no {key}, and was dropped.")
                element.getparent().remove(element)

    def has_size(self, name: str) -> bool:
        """Tell whether a compartment has a size. One of dimension 0 has none, unless Level 3 gives it one."""
        compartment = self.quantities[name]
        if compartment.dimensions != 0:
            return True
        setters = "*/*[@symbol = $id or @variable = $id]"
        return self.level == 3 and (compartment.value is not None or bool(self.model.xpath(setters, id=name)))

    def fresh_id(self, name: str) -> str:
        """Reserve and return an id like `name` that the model does not have."""
        unique, count = name, 1
        while unique in self.ids:
            count += 1
            unique = f"{name}_{count}"
        self.ids[unique] += 1
        return unique

    def declare(self, element: Element, quantity: Quantity) -> None:
        """Add a quantity, or raise an error if its id is taken."""
        name = quantity.label.id or _required(element, "id")
        if name in self.quantities or name in self.reactions:
            raise fault(element, f"the id {name} is used twice. Rename one of the two.")
        unit_id = self.units.id(element.get("substanceUnits" if quantity.kind == "species" else "units"))
        self.quantities[name] = quantity._replace(unit_id=unit_id) if unit_id else quantity

    def add_compartment(self, element: Element) -> None:
        dimensions = _number(element, "spatialDimensions")
        if dimensions is None and self.level == 2:
            dimensions = 3.0
        unit = self.units.of_size(element.get("units"), dimensions)
        value, constant = _number(element, "size"), _flag(element, "constant", True)
        self.declare(element, Quantity("compartment", self.label(element), value, constant, unit, dimensions))

    def add_species(self, element: Element) -> None:
        home = _required(element, "compartment")
        compartment = self.quantities.get(home)
        if compartment is None or compartment.kind != "compartment":
            raise fault(element, f"there is no compartment {home}. Declare it, or correct the name.")
        amount, concentration = _number(element, "initialAmount"), _number(element, "initialConcentration")
        if amount is not None and concentration is not None:
            raise fault(element, "a species has both an initial amount and a concentration. Remove one.")
        per_size = not _flag(element, "hasOnlySubstanceUnits", False) and self.has_size(home)
        quantity = Quantity(
            "species",
            self.label(element),
            amount if concentration is None else concentration,
            _flag(element, "constant", False),
            self.units.of_species(element.get("substanceUnits"), compartment.unit if per_size else None),
            compartment=home,
            concentration=per_size,
            given_as_concentration=concentration is not None,
            boundary=_flag(element, "boundaryCondition", False),
            conversion=element.get("conversionFactor"),
        )
        self.declare(element, quantity)

    def parameter(self, element: Element) -> Quantity:
        value, constant = _number(element, "value"), _flag(element, "constant", True)
        return Quantity("parameter", self.label(element), value, constant, self.units(element.get("units")))

    def formula(self, element: Element, renamed: Mapping[str, str] | None = None) -> Formula:
        kind, label = local_name(element), self.label(element)
        parts = check_children(element, self.core)
        return Formula(
            kind,
            label,
            read_math(parts["math"], renamed or {}) if "math" in parts else None,
            _required(element, _TARGETS[kind]) if kind in _TARGETS else None,
            xhtml(parts["message"]) if "message" in parts else "",
            element.sourceline,
        )

    def add_reaction(self, element: Element) -> None:
        name, label = _required(element, "id"), self.label(element)
        sections = check_children(element, self.core)
        participants = tuple(
            self.participant(item, role, name)
            for section, role in _ROLES.items()
            for item in self.items(sections, section)
        )
        law = self.law(sections["kineticLaw"], name) if "kineticLaw" in sections else None
        if name in self.quantities or name in self.reactions:
            raise fault(element, f"the id {name} is used twice. Rename one of the two.")
        flags = _flag(element, "reversible", True), _flag(element, "fast", False)
        home = element.get("compartment")
        self.reactions[name] = Reaction(label, participants, law, *flags, home if home in self.quantities else None)

    def law(self, element: Element, reaction: str) -> Formula | None:
        """Return a rate law, if it has math, and declare its local parameters under global ids."""
        renamed = {}
        for listing in element.iterchildren(f"{self.core}listOfParameters", f"{self.core}listOfLocalParameters"):
            for item in self.with_ids(self.items({"locals": listing}, "locals")):
                local, parameter = _required(item, "id"), self.parameter(item)
                if local in renamed:
                    raise fault(item, f"the reaction {reaction} has two parameters {local}. Remove one.")
                can_keep_id = local.startswith(f"{reaction}_") and self.ids[local] == 1
                renamed[local] = local if can_keep_id else self.fresh_id(f"{reaction}_{local}")
                label = parameter.label._replace(id=renamed[local])
                self.declare(item, parameter._replace(label=label, constant=True, local=(reaction, local)))
        law = self.formula(element, renamed)
        return None if law.expr is None else law

    def participant(
        self, element: Element, role: Literal["reactant", "product", "modifier"], reaction: str
    ) -> Participant:
        """Return a reactant, product or modifier. A stoichiometry with an id or a formula is declared as a quantity."""
        species, label = _required(element, "species"), self.label(element)
        if species not in self.quantities or self.quantities[species].kind != "species":
            raise fault(element, f"there is no species {species}. Declare it, or correct the name.")
        if role == "modifier":
            return Participant(role, label, species)
        value = _number(element, "stoichiometry")
        if value is None and self.level == 2:
            value = 1.0
        parts = check_children(element, self.core) if len(element) else {}
        formula = self.formula(parts["stoichiometryMath"]) if "stoichiometryMath" in parts else None
        if formula and isinstance(formula.expr, int | fmpq):
            value = float(formula.expr)
        elif formula and formula.expr is not None:
            label = label._replace(id=label.id or self.fresh_id(f"{reaction}_{species}_stoichiometry"))
            self.formulas.append(formula._replace(target=label.id))
            value = None
        if label.id:
            self.declare(element, Quantity("stoichiometry", label, value, _flag(element, "constant", True)))
        return Participant(role, label, species, value)

    def event(self, element: Element) -> Event:
        label, sections = self.label(element), check_children(element, self.core)
        parts = (self.formula(sections[part]) for part in ("trigger", "priority", "delay") if part in sections)
        assignments = (self.formula(item) for item in self.items(sections, "listOfEventAssignments"))
        trigger = sections.get("trigger", element)
        return Event(
            label,
            tuple(part for part in parts if part.expr is not None),
            tuple(assignment for assignment in assignments if assignment.expr is not None),
            _flag(element, "useValuesFromTriggerTime", True),
            _flag(trigger, "initialValue", True),
            _flag(trigger, "persistent", True),
        )
