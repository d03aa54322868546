"""What libSBML does for us: validation, Level 1, and flattening comp models.

Documents are passed as text, and methods are called on the class, as in `libsbml.XMLError.getMessage(error)`. Once
tellurium is imported after libsbml, SWIG wraps libSBML's objects in libsedml's classes, whose methods answer wrongly.
"""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from lxml import etree

from ...errors import NondimError
from ...runtime.isolation import Limits, StoppedError, TimeLimitError, isolated
from .document import parse
from .markup import DECLARATION, Element, fault, namespace, serialise

_HARMLESS = (10103, *range(10307, 10900))  # libSBML's numbers for layout, metaids, annotations, units and notes
CONVERSION_SECONDS = 600  # seconds for one conversion


def _attribute_values(attributes: str, pattern: str) -> str:
    """Return a regular expression for a value that matches `pattern`, in one of these attributes."""
    return "(?:" + "|".join(f'(?<= {name}=")' for name in attributes.split()) + f"){pattern}"


_WELL_FORMED = re.compile(
    '="(?:{}|{}|{}|{}|{})"'.format(
        _attribute_values("metaid", r"[A-Za-z_][\w.-]*"),
        _attribute_values("id species compartment variable symbol units substanceUnits outside", r"[A-Za-z_]\w*"),
        _attribute_values("name", '[^"]+'),
        _attribute_values(
            "value size initialConcentration initialAmount stoichiometry",
            r"-?\d{1,20}(?:\.\d{1,20})?(?:[eE][-+]?0*\d\d?)?",
        ),
        _attribute_values("sboTerm", r"SBO:\d{7}"),
    ),
    re.ASCII,
)
_REPEATED = re.compile(r"(<\w[^<>]*+(?:(?<=/)>|>\s*+</\w+>))(?:\s*+\1)+")  # an empty element, several times over


def _text(root: Element) -> str:
    """Return a tree as a document in which the root element starts on its original line."""
    return DECLARATION + "\n" * ((root.sourceline or 1) - 1) + serialise(root)


def document_text(document: Any) -> str | None:
    """Return the SBML of a libSBML document, or None for any other object."""
    if type(document).__name__ != "SBMLDocument":
        return None
    import libsbml

    return libsbml.writeSBMLToString(document)


def document_path(document: Any) -> Path | None:
    """Return the file that a libSBML document was read from, if any."""
    import libsbml

    location = libsbml.SBMLDocument.getLocationURI(document).removeprefix("file:")
    return Path(location) if location else None


def is_unit_kind(name: str) -> bool:
    """Tell whether a name is one of SBML's base units."""
    import libsbml

    return bool(libsbml.UnitKind_forName(name) != libsbml.UNIT_KIND_INVALID)


def _errors(document: Any, ignored: tuple[int, ...] = ()) -> list[str]:
    """Return the distinct messages of a document's errors, except those with the `ignored` numbers."""
    import libsbml

    messages = []
    for index in range(libsbml.SBMLDocument.getNumErrors(document)):
        error = libsbml.SBMLDocument.getError(document, index)
        severe = libsbml.XMLError.getSeverity(error) >= libsbml.LIBSBML_SEV_ERROR
        if severe and libsbml.XMLError.getErrorId(error) not in ignored:
            # The last line of a message says what is wrong here; those before it quote the rule.
            last = libsbml.XMLError.getMessage(error).strip().rpartition("\n")[2].strip()
            messages.append(libsbml.XMLError.getShortMessage(error) if last.startswith("Reference:") else last)
    return list(dict.fromkeys(messages))


def validation_errors(root: Element) -> list[str]:
    """Return what libSBML objects to in a tree whose formulas have been read. The tree is of no use afterwards.

    The formulas are taken out, since they would be half of libSBML's work.
    """
    etree.strip_elements(root, "{*}math", with_tail=False)
    for law in root.findall("{*}model/{*}listOfReactions/*/{*}kineticLaw"):
        if not len(law):
            law.getparent().remove(law)
    import libsbml

    whole = _text(root)
    _drop_lookalikes(root)
    if not _errors(libsbml.readSBMLFromString(_text(root))):  # the usual case, and quick
        return []
    return _errors(libsbml.readSBMLFromString(whole))


def _drop_lookalikes(root: Element) -> None:
    """Keep only one of the items of a list that look alike, to save libSBML time.

    Items look alike if they differ only in well-formed ids, names and numbers, or in how often a part is repeated.
    libSBML's reader checks each item by itself, so it finds a flaw in what is left if there was any.
    """
    for listing in root.iterfind("{*}model/*"):
        by_pattern = {_WELL_FORMED.sub("=", serialise(item)): item for item in listing}
        by_pattern = {_REPEATED.sub(r"\1", pattern): item for pattern, item in by_pattern.items()}
        if len(by_pattern) < len(listing) and len({item.tag for item in by_pattern.values()}) == 1:
            listing[:] = by_pattern.values()


def at_level(root: Element, level: int, version: int) -> Element:
    """Return a document as libSBML converts it to another level and version."""
    import libsbml

    for element in root.iterfind(".//*[@formula]"):
        if libsbml.parseFormula(element.get("formula")) is None:
            raise fault(element, f"{element.get('formula')!r} is not a formula. Correct it.")
    return _converted(root, "upgraded", partial(_set_level, level, version))


def flatten(root: Element) -> Element:
    """Return a comp document as libSBML flattens it."""
    return _converted(root, "flattened", _flatten)


def _converted(root: Element, verb: str, convert: Callable[[Any], bool]) -> Element:
    """Return a document converted in a child process, since libSBML's converters crash on some invalid models."""
    # Units on numbers change nothing, and libSBML can write their namespace prefix on elements that lack it.
    etree.strip_attributes(root, f"{{{namespace(root)}}}units")
    try:
        text, errors = isolated(Limits(CONVERSION_SECONDS), _convert, _text(root), convert)
    except TimeLimitError:
        raise NondimError(
            f"The model cannot be {verb} within the limit of {CONVERSION_SECONDS} s. Do that with another tool first."
        ) from None
    except StoppedError:
        text, errors = None, []
    if text is None:
        cause = " ".join(errors[:3]) or "libSBML gives up on it, which it does on invalid models."
        raise NondimError(f"The model cannot be {verb}: {cause} Validate and correct it.")
    converted = parse(text)
    for element in converted.iter():
        element.sourceline = 0  # these are not the lines of the user's file
    return converted


def _convert(text: str, convert: Callable[[Any], bool]) -> tuple[str | None, list[str]]:
    """Return the converted text, or None and libSBML's errors. This is called in the child process."""
    import libsbml

    document = libsbml.readSBMLFromString(text)
    # What libSBML could not read would be missing from the result, without a trace.
    if _errors(document, _HARMLESS) or not convert(document):
        return None, _errors(document, _HARMLESS)
    return libsbml.writeSBMLToString(document), []


def _set_level(level: int, version: int, document: Any) -> bool:
    return document.setLevelAndVersion(level, version, False)


def _flatten(document: Any) -> bool:
    import libsbml

    options = libsbml.ConversionProperties()
    for option, value in (("flatten comp", True), ("performValidation", False), ("abortIfUnflattenable", "none")):
        options.addOption(option, value)
    return document.convert(options) == 0
