"""The references inside a comp model, each followed to its end.

libSBML, flattening without validation, ignores a reference that leads nowhere, and so silently cuts a submodel off
from the model around it.
"""

from typing import NamedTuple

from ...errors import NondimError, suggestion
from ..xml.markup import Element, fault, local_name, namespace

# Elements whose ids an `idRef` cannot name, and the reference that can.
_NAMED_BY = {"port": "portRef", "unitDefinition": "unitRef", "localParameter": None}
_FACTORS = ("conversionFactor", "timeConversionFactor", "extentConversionFactor")


def comp_attribute(element: Element, name: str) -> str | None:
    """Return an attribute of comp, which tools write with or without its prefix."""
    value = element.get(f"{{{namespace(element)}}}{name}", element.get(name))
    return None if value is None else value.strip()


class _Scope(NamedTuple):
    """What each kind of reference can name in one model."""

    name: str
    targets: dict[str, dict[str, Element]]


def _scope(model: Element) -> _Scope:
    targets: dict[str, dict[str, Element]] = {key: {} for key in ("portRef", "idRef", "metaIdRef", "unitRef")}
    for element in model.iterdescendants():
        if (name := comp_attribute(element, "id")) and (key := _NAMED_BY.get(local_name(element), "idRef")):
            targets[key].setdefault(name, element)
        if metaid := element.get("metaid"):
            targets["metaIdRef"].setdefault(metaid.strip(), element)
    return _Scope(comp_attribute(model, "id") or "the model", targets)


class References:
    """Checks the references of a comp model. `models` are the definitions that it uses, directly or not, by id."""

    def __init__(self, main: Element, models: dict[str, Element], comp: str) -> None:
        self.models, self.comp, self.core = models, f"{{{comp}}}", namespace(main)
        self.scopes = {model: _scope(model) for model in (main, *models.values())}

    def check(self) -> None:
        """Raise an error for a reference that leads nowhere. Remove one to a missing unit or to a package's element."""
        needless = []
        for model in self.scopes:
            for element in model.iter(*(self.comp + tag for tag in ("replacedElement", "replacedBy", "deletion"))):
                if not self._matters(self._target(element, model)):
                    needless.append(element)
            for element in model.iter(self.comp + "submodel", self.comp + "replacedElement"):
                for key in _FACTORS:
                    if comp_attribute(element, key) is not None:
                        self._lookup(element, key, model, "idRef", "parameter")
            for port in model.iter(self.comp + "port"):
                try:
                    if not self._matters(self._follow(port, model)):
                        needless.append(port)
                except NondimError:
                    needless.append(port)  # a broken port does no harm, since any reference to it is refused
        for element in needless:
            listing = element.getparent()
            listing.remove(element)
            if local_name(listing).startswith("listOf") and not len(listing):
                listing.getparent().remove(listing)

    def _matters(self, target: Element | None) -> bool:
        """Tell whether a reference's target exists and belongs to SBML core or comp."""
        return target is not None and f"{{{namespace(target)}}}" in (self.comp, f"{{{self.core}}}")

    def _target(self, element: Element, model: Element) -> Element | None:
        """Return the element that a replacement or a deletion in `model` refers to."""
        if local_name(element) == "deletion":
            submodel = element.getparent().getparent()
        else:
            submodel = self._lookup(element, "submodelRef", model, "idRef", "submodel")
        if comp_attribute(element, "deletion") is not None:
            return self._lookup(element, "deletion", model, "idRef", "deletion")
        return self._follow(element, self._instantiated(submodel, element))

    def _instantiated(self, submodel: Element, reference: Element) -> Element:
        """Return the model definition of a submodel."""
        if local_name(submodel) != "submodel":
            raise fault(reference, "this reference reaches into something that is not a submodel. Correct it.")
        return self.models[comp_attribute(submodel, "modelRef") or ""]

    def _follow(self, reference: Element, model: Element) -> Element | None:
        """Return what a reference names in a model, through ports and into submodels; None for a missing unit."""
        targets = self.scopes[model].targets
        keys = [key for key in targets if comp_attribute(reference, key) is not None]
        if len(keys) != 1 or (keys == ["portRef"] and local_name(reference) == "port"):
            raise fault(reference, f"<{local_name(reference)}> has to name exactly one element. Correct it.")
        if keys == ["unitRef"]:
            return targets["unitRef"].get(comp_attribute(reference, "unitRef") or "")
        target = self._lookup(reference, keys[0], model, keys[0])
        if keys == ["portRef"]:
            target = self._follow(target, model)
        deeper = next(reference.iterchildren(self.comp + "sBaseRef", self.comp + "sbaseRef"), None)
        return target if deeper is None or target is None else self._follow(deeper, self._instantiated(target, deeper))

    def _lookup(self, element: Element, key: str, model: Element, among: str, kind: str | None = None) -> Element:
        """Return the element of `model` that the attribute `key` names, or raise an error.

        `among` is the kind of reference whose targets are searched, and `kind` the tag that the element must have.
        """
        name, (owner, targets) = comp_attribute(element, key) or "", self.scopes[model]
        target = targets[among].get(name)
        if target is None or kind not in (None, local_name(target)):
            what = kind or ("port" if among == "portRef" else "element")
            advice = suggestion(name, targets[among]) if target is None else ""
            raise fault(element, f"{key} {name[:80]!r} names no {what} of {owner}.{advice} Correct the reference.")
        return target
