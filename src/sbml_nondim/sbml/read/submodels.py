"""A comp model as one flat model: its external files taken in, its references checked, its size bounded."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from ...errors import NondimError, suggestion
from ..xml.document import MOST_EXTERNALS, external_path, model_of, parse
from ..xml.libsbml_calls import at_level
from ..xml.markup import Element, fault, namespace
from .level_1 import upgrade
from .levels import unit_overrides
from .mending import mend
from .packages import check_packages, packages, strip_packages
from .references import References, comp_attribute
from .rounds import flatten_in_rounds

MOST_SUBMODELS = 10_000  # instances, counting those inside others
MOST_NESTED_FILES = 8


class Flat:
    """A document as one flat model of Level 2 or 3.

    Attributes:
        root: its tree, which is the given one unless it had to be converted.
        dropped: the packages that were taken out.
        warnings: what the tree no longer shows.
        simulators_can_read: false if libSBML's own conversions would get the given document wrong, or would
            look for a file that is not among the `externals`.
    """

    def __init__(self, root: Element, externals: Mapping[str, str]) -> None:
        self.externals, self.simulators_can_read = externals, True
        self.dropped: list[str] = []
        self.warnings: list[str] = []
        self.root = self._checked(root)
        comp = next((uri for name, uri, _ in packages(root) if name == "comp"), None)
        parts = (f"{{{comp}}}{tag}" for tag in ("submodel", "replacedElement", "replacedBy"))
        if comp and next(model_of(root).iter(*parts), None) is not None:
            self.root = self._flattened(root, comp)

    def _checked(self, root: Element) -> Element:
        """Check a document's packages and units, and return it mended, and upgraded if it is of Level 1."""
        self.warnings += (*mend(root), *check_packages(root), *unit_overrides(root))
        if root.get("level").strip() != "1":
            return root
        upgraded = upgrade(root)
        self.warnings += (*upgraded.warnings, *mend(upgraded.root))
        if upgraded.corrected:
            self.simulators_can_read = False
        return upgraded.root

    def _flattened(self, root: Element, comp: str) -> Element:
        """Return a comp document as one flat model, once its references have been checked."""
        self._embed(root, ("",))
        models = _instantiated(root)
        References(model_of(root), models, comp).check()
        for model in models.values():
            self._move_conversion_to_species(model)
        if (factor := model_of(root).get("conversionFactor")) and models:
            self.warnings.append(f"The model's conversionFactor {factor} also applies to submodels that have none.")
        self.dropped += strip_packages(root)
        return flatten_in_rounds(root, models, comp)

    def _move_conversion_to_species(self, model: Element) -> None:
        """Give a definition's conversion factor to its species, since flattening keeps only theirs."""
        if factor := model.attrib.pop("conversionFactor", None):
            for species in model.iterfind("{*}listOfSpecies/{*}species"):
                if species.get("conversionFactor") is None:
                    species.set("conversionFactor", factor)
                    self.simulators_can_read = False

    def _embed(self, root: Element, parents: tuple[str, ...], wanted: str | None = None) -> None:
        """Turn the external definitions that are used into internal ones, so that libSBML opens no file itself.

        `parents` are the paths of the files that lead to this one, itself last; `wanted` is the model asked of it.
        """
        used = {wanted, *(comp_attribute(submodel, "modelRef") for submodel in root.iter("{*}submodel"))}
        for listing in root.findall("{*}listOfExternalModelDefinitions"):
            comp = f"{{{namespace(listing)}}}"
            root.remove(listing)
            definitions = root.find(comp + "listOfModelDefinitions")
            if definitions is None:
                root.append(definitions := root.makeelement(comp + "listOfModelDefinitions"))
            for external in listing.findall(comp + "externalModelDefinition"):
                if comp_attribute(external, "id") in used:
                    other = self._external(external, parents)
                    for key in [key for key in other.attrib if key.endswith("}required")]:
                        root.set(key, other.get(key))
                    definitions.extend(_as_definitions(_at_level_of(root, other), external))
                else:
                    self.simulators_can_read = False
                if len(definitions) > MOST_SUBMODELS:
                    raise fault(
                        external, f"the files hold more than the limit of {MOST_SUBMODELS:,} models. Use fewer."
                    )

    def _external(self, external: Element, parents: tuple[str, ...]) -> Element:
        """Return the document that an external model definition names, with its own external files embedded."""
        source = comp_attribute(external, "source") or ""
        path = external_path(source, parents[-1])
        if path in parents:
            raise fault(external, f"the external model {source!r} includes itself. Break the cycle.")
        if len(parents) > MOST_NESTED_FILES:
            raise fault(external, f"external files nest deeper than the limit of {MOST_NESTED_FILES}. Join some.")
        if path not in self.externals and len(self.externals) >= MOST_EXTERNALS:
            raise fault(external, f"the model has more external files than the limit of {MOST_EXTERNALS:,}. Join some.")
        if path not in self.externals:
            raise fault(
                external,
                f"the external model {source!r} is not a readable file inside this model's folder. Put it "
                "there, refer to it by a relative path, and give this model as a file.",
            )
        try:
            other = self._checked(parse(self.externals[path]))
        except NondimError as error:
            raise NondimError(f"In {path}: {error}") from None
        self._embed(other, (*parents, path), comp_attribute(external, "modelRef"))
        return other


