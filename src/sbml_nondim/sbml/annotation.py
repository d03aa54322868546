"""The mapping annotation: written into a reduced model, and read back from it.

A model with observables or pools has format 2, which is format 1 inside an element that names them. A reader that knows
only format 1 would take every variable for an accurate one of the original, and so has to refuse the file.
"""

import math
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field, replace

from ..core.approximation import AccuracyRecord
from ..core.expressions.floats import Floats, is_function_of_values
from ..core.expressions.graph import TIME, Expr, Fold, Number, Op, exact, postorder, symbols
from ..core.expressions.printing import text
from ..core.transform import Fixed, Frame, Total, Transform
from ..errors import NondimError
from .approximation_record import ROLES, damaged, elements_of_test, is_marked, read_test, role_elements
from .xml.document import model_of
from .xml.markup import IDENTIFIER, Element, escape, format_number, local_name, namespace, parse_number, tag
from .xml.mathml import MATHML, MathWriter, read_math

FAMILY = "urn:sbml-nondim:mapping:"
NAMESPACE, WITH_ROLES = FAMILY + "1", FAMILY + "2"
LISTED = ("compartment", "species", "parameter", "reaction")


@dataclass(frozen=True)
class Record:
    """All that the annotation holds."""

    transform: Transform
    # tool, version and method; and the original's model (its id), name and entry, where known.
    provenance: dict[str, str] = field(default_factory=dict)
    locals: dict[str, tuple[str, str]] = field(default_factory=dict)  # id → (reaction, local id)
    units: dict[str, str] = field(default_factory=dict)  # of the originals, in words
    # For each species, its compartment and whether its id stands for a concentration.
    species: dict[str, tuple[str, bool]] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)  # by id; the annotation has only those that the model has lost
    # The kind of each compartment, species, parameter and reaction of the reduced model, in the order of its file.
    listed: dict[str, str] = field(default_factory=dict)
    retitled: dict[str, str] = field(default_factory=dict)  # the name, or else the id, of each that has lost its own
    tested: AccuracyRecord | None = None  # if the model is an approximation


def write_annotation(record: Record, depth: int) -> str:
    """Return the XML of the <mapping> element, indented to a depth."""
    if not (roles := [*role_elements(record.transform)]):
        return tag("mapping", {"xmlns": NAMESPACE}, _elements(record), depth)
    inner = tag("mapping", {"xmlns": NAMESPACE}, _elements(record), depth + 1)
    return tag("mapping", {"xmlns": WITH_ROLES}, (*roles, inner), depth)


class _TotalsAsFormulas(MathWriter):
    """Writes each total as its formula, since the annotation's formulas may hold only the original's ids.

    The formula is wrapped in a sum of one operand, by which a reader knows it for a total.
    """

    def __init__(self, transform: Transform) -> None:
        super().__init__()
        self.totals = transform.totals

    def leaf(self, leaf: str | Number) -> str:
        total = self.totals.get(leaf) if isinstance(leaf, str) else None
        return super().leaf(leaf) if total is None else self(Op("plus", (total.formula,)))


class _TotalsAsIds(Fold[Expr]):
    """Puts the id of a total back where `_TotalsAsFormulas` wrote its formula."""

    def __init__(self, totals: Mapping[str, Total]) -> None:
        super().__init__()
        self.names = {Op("plus", (total.formula,)): name for name, total in totals.items()}

    def leaf(self, leaf: str | Number) -> Expr:
        return leaf

    def combine(self, node: Op, args: list[Expr]) -> Expr:
        return self.names.get(node) or Op(node.name, tuple(args))


def _sources_of_pivots(transform: Transform) -> dict[str, str]:
    """Return the source that each pivot is listed under. A total that has none borrows one from its formula."""
    totals = transform.totals
    found = {name: (totals[name].source or name) if name in totals else name for name in transform.fixed}
    for name in [name for name, source in found.items() if source in totals]:
        free = [source for source in symbols(totals[name].formula) if source not in found.values()]
        found[name] = max(free, key=transform.frames.__contains__, default=name)  # an initial value, if there is one
    return found


