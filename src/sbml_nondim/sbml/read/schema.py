"""Tells a harmful flaw in a file from a harmless one.

libSBML reports both alike, and reads on. An unknown element, or an attribute that looks like a
misspelling of one that carries meaning, would silently change the model; those are refused.
"""

from difflib import get_close_matches

from ..xml.markup import Element, fault, local_name
from ..xml.mathml import MATHML

_MATH = f"{{{MATHML}}}math"
SECTIONS = {
    f"listOf{kind}"
    for kind in "FunctionDefinitions UnitDefinitions CompartmentTypes SpeciesTypes Compartments Species Parameters "
    "InitialAssignments Rules Constraints Reactions Events".split()
}
_PARTS = {
    "model": SECTIONS,
    "reaction": {"listOfReactants", "listOfProducts", "listOfModifiers", "kineticLaw"},
    "kineticLaw": {"math", "listOfParameters", "listOfLocalParameters"},
    "speciesReference": {"stoichiometryMath"},
    "event": {"trigger", "priority", "delay", "listOfEventAssignments"},
    "constraint": {"math", "message"},
}
_ITEMS = {
    "listOfRules": {"assignmentRule", "rateRule", "algebraicRule"},
    "listOfReactants": {"speciesReference"},
    "listOfProducts": {"speciesReference"},
    "listOfModifiers": {"modifierSpeciesReference"},
    "listOfSpecies": {"species"},
    "listOfParameters": {"parameter", "localParameter"},
    "listOfLocalParameters": {"parameter", "localParameter"},
}
_MEANINGFUL = frozenset(
    "id value size constant spatialDimensions compartment initialAmount initialConcentration "
    "hasOnlySubstanceUnits boundaryCondition conversionFactor stoichiometry species fast variable symbol "
    "initialValue persistent useValuesFromTriggerTime".split()
)
_KNOWN = _MEANINGFUL | set(
    "name metaid sboTerm units substanceUnits timeUnits volumeUnits areaUnits lengthUnits extentUnits "
    "spatialSizeUnits reversible outside charge compartmentType speciesType".split()
)


def check_children(element: Element, core: str) -> dict[str, Element]:
    """Return an element's children from SBML core, by name, and raise an error for one that does not belong there.

    Notes and annotations must have been taken out. `core` is SBML's namespace in braces.
    """
    parent = local_name(element)
    is_list = parent.startswith("listOf")
    item = parent[6:7].lower() + parent[7:-1]  # listOfEvents holds event
    allowed = _ITEMS.get(parent, {item}) if is_list else _PARTS.get(parent, {"math"})
    children = {}
    for child in element:
        uri, _, name = child.tag.rpartition("}")
        if name not in allowed:
            if uri + "}" == core or not uri or uri[1:] == MATHML:
                raise fault(child, f"<{name}> does not belong in <{parent}>. Correct or remove it.")
        elif child.tag != (_MATH if name == "math" else core + name):
            raise fault(child, f"<{name}> is in the wrong XML namespace. Correct its xmlns.")
        elif name in children and not is_list:
            raise fault(child, f"<{parent}> has more than one <{name}>. Join them.")
        else:
            children[name] = child
    return children


def check_attributes(element: Element) -> None:
    """Raise an error for an attribute of Level 1, or one that looks like a misspelling of one that carries meaning."""
    keys = element.keys()
    if _KNOWN.issuperset(keys):
        return
    for key in keys:
        if not key.startswith("{") and key not in _KNOWN:  # one with a namespace belongs to a package
            meant = ["size"] if key == "volume" else get_close_matches(key, _MEANINGFUL, n=1, cutoff=0.75)
            if (meant and meant[0] not in keys) or key in ("formula", "denominator"):
                advice = f"Did you mean {meant[0]}?" if meant else "Write it as MathML."
                raise fault(element, f"<{local_name(element)}> has no attribute {key} at this level. {advice}")
