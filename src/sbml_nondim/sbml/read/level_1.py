"""Level 1 as Level 2, with libSBML's conversion corrected where it departs from the specification.

Level 1 has no named constants, but libSBML reads a species `Pi` as 3.14159. Nor can Level 1 say which parameters
change, and libSBML makes the unknown of an algebraic rule a constant.
"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...errors import listing
from ..xml.document import model_of
from ..xml.libsbml_calls import at_level
from ..xml.markup import Element, local_name
from .levels import write_out_predefined_laws

_TAKEN_FOR_CONSTANTS = re.compile(r"(?<![\w.])(pi|inf|nan|true|false|exponentiale)\b(?!\s*\()", re.IGNORECASE)
_DECLARED = "{*}listOfCompartments/*", "{*}listOfSpecies/*", "{*}listOfParameters/*"


class Upgraded(NamedTuple):
    root: Element
    warnings: list[str]
    corrected: bool  # whether libSBML alone, and so a simulator, would have read another model


def upgrade(root: Element) -> Upgraded:
    """Return a Level 1 document as Level 2 Version 4."""
    warnings = write_out_predefined_laws(root)
    aliases = _alias_ids_taken_for_constants(root)
    upgraded = at_level(root, 2, 4)
    for symbol in upgraded.iter("{*}ci"):
        symbol.text = aliases.get(symbol.text.strip(), symbol.text)
    unknowns = _free_algebraic_unknowns(model_of(upgraded))
    warnings += (
        f"Level 1 does not say which of {listing(names)} an algebraic rule determines, so each was read as a variable. "
        "Remove the value of the unknown one, or save the model in a later level."
        for names in unknowns
        if len(names) > 1
    )
    return Upgraded(upgraded, warnings, bool(aliases or unknowns))


def _alias_ids_taken_for_constants(root: Element) -> dict[str, str]:
    """Give such ids a free name in the formulas, and return the id behind each. An undeclared `pi` stays π."""
    model, aliases = model_of(root), {}
    declared = {item.get("name", "").strip() for path in _DECLARED for item in model.iterfind(path)}
    suffix = "_" * (1 + max(map(len, root.xpath("//@name")), default=0))
    for element in root.iterfind(".//*[@formula]"):
        local = {item.get("name", "").strip() for item in element.iterfind("{*}listOfParameters/*")}
        pieces = _TAKEN_FOR_CONSTANTS.split(element.get("formula"))  # every second one is such a word
        for place in range(1, len(pieces), 2):
            if (name := pieces[place]) in declared or name in local:
                pieces[place] = name + suffix
                aliases[pieces[place]] = name
        element.set("formula", "".join(pieces))
    return aliases


def _free_algebraic_unknowns(model: Element) -> list[list[str]]:
    """Mark constants as variable where an algebraic rule would have no unknown, and return those of each such rule.

    Each rule is matched with an unknown of its own. Species that nothing else changes are tried first, then parameters
    without a value. A rule that is still unmatched may determine any of its constants.
    """
    rules = [[symbol.text.strip() for symbol in rule.iter("{*}ci")] for rule in model.iter("{*}algebraicRule")]
    if not rules:
        return []
    with_rules = set(model.xpath("*/*/@variable"))
    reacting = {reference.get("species") for reference in model.iter("{*}speciesReference")}
    free = {
        item.get("id"): item for path in _DECLARED for item in model.iterfind(path) if item.get("id") not in with_rules
    }
    constants = {name: item for name, item in free.items() if local_name(item) != "species"}
    species = {
        n for n in free.keys() - constants.keys() if n not in reacting or free[n].get("boundaryCondition") == "true"
    }
    unset = {name for name, item in constants.items() if local_name(item) == "parameter" and item.get("value") is None}
    determined: dict[str, int] = {}  # the rule that each unknown is matched with
    for allowed in (species, species | unset):
        choices = {place: [name for name in names if name in allowed] for place, names in enumerate(rules)}
        for place in sorted(choices.keys() - determined.values()):
            _match(place, choices, determined, set())
    unknowns = [[name] for name in determined if name in unset]
    for place in sorted(choices.keys() - determined.values()):
        # Any rule that competes with this one for its species could take a constant instead.
        contested: set[str] = set()
        _match(place, choices, determined, contested)
        competing = sorted({place, *(determined[name] for name in contested)})
        if names := [name for rule in competing for name in rules[rule] if name in constants and name not in unset]:
            unknowns.append(list(dict.fromkeys(names)))
    for names in unknowns:
        for name in names:
            constants[name].set("constant", "false")
    return unknowns


def _match(rule: int, choices: Mapping[int, Sequence[str]], determined: dict[str, int], tried: set[str]) -> bool:
    """Give a rule an unknown of its own, moving other rules to their other choices, and tell whether that worked.

    This is the augmenting step of a bipartite matching. Here rule 1 can only have x, so rule 0 moves on to y:

    >>> determined = {"x": 0}
    >>> _match(1, {0: ["x", "y"], 1: ["x"]}, determined, set()), determined
    (True, {'x': 1, 'y': 0})
    """
    for name in choices[rule]:
        if name not in tried:
            tried.add(name)
            if name not in determined or _match(determined[name], choices, determined, tried):
                determined[name] = rule
                return True
    return False