def _elements(record: Record) -> Iterator[str]:
    """Yield the XML of each child of <mapping>."""
    transform, units, math = record.transform, record.units, _TotalsAsFormulas(record.transform).math
    sources = transform.original_sources
    merged = {name for name, pivot in transform.fixed.items() if pivot.role == "merge"}

    def one_line(name: str, attributes: Mapping[str, str | None], content: str) -> str:
        """Return an element with its content on the same line."""
        empty = tag(name, attributes)
        return f"{empty.removesuffix('/>')}>{content}</{name}>" if content else empty

    yield tag("provenance", record.provenance)
    for name, value in transform.original_sources.items():
        reaction, local = record.locals.get(name, (None, None))
        # An element that is still in the model has its name there.
        lost = None if name in transform.parameters or name in transform.frames else record.names.get(name)
        place = {"reaction": reaction, "local": local}
        yield tag("source", {"id": name, **place, "value": format_number(value), "unit": units.get(name), "name": lost})
    yield one_line("time", {"unit": units.get(TIME)}, math(transform.frames[TIME].scale))
    for name, (scale, shift) in transform.frames.items():
        if name != TIME:
            content = f"<scale>{math(scale)}</scale>" if scale != 1 else ""
            content += f"<shift>{math(shift)}</shift>" if shift != 0 else ""
            unit = None if name in sources else units.get(name)
            yield one_line("variable", {"id": name, "unit": unit}, content)
    for name, formula in transform.parameters.items():
        merges = " ".join(other for other in symbols(formula) if other in merged) if merged else ""
        yield one_line("parameter", {"id": name, "merges": merges or None}, math(formula))
    for name, source in _sources_of_pivots(transform).items():
        pivot = transform.fixed[name]
        place = {"id": source, "total": name if name in transform.totals else None}
        yield tag("fixed", {**place, "value": format_number(float(pivot.value)), "role": pivot.role})
    for name, formula in transform.replaced.items():
        yield one_line("replaced", {"id": name}, math(formula))
    for formula in transform.assumptions:
        yield one_line("positive", {}, math(formula))
    for name, scale in transform.fluxes.items():
        yield one_line("flux", {"id": name}, math(scale))
    for name, (compartment, concentration) in record.species.items():
        measure = "concentration" if concentration else "amount"
        yield tag("species", {"id": name, "compartment": compartment, "measure": measure})
    for name, factor in transform.converted.items():
        yield one_line("converted", {"id": name}, math(factor))
    for name in record.retitled:
        yield tag("renamed", {"id": name, "name": record.names[name]})
    for name in transform.with_unit:
        yield tag("dimensional", {"id": None if name == TIME else name})
    for name, total in transform.totals.items():
        yield one_line("total", {"id": name, "variable": total.variable, "source": total.source}, math(total.formula))
    for name, reason in transform.reasons.items():
        yield one_line("reason", {"id": None if name == TIME else name}, escape(reason))
    if record.tested:
        yield from elements_of_test(record.tested, transform.steady)


def _find_mapping(root: Element) -> Element | None:
    found = model_of(root).iterfind("{*}annotation/{*}mapping")
    return next((element for element in found if namespace(element).startswith(FAMILY)), None)


def refuse_reduced(root: Element) -> None:
    """Raise an error if the model has a mapping, and so is reduced already."""
    if (mapping := _find_mapping(root)) is not None:
        provenance = next(mapping.iter("{*}provenance"), mapping)
        known = ", ".join(f"{key} {provenance.get(key)}" for key in ("model", "name", "entry") if provenance.get(key))
        original = f" ({known})" if known else ""
        raise NondimError(f"This model is already reduced. Reduce its original instead{original}.")


def read_annotation(root: Element) -> Record:
    """Return the record of a reduced model. Raise an error if its mapping is missing, too new or damaged."""
    mapping, roles, pools = _find_mapping(root), {}, {}
    if mapping is None and is_marked(root):
        raise NondimError(
            "This approximation is in its original's units, so it has no mapping, and its results need no converting. "
            "To verify it, give the dimensionless file of the same result."
        )
    if mapping is None:
        raise NondimError(
            "This model has no sbml-nondim mapping. Give the file that `reduce` wrote: some tools, Antimony "
            "among them, drop the mapping when they save a model."
        )
    if namespace(outer := mapping) == WITH_ROLES:
        roles, pools = {field: tuple(_by_id(outer, name)) for name, field in ROLES.items()}, _by_id(outer, "pool")
        is_complete = roles["observables"] or ((pools or roles["helpers"]) and not (roles["held"] or roles["omitted"]))
        if (mapping := outer.find(f"{{{NAMESPACE}}}mapping")) is None or not is_complete:
            raise damaged(outer, "it lacks its observables and pools, or the mapping inside")
    if namespace(mapping) != NAMESPACE:
        raise NondimError(f"The mapping has the format {namespace(mapping)}, a later one. Upgrade sbml-nondim.")
    sources, variables, parameters = (_by_id(mapping, name) for name in ("source", "variable", "parameter"))
    transform = replace(_read_transform(mapping, sources, variables, parameters), **roles)  # type: ignore[arg-type]
    if not variables.keys() >= {*transform.observables}:
        raise damaged(outer, "an observable is no variable")
    for name, element in pools.items():
        if name not in variables or name not in transform.totals:
            raise damaged(element, "it is no variable, or has no initial value")
    known = {*sources, *transform.original_variables}
    transform = replace(transform, pools={name: _read_formula(element, known) for name, element in pools.items()})
    time, provenance = _child(mapping, "time"), _child(mapping, "provenance")
    with_units = ({} if time is None else {TIME: time}) | variables | sources
    species, model = _by_id(mapping, "species"), model_of(root)
    renamed = _by_id(mapping, "renamed")
    named = (*model.iterfind("*/*[@id][@name]"), *sources.values(), *renamed.values())
    listed = {e.get("id"): e for e in model.iterfind("*/*[@id]") if local_name(e) in LISTED}
    return Record(
        transform,
        provenance={} if provenance is None else dict(provenance.items()),
        locals={name: (e.get("reaction"), e.get("local", name)) for name, e in sources.items() if e.get("reaction")},
        units={name: e.get("unit") for name, e in with_units.items() if e.get("unit")},
        species={name: (e.get("compartment", ""), e.get("measure") == "concentration") for name, e in species.items()},
        names={e.get("id"): e.get("name") for e in named if e.get("name")},
        listed={name: local_name(element) for name, element in listed.items()},
        retitled={name: element.get("name") or name for name, element in listed.items() if name in renamed},
        tested=read_test(mapping, "" if provenance is None else provenance.get("values", "")),
    )


