"""The packages of SBML Level 3: which ones a model's math depends on, and taking the others out."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lxml import etree

from ...errors import NondimError
from ..xml.markup import Element, fault, local_name, namespace

_URI = re.compile(r"http://www\.sbml\.org/sbml/level3/version\d/(\w+)/version\d")
_ALWAYS_REQUIRED = ("qual", "arrays")  # they change the math, even if a file declares that they do not


class Package(NamedTuple):
    name: str
    uri: str
    required: bool  # whether the document says that its math needs it


def short_name(uri: str) -> str:
    """Return a package's name for its namespace, such as `layout`; any other namespace as it is."""
    return match[1] if (match := _URI.match(uri)) else uri


def packages(root: Element) -> list[Package]:
    """Return the packages that a document declares."""
    flags = {key[1:].partition("}")[0]: value.strip() for key, value in root.items() if key.endswith("}required")}
    uris = {uri: None for uri in root.nsmap.values() if _URI.match(uri)} if root.get("level").strip() == "3" else {}
    return [Package(short_name(uri), uri, flags.get(uri) in ("true", "1")) for uri in flags | uris]


def check_packages(root: Element) -> Iterator[str]:
    """Raise an error if the math depends on a package other than comp; yield a warning if a file only claims so."""
    for name, uri, required in packages(root):
        if name == "comp" or not (required or name in _ALWAYS_REQUIRED):
            continue
        for element in _outermost(root, uri):
            if name == "qual":
                raise NondimError(
                    "This is a qualitative (logical) model in SBML qual: it has no rate equations to "
                    "nondimensionalise. Give a kinetic model."
                )
            if local_name(element) != "listOfUncertainties" and not _is_unread_parameter(element.getparent()):
                raise fault(
                    element,
                    f"the model's math depends on the SBML package {name}, which is not supported. "
                    "Export it as core SBML first.",
                )
        if required:
            yield f"The SBML package {name} is declared as required, but no formula depends on it. It was dropped."


def _outermost(root: Element, uri: str) -> Iterator[Element]:
    """Yield a package's elements whose parent is not of that package, except those in annotations."""
    for element in root.iter(f"{{{uri}}}*"):
        if namespace(element.getparent()) != uri and next(element.iterancestors("{*}annotation"), None) is None:
            yield element


def _is_unread_parameter(element: Element) -> bool:
    """Tell whether an element is a parameter that no formula or attribute refers to."""
    if local_name(element) != "parameter":
        return False
    mentions = "//*[local-name() = 'ci'][normalize-space() = $id] | //@*[local-name() != 'id'][. = $id]"
    found = element.xpath(mentions, id=element.get("id", "").strip())
    return all(getattr(mention, "attrname", None) in ("name", "metaid") for mention in found)


def strip_packages(root: Element) -> list[str]:
    """Remove every package but comp, since a flaw in one would stop the flattening, and return their names."""
    others = [package for package in packages(root) if package.name != "comp"]
    for _, uri, _ in others:
        etree.strip_elements(root, f"{{{uri}}}*", with_tail=False)
        etree.strip_attributes(root, f"{{{uri}}}*")
    if others:
        etree.cleanup_namespaces(root)
    return [package.name for package in others]
