"""The elements in which an annotation says what an approximation has changed, and how that was tested."""

import math
from collections.abc import Iterator
from typing import get_args

from ..core.approximation import AccuracyRecord, ConditionError, DroppedTerm, SpreadError
from ..core.findings import Deviation, Ending, Later
from ..core.transform import Transform
from ..errors import NondimError
from .xml.document import model_of
from .xml.markup import Element, escape, fault, format_number, local_name, namespace, parse_number, tag
from .xml.mathml import MathWriter

MARK = "urn:sbml-nondim:approximation:1"  # of a model in the original's units, which has no mapping
# Each element of format 2 that only names a variable, with its field.
ROLES = {"observable": "observables", "held": "held", "omitted": "omitted", "helper": "helpers"}
_NUMBERS = ("tolerance", "until", "error", "layer")


def role_elements(transform: Transform) -> Iterator[str]:
    """Yield an element for each observable, and for each variable that is held, omitted or added."""
    yield from (tag(element, {"id": name}) for element, field in ROLES.items() for name in getattr(transform, field))
    for name, formula in transform.pools.items():
        yield f"{tag('pool', {'id': name})[:-2]}>{MathWriter().math(formula)}</pool>"


def elements_of_test(tested: AccuracyRecord, steady: tuple[str, ...]) -> Iterator[str]:
    """Yield the elements for the test, the steady variables and the dropped terms."""
    measured, later = tested.measured, tested.later or Later(None, ())
    numbers = zip(_NUMBERS, map(format_number, (tested.tolerance, tested.until, measured.error, measured.layer)))
    optional = {
        "early": " ".join(measured.early),
        "ending": tested.ending,
        "cutShort": tested.cut_short,
        "layerAfterInputs": measured.layer_after_inputs,
        "later": later.end,
        "laterVariables": " ".join(later.variables),
        "relative": tested.relative,
        "inEquilibrium": " ".join(tested.in_equilibrium),
        "fastReactions": " ".join(tested.fast_reactions),
        "speedUp": tested.fast_reactions and tested.speed_up,
    }
    yield tag("approximation", dict(numbers) | _attributes({key: value for key, value in optional.items() if value}))
    yield from (tag("steady", {"id": name, "resting": name in tested.resting or None}) for name in steady)
    for variable, term, reaction in tested.dropped:
        yield f"{tag('dropped', {'variable': variable, 'reaction': reaction})[:-2]}>{escape(term)}</dropped>"
    yield from (tag("condition", _attributes(condition._asdict())) for condition in tested.conditions)
    if tested.spread:
        yield tag("spread", _attributes(tested.spread._asdict()))


def _attributes(fields: dict[str, object]) -> dict[str, str]:
    return {key: format_number(v) if isinstance(v, float) else str(v) for key, v in fields.items() if v != ""}


def read_test(parent: Element, values: str) -> AccuracyRecord | None:
    """Return the test among an element's children, or None for an exact model. `values` are those of its provenance."""

    def children(name: str) -> list[Element]:
        return parent.findall(f"{{{namespace(parent)}}}{name}")

    if not children("approximation"):
        return None
    element = children("approximation")[0]
    tolerance, until, error, layer = (parse_number(element.get(name, "NaN"), element) for name in _NUMBERS)
    after_inputs, end, relative = (_number(element, name, "0") for name in ("layerAfterInputs", "later", "relative"))
    if not (0 < tolerance < 1 and 0 < until < math.inf and all(0 <= n < math.inf for n in (error, layer))):
        raise damaged(element, "its tolerance, span, error or layer is missing or out of range")
    ending: Ending = next((known for known in get_args(Ending.__value__) if known == element.get("ending")), "given")
    moving_on = tuple(element.get("laterVariables", "").split())
    conditions = (
        ConditionError(e.get("name", ""), e.get("values", ""), _number(e, "until"), *_worst(e))
        for e in children("condition")
    )
    spreads = (SpreadError(_number(e, "factor"), int(_number(e, "draws")), *_worst(e)) for e in children("spread"))
    return AccuracyRecord(
        tolerance,
        until,
        ending,
        Deviation(error, layer, tuple(element.get("early", "").split()), after_inputs),
        tuple(DroppedTerm(e.get("variable", ""), e.text or "", e.get("reaction")) for e in children("dropped")),
        element.get("cutShort", ""),
        values,
        tuple(e.get("id") for e in children("steady") if e.get("resting") == "true"),
        Later(end or None, moving_on) if end or moving_on else None,
        relative or None,
        tuple(conditions),
        next(spreads, None),
        tuple(element.get("inEquilibrium", "").split()),
        tuple(element.get("fastReactions", "").split()),
        _number(element, "speedUp", "1"),
    )


def _number(element: Element, key: str, default: str = "NaN") -> float:
    if not 0 <= (value := parse_number(element.get(key, default), element)) < math.inf:
        raise damaged(element, f"its {key} is missing or out of range")
    return value


def _worst(element: Element) -> tuple[float, str]:
    return _number(element, "error"), element.get("variable", "")


def is_marked(root: Element) -> bool:
    """Tell whether a model is an approximation in its original's units."""
    return model_of(root).find(f"{{*}}annotation/{{{MARK}}}*") is not None


def damaged(element: Element, reason: str) -> NondimError:
    return fault(element, f"the mapping's <{local_name(element)}> is damaged: {reason}. Reduce the original again.")