def _as_definitions(other: Element, external: Element) -> list[Element]:
    """Return the models of an external file as definitions, under ids that no other file's can have."""
    comp, name, main = f"{{{namespace(external)}}}", comp_attribute(external, "id"), model_of(other)
    models = [main, *other.iter(comp + "modelDefinition")]
    renamed = {model.get("id"): f"{name}__{model.get('id')}" for model in models}
    if (wanted := comp_attribute(external, "modelRef") or main.get("id")) not in renamed:
        raise fault(external, f"modelRef {wanted!r} names no model of that file. Correct the reference.")
    renamed[wanted] = str(name)
    for model in models:
        model.tag = comp + "modelDefinition"
        model.set("id", renamed[model.get("id")])
        for submodel in model.iter(comp + "submodel"):
            reference = comp_attribute(submodel, "modelRef")
            submodel.attrib.pop("modelRef", None)
            submodel.set(comp + "modelRef", renamed.get(reference, f"{name}__{reference}"))
    return models


def _instantiated(root: Element) -> dict[str, Element]:
    """Return the definitions that the model uses, by id, and remove the others. Refuse cycles and huge models."""
    definitions = {
        comp_attribute(model, "id"): model for model in root.iterfind("{*}listOfModelDefinitions/{*}modelDefinition")
    }
    inside: dict[str | None, list[str]] = {}  # the definition of each submodel of a model; None is the main model
    reached: list[str | None] = [None]
    for name in reached:
        if name not in inside:
            inside[name] = []
            for submodel in (definitions[name] if name else model_of(root)).iter("{*}submodel"):
                if not (used := comp_attribute(submodel, "modelRef") or "") or used not in definitions:
                    advice = suggestion(used, filter(None, definitions))
                    raise fault(submodel, f"modelRef {used!r} names no model definition.{advice} Correct it.")
                inside[name].append(used)
            reached += inside[name]
    instances: dict[str | None, int] = {}
    try:
        for name in TopologicalSorter(inside).static_order():
            instances[name] = sum(1 + instances[used] for used in inside[name])
    except CycleError as error:
        _, cycle = error.args
        raise fault(definitions[cycle[0]], "this model contains itself. Break the cycle.") from None
    if instances[None] > MOST_SUBMODELS:
        raise NondimError(
            f"The submodels come to more than the limit of {MOST_SUBMODELS:,} instances. Flatten the model first."
        )
    instantiated = {name: definitions[name] for name in inside if name}
    for listing in root.findall("{*}listOfModelDefinitions"):
        listing[:] = [model for model in listing if comp_attribute(model, "id") in instantiated]
        if not len(listing):
            root.remove(listing)
    return instantiated


def _at_level_of(root: Element, other: Element) -> Element:
    """Return the document `other` at the level and version of `root`."""
    if namespace(other) == namespace(root):
        return other
    version = 2 if "version2" in namespace(root) else 1
    # libSBML would silently drop `fast`, and the constructs of Version 2.
    if other.xpath("//*[@fast='true']") or "level3/version2" in namespace(other):
        raise NondimError("An external model has another SBML level than its parent. Save both at one level.")
    strip_packages(other)
    return at_level(other, 3, version)
