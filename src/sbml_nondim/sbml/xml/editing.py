"""A copy of a document with other constants and initial values, or other ids."""

import math
from collections.abc import Iterable, Mapping

from ...core.expressions.floats import Floats
from .document import model_of, parse
from .markup import DECLARATION, Element, format_number, local_name, namespace, serialise
from .mathml import read_formula

_ATTRIBUTES = {"compartment": "size", "speciesReference": "stoichiometry"}
_REFERENCES = ("id", "compartment", "species", "variable", "symbol", "conversionFactor")


def for_simulation(root: Element) -> str:
    """Return a document's text, with fractional stoichiometries as decimals: libRoadRunner reads 3/2 as 3."""
    for number in root.iterfind(".//{*}stoichiometryMath/{*}math/{*}cn[@type='rational']"):
        value = Floats({})(read_formula(number, {}))
        number.clear(keep_tail=True)
        number.text = format_number(value)
    return f"{DECLARATION}\n{serialise(root)}"


def without_labels(root: Element) -> str:
    """Return the text of `for_simulation` without notes and annotations, which take a fifth of the time to load.

    They are removed from the tree too.
    """
    _strip_labels(root)
    return for_simulation(root)


def with_unread_parameters_set(text: str) -> str | None:
    """Return a document with NaN for each unset parameter that no formula reads or sets; None if it has none."""
    _strip_labels(root := parse(text))
    used = {(symbol.text or "").strip() for symbol in root.iter("{*}ci")}
    used.update(root.xpath("descendant::*/@conversionFactor | */*/*/@variable | */*/*/@symbol"))
    parameters = root.iter(*(f"{{{namespace(root)}}}{kind}" for kind in ("parameter", "localParameter")))
    unset = [p for p in parameters if p.get("value") is None and p.get("id", "").strip() not in used]
    for parameter in unset:
        parameter.set("value", "NaN")
    return for_simulation(root) if unset else None


def _strip_labels(root: Element) -> None:
    """Remove notes and annotations, except those of functions, which may say what a function stands for."""
    for label in list(root.iter("{*}notes", "{*}annotation")):
        if (owner := label.getparent()) is not None and local_name(owner) != "functionDefinition":
            owner.remove(label)


def with_values(
    text: str, values: Mapping[str, float], concentrations: Mapping[str, bool], locals_: Mapping[str, tuple[str, str]]
) -> str:
    """Return a flat document with other values, each as its id is meant in formulas.

    A value replaces any initial assignment. `concentrations` tells for each species whether its id is a concentration,
    and `locals_` has the reaction and the local id of each local parameter.
    """
    root = parse(text)
    model = model_of(root)
    places = {place: name for name, place in locals_.items()}
    elements = {
        element.get("id", "").strip(): element
        for path in (
            "listOfCompartments/*",
            "listOfSpecies/*",
            "listOfParameters/*",
            "listOfReactions/*/*/{*}speciesReference",
        )
        for element in model.iterfind("{*}" + path)
    }
    for reaction in model.iterfind("{*}listOfReactions/*"):
        for element in reaction.iterfind("{*}kineticLaw/*/*[@id]"):
            elements[places.get((reaction.get("id"), element.get("id")), "")] = element
    for name, value in values.items():
        if (element := elements.get(name)) is not None and not math.isnan(value):
            attribute = _ATTRIBUTES.get(local_name(element), "value")
            if name in concentrations:
                for old in ("initialAmount", "initialConcentration"):
                    element.attrib.pop(old, None)
                attribute = "initialConcentration" if concentrations[name] else "initialAmount"
            element.set(attribute, format_number(value))
    for listing in model.findall("{*}listOfInitialAssignments"):
        listing[:] = [assignment for assignment in listing if assignment.get("symbol") not in values]
        if not len(listing):
            model.remove(listing)
    return for_simulation(root)


def with_ids_escaped(text: str, ids: Iterable[str]) -> str:
    """Return a flat document in which each of these ids ends in as many `_` as it takes to make it a new one."""
    root = parse(text)
    taken, renamed = {*root.xpath("//@id"), *(symbol.text for symbol in root.iter("{*}ci"))}, {}
    for name in ids:
        renamed[name] = name
        while renamed[name] in taken:
            renamed[name] += "_"
        taken.add(renamed[name])
    for element in root.iter():
        if local_name(element) == "ci":
            element.text = renamed.get(element.text, element.text)
        for key in _REFERENCES:
            if element.get(key) in renamed:
                element.set(key, renamed[element.get(key)])
    return f"{DECLARATION}\n{serialise(root)}"
