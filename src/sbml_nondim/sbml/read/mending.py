"""Flaws that other tools write and that have only one meaning, mended before the model is read or simulated."""

import re
from collections.abc import Iterator

from ..xml.markup import IDENTIFIER, Element, at_line, local_name, namespace
from ..xml.mathml import MATHML, SYMBOLS


def mend(root: Element) -> list[str]:
    """Mend a tree, and return a warning for each change."""
    return [*_mend_unread_ids(root), *_mend_urls_as_ids(root)]


def _mend_urls_as_ids(root: Element) -> Iterator[str]:
    """Make a csymbol of each <ci> that holds the URL of one, as Myokit writes time. No id can be spelt so."""
    for symbol in root.xpath("descendant::m:ci[contains(., '/')]", namespaces={"m": MATHML}):
        url = (symbol.text or "").strip()
        if (name := url.removeprefix(SYMBOLS)) in ("time", "avogadro", "delay", "rateOf"):
            symbol.tag, symbol.text = f"{{{MATHML}}}csymbol", name
            symbol.attrib.update({"encoding": "text", "definitionURL": url})
            yield f"A <ci> that holds the URL of the {name} csymbol was read as that csymbol."


def _mend_unread_ids(root: Element) -> Iterator[str]:
    """Give a valid id to each element whose id is invalid, unless something refers to it. The old one is its name."""
    ids = root.xpath("descendant::*/@id", smart_strings=False)
    if all(map(str.isidentifier, ids)) and "".join(ids).isascii():
        return
    elements = list(root.iter(f"{{{namespace(root)}}}*"))
    flawed = [e for e in elements if not IDENTIFIER.match(e.get("id", "_").strip())]
    values = (value for e in root.iter() for key, value in e.items() if key not in ("id", "name", "metaid"))
    mentioned = {text.strip() for text in (*values, *(symbol.text or "" for symbol in root.iter("{*}ci")))}
    taken = {*map(str.strip, ids), *mentioned}
    for element in flawed:
        old = element.get("id").strip()
        if not old:
            del element.attrib["id"]
        elif old not in mentioned:
            new = re.sub(r"\A(?=\d)|\W", "_", old, flags=re.ASCII)
            while new in taken:
                new += "_"
            taken.add(new)
            element.attrib.update({"id": new, "name": element.get("name") or old})
            kind, line = local_name(element), at_line(element.sourceline)
            yield f"{line} {old[:80]!r} is not a valid SBML id, so this <{kind}> was given the id {new[:80]}."
