"""From text to the tree of one flat SBML model, or to the reason why the text holds none."""

import html
import posixpath
import re
from contextlib import suppress
from urllib.parse import unquote

from lxml import etree

from ...errors import IncompleteFileError, NondimError
from .markup import XHTML, Element, local_name, namespace

MOST_EXTERNALS = 1_000  # files of one comp model
DEEPEST = 1000  # levels of nesting; real formulas reach 200
# The namespace of each level and version.
_CORE = {
    **{("1", version): "http://www.sbml.org/sbml/level1" for version in "12"},
    ("2", "1"): "http://www.sbml.org/sbml/level2",
    **{("2", version): f"http://www.sbml.org/sbml/level2/version{version}" for version in "2345"},
    **{("3", version): f"http://www.sbml.org/sbml/level3/version{version}/core" for version in "12"},
}
_PROLOG = re.compile(r"(\s|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)
_DECLARATION = re.compile(r"(\s*)<\?xml\s.*?\?>", re.DOTALL)
_EXTERNAL = re.compile(r"externalModelDefinition\s[^<]*?source\s*=\s*([\"'])(?P<source>[^<]*?)\1")
_WEB_PAGE = (
    "This is a web page, not an SBML model: a download probably saved an error or a login page. "
    "Download the model file again."
)
_OTHER_FORMATS = {
    "cellml": "This is a CellML model, not SBML. Convert it to SBML first.",
    "sed-ml": "This is a SED-ML simulation description, not a model. Give the SBML file that it names.",
    "copasi": "This is a COPASI file, not SBML. Export it from COPASI as SBML first.",
}


def parse_xml(text: str) -> Element:
    """Return the root element of any XML. No entity is expanded, and nothing outside the text is read."""
    prolog = _PROLOG.match(text)
    start = text[prolog.end() :][:20] if prolog else ""
    if not text.strip():
        raise IncompleteFileError("The file is empty. Save or download the model again.")
    if start.lower().startswith(("<!doctype html", "<html", "<head", "<body")):
        raise IncompleteFileError(_WEB_PAGE)
    if start and not start.startswith("<"):
        raise NondimError(
            f"This is not SBML: it starts with {start!r} instead of XML, and has no reaction or rule of Antimony. "
            "Give an SBML or Antimony model."
        )
    if start.lower().startswith("<!doctype") and "<!ENTITY" in text:
        raise NondimError("The file declares XML entities, which are never read. Remove its <!DOCTYPE>.")
    # The text is already decoded, so its declaration no longer applies; its lines still count.
    if declaration := _DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    return _tree(text)


def parse(text: str) -> Element:
    """Return the <sbml> element of a text, or raise an error that says what the text is instead."""
    root = parse_xml(text)
    if namespace(root) == XHTML:
        raise IncompleteFileError(_WEB_PAGE)
    if local_name(root) != "sbml":
        known = (message for key, message in _OTHER_FORMATS.items() if key in root.tag.lower())
        raise NondimError(next(known, f"This is XML with a <{local_name(root)}> root, not SBML. Give an SBML file."))
    level, version = (root.get(key, "").strip() for key in ("level", "version"))
    if namespace(root) != _CORE.get((level, version)):
        raise NondimError(
            f"Line {root.sourceline}: the namespace, level and version of <sbml> do not agree on one known SBML. "
            "Export the model again from the tool that made it."
        )
    return root


def _tree(text: str) -> Element:
    """Return the root element, or raise an error that says where the XML is malformed."""

    def parser(huge: bool) -> etree.XMLParser:
        return etree.XMLParser(
            resolve_entities=False, no_network=True, huge_tree=huge, remove_comments=True, remove_pis=True
        )

    data = text.encode("utf-8", "replace")
    with suppress(etree.XMLSyntaxError):  # within libxml2's own limits, the depth need not be measured
        return _refusing_entities(etree.fromstring(data, parser(huge=False)))
    too_deep = NondimError(f"The XML nests more than {DEEPEST} levels deep. Split the formula into rules.")
    try:
        root = etree.fromstring(data, parser(huge=True))
    except etree.XMLSyntaxError as error:
        if "depth" in error.msg:
            raise too_deep from None
        if "<sbml" in text and not re.search(r"</(\w+:)?sbml\s*>", text[-10_000:]):
            raise IncompleteFileError(
                f"The file is cut off: it ends at line {error.lineno} before </sbml>. Save or download it again."
            ) from None
        cause = re.sub(r", line \d+, column \d+$", "", error.msg.splitlines()[0])
        raise NondimError(f"Line {error.lineno}: the XML is malformed ({cause}). Correct it there.") from None
    level = [root]
    for _ in range(DEEPEST):
        level = [child for element in level for child in element]
    if level:
        raise too_deep
    return _refusing_entities(root)


def _refusing_entities(root: Element) -> Element:
    """Return the root, or raise an error if the tree refers to an entity. Only one with a <!DOCTYPE> can."""
    if root.getroottree().docinfo.doctype and (entity := next(root.iter(etree.Entity), None)) is not None:
        raise NondimError(
            f"Line {entity.sourceline}: the entity {entity.text} is not read. Write the character itself."
        )
    return root


def external_path(source: str, referrer: str) -> str:
    """Return the path that a comp reference in the file `referrer` names, relative to the main model's folder."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(referrer), unquote(source.removeprefix("file:"))))


def external_paths(text: str, referrer: str) -> list[str]:
    """Return the files that a document's external model definitions name, found without parsing it."""
    if "externalModelDefinition" not in text:
        return []
    return [external_path(html.unescape(match["source"]), referrer) for match in _EXTERNAL.finditer(text)]


def model_of(root: Element) -> Element:
    model = root.find(f"{{{namespace(root)}}}model")
    if model is None:
        raise NondimError("This SBML document holds no <model>. Export the model again.")
    return model
