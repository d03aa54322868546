"""Flattening a long list of submodels a few hundred at a time, since libSBML takes quadratic time for all at once.

That gives the same model as long as the main model only replaces parts of its submodels. Its own elements then stay as
they are, and each submodel adds its own after them.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from copy import deepcopy

from lxml import etree

from ..xml.document import model_of
from ..xml.libsbml_calls import flatten
from ..xml.markup import Element, local_name
from .references import comp_attribute
from .schema import SECTIONS

PER_ROUND, MOST_AT_ONCE = 200, 400


def flatten_in_rounds(root: Element, definitions: Mapping[str, Element], comp: str) -> Element:
    """Return a comp document flattened. `definitions` are the models that it uses, by id; `comp` is the namespace."""
    model, comp = model_of(root), f"{{{comp}}}"
    submodels = model.findall(f"{comp}listOfSubmodels/{comp}submodel")
    if len(submodels) <= MOST_AT_ONCE or not _only_replaces(model, submodels, comp):
        return flatten(root)
    rounds = [submodels[start : start + PER_ROUND] for start in range(0, len(submodels), PER_ROUND)]
    round_of = {comp_attribute(submodel, "id"): place // PER_ROUND for place, submodel in enumerate(submodels)}
    references: list[dict[Element, list[Element]]] = [{} for _ in rounds]  # by the list that holds them
    for listing in list(model.iter(comp + "listOfReplacedElements")):
        for reference in listing.findall(comp + "replacedElement"):
            references[round_of[comp_attribute(reference, "submodelRef")]].setdefault(listing, []).append(reference)
            listing.remove(reference)
    model.remove(submodels[0].getparent())
    parts = [
        _document_for_round(root, in_round, replacing, definitions, comp)
        for in_round, replacing in zip(rounds, references)
    ]
    etree.strip_elements(model, comp + "listOfReplacedElements", with_tail=False)
    flat = flatten(root)
    for part in parts:
        own = {section.tag: len(_items(section)) for section in model_of(part)}
        _append_flattened(model_of(flat), model_of(flatten(part)), own)
    return flat


def _only_replaces(model: Element, submodels: list[Element], comp: str) -> bool:
    """Tell whether the main model only replaces or deletes parts of its submodels, and has no conversion factor.

    Also, no id may start with a submodel's id and `__`, or libSBML would pick another prefix for that submodel.
    """
    ids = Counter(comp_attribute(submodel, "id") for submodel in submodels)
    for element in model.iterdescendants():
        for name in filter(None, (comp_attribute(element, "id"), element.get("metaid"))):
            if ids[name] > 1 or any(name[: match.start()] in ids for match in re.finditer("(?=__)", name)):
                return False
        if element.tag == comp + "replacedBy" or any(key.endswith("onversionFactor") for key in element.attrib):
            return False
        if element.tag == comp + "port" and comp_attribute(element, "idRef") in ids:
            return False
        if element.tag == comp + "listOfReplacedElements":
            section = element.getparent().getparent()
            if section.getparent() is not model or section.tag.startswith(comp):
                return False
    return True


def _document_for_round(
    root: Element,
    submodels: list[Element],
    references: Mapping[Element, list[Element]],
    definitions: Mapping[str, Element],
    comp: str,
) -> Element:
    """Return a document with some submodels, the elements that replace parts of them, and the definitions in use."""
    document = root.makeelement(root.tag, root.attrib, root.nsmap)
    model, sections = etree.SubElement(document, model_of(root).tag, model_of(root).attrib), dict[str, Element]()
    for listing, replaced in references.items():
        tag, item = listing.getparent().getparent().tag, deepcopy(listing.getparent())
        item.find(listing.tag).extend(replaced)
        if tag not in sections:
            sections[tag] = etree.SubElement(model, tag)
        sections[tag].append(item)
    etree.SubElement(model, comp + "listOfSubmodels").extend(submodels)
    used, listing = dict[str, None](), etree.SubElement(document, comp + "listOfModelDefinitions")
    pending = list(submodels)
    for submodel in pending:
        if (name := comp_attribute(submodel, "modelRef") or "") not in used:
            used[name] = None
            listing.append(deepcopy(definitions[name]))
            pending += definitions[name].iter(comp + "submodel")
    return document


def _items(section: Iterable[Element]) -> list[Element]:
    return [item for item in section if local_name(item) not in ("notes", "annotation")]


def _append_flattened(model: Element, part: Element, own: Mapping[str, int]) -> None:
    """Add to the model what the submodels brought into a flattened part: all but the first `own` items of each list."""
    for section in (section for section in list(part) if local_name(section) in SECTIONS):
        if (target := model.find(section.tag)) is None:
            target = etree.SubElement(model, section.tag)
        target.extend(_items(section)[own.get(section.tag, 0) :])