def _child(element: Element, name: str) -> Element | None:
    return element.find(f"{{{NAMESPACE}}}{name}")


def _children(element: Element, name: str) -> Iterator[Element]:
    return element.iterchildren(f"{{{namespace(element)}}}{name}")


def _by_id(mapping: Element, name: str, fallback: str = "id") -> dict[str, Element]:
    """Return the mapping's children of one name, by their ids. One that has no id goes by its `fallback` attribute."""
    found: dict[str, Element] = {}
    for element in _children(mapping, name):
        key = element.get("id", element.get(fallback, ""))
        if not IDENTIFIER.match(key) or key in found:
            raise damaged(element, "its id is missing, invalid or used twice")
        found[key] = element
    return found


def _read_formula(element: Element, known: Container[str]) -> Expr:
    """Return the formula in an element of the mapping. It may read only the `known` ids."""
    content = element.find(f"{{{MATHML}}}math")
    expr = None if content is None else read_math(content, {})
    if expr is None or not all(map(is_function_of_values, postorder(Op("plus", (expr,))))):
        raise damaged(element, "it has no formula of constants")
    if unknown := [name for name in symbols(expr) if name not in known]:
        raise damaged(element, f"it uses {text(unknown[0])}, which the mapping does not list")
    return expr


def _read_transform(
    mapping: Element, sources: dict[str, Element], variables: dict[str, Element], parameters: dict[str, Element]
) -> Transform:
    """Return the transform in a mapping, given its <source>, <variable> and <parameter> elements by id."""
    values = {name: parse_number(element.get("value", "NaN"), element) for name, element in sources.items()}
    totals = {}
    for name, element in _by_id(mapping, "total").items():
        variable, source = element.get("variable"), element.get("source")
        if variable not in variables or source not in (None, *sources):
            raise damaged(element, "it has no variable, or no source")
        totals[name] = Total(variable, _read_formula(element, sources), source, values.get(source, math.nan))
    # Each total is a source in the place of one of the original's.
    displaced = {total.source for total in totals.values()}
    sums = {name: Floats(values)(total.formula) for name, total in totals.items()}
    with_totals_as_ids = _TotalsAsIds(totals)

    def formula(element: Element | None, default: Expr = 1, known: Container[str] = sources) -> Expr:
        return default if element is None else with_totals_as_ids(_read_formula(element, known))

    def fixed() -> Iterator[tuple[str, Fixed]]:
        # Up to release 1.2.0, a total without a source was written without an id.
        for name, element in _by_id(mapping, "fixed", fallback="total").items():
            value = parse_number(element.get("value", ""), element)
            if (name not in sources and name not in totals) or not math.isfinite(value):
                raise damaged(element, "it has no source, or no finite value")
            role = element.get("role", "initial" if name in variables else "scaling")
            pivot = element.get("total") if element.get("total") in totals else name
            yield pivot, Fixed(exact(value), role)

    frames = {n: Frame(formula(_child(e, "scale")), formula(_child(e, "shift"), 0)) for n, e in variables.items()}
    transform = Transform(
        sources={name: value for name, value in values.items() if name not in displaced} | sums,
        frames={TIME: Frame(formula(_child(mapping, "time"))), **frames},
        parameters={name: formula(element) for name, element in parameters.items()},
        fixed=dict(fixed()),
        assumptions=tuple(formula(element) for element in _children(mapping, "positive")),
        fluxes={name: formula(element) for name, element in _by_id(mapping, "flux").items()},
        replaced={name: formula(element, known=parameters) for name, element in _by_id(mapping, "replaced").items()},
        with_unit=tuple(element.get("id") or TIME for element in _children(mapping, "dimensional")),
        totals=totals,
        reasons={element.get("id") or TIME: element.text or "" for element in _children(mapping, "reason")},
        steady=tuple(_by_id(mapping, "steady")),
        converted={name: formula(element) for name, element in _by_id(mapping, "converted").items()},
    )
    for name, element in _by_id(mapping, "steady").items():
        if name not in variables:
            raise damaged(element, "it names no variable")
    return transform
