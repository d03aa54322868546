"""Small tools for reading and writing XML."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from lxml import etree

from ...errors import NondimError

type Element = Any  # lxml's
DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
XHTML = "http://www.w3.org/1999/xhtml"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
IDENTIFIER = re.compile(r"[A-Za-z_][A-Za-z0-9_]*\Z")
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity|nan)\Z", re.IGNORECASE | re.ASCII)
_SPECIAL = re.compile(r'[&<>"\n\r\t]')
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def namespace(element: Element) -> str:
    return element.tag.rpartition("}")[0][1:]


def at_line(line: int | None) -> str:
    """Return the start of a message about a line. What libSBML has flattened or upgraded has none."""
    return f"Line {line}:" if line else "In the converted model,"


def fault(element: Element, message: str) -> NondimError:
    """Return an error whose message starts with the element's line."""
    return NondimError(f"{at_line(element.sourceline)} {message}")


def parse_number(text: str, element: Element) -> float:
    """Return the number in a text, or raise an error with the line of the element that holds it."""
    if not _NUMBER.match(text.strip()):
        raise fault(element, f"{text[:40]!r} is not a number. Write it with a decimal point, as in 0.5 or 1e-3.")
    return float(text)


def format_number(value: float) -> str:
    """Return a number as SBML writes it, with every digit that it takes to read the same float back."""
    if math.isfinite(value):
        return repr(value).removesuffix(".0")
    return "NaN" if math.isnan(value) else "INF" if value > 0 else "-INF"


def _entity(match: re.Match[str]) -> str:
    return _ENTITIES[match[0]]


def escape(text: str) -> str:
    """Return a text as it is written in an XML attribute or element."""
    return text if text.isidentifier() else _SPECIAL.sub(_entity, text)


def serialise(element: Element) -> str:
    return etree.tostring(element, encoding="unicode", with_tail=False)


def tag(name: str, attributes: Mapping[str, str | bool | None], children: Iterable[str] = (), depth: int = 0) -> str:
    """Return an element with each child on a line of its own. Empty children and None attributes are left out."""
    start = name
    for key, value in attributes.items():
        if isinstance(value, str):
            start += f' {key}="{escape(value)}"'
        elif value is not None:
            start += f' {key}="true"' if value else f' {key}="false"'
    margin = "\n" + "  " * depth
    inside = f"{margin}  ".join(filter(None, children))
    return f"<{start}>{margin}  {inside}{margin}</{name}>" if inside else f"<{start}/>"
