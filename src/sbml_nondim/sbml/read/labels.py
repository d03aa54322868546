"""Names, notes and annotations: which are carried over, and what a derived model may claim."""

import re
from copy import copy

from ..network import Label
from ..xml.markup import IDENTIFIER, RDF, XHTML, Element, escape, fault, local_name, namespace, serialise

_METAID, _SBO = re.compile(r"[^\W\d][\w.-]*\Z"), re.compile(r"SBO:[0-9]{7}\Z")
_RDF = f"{{{RDF}}}RDF"
_SEMANTICS = "http://sbml.org/annotations/"  # says what a function definition stands for
_MODEL_QUALIFIERS = "{http://biomodels.net/model-qualifiers/}"
_HISTORY = ("{http://purl.org/dc/elements/1.1/}", "{http://purl.org/dc/terms/}")


class Labels:
    """Reads labels. It takes notes and annotations out of the tree, which is then quick to validate."""

    def __init__(self, core: str) -> None:
        self._notes, self._annotation = f"{{{core}}}notes", f"{{{core}}}annotation"
        self._metaids: set[str | None] = set()
        self.dropped: dict[str, None] = {}  # tools' annotations, which may hold values in the old units

    def __call__(self, element: Element) -> Label:
        """Return an element's label, and take its notes and annotation out of the tree."""
        get = element.get
        name = get("id")
        if name is not None and not IDENTIFIER.match(name := name.strip()):
            raise fault(element, f"{name!r} is not a valid SBML id. Use only letters, digits and _.")
        # An invalid metaid or SBO term means nothing, and would make the result invalid too.
        metaid, sbo = get("metaid"), get("sboTerm")
        if metaid is not None and (metaid in self._metaids or not _METAID.match(metaid)):
            metaid = None
        self._metaids.add(metaid)
        notes = annotation = ""
        if len(element):  # most have no children, and asking is quicker than copying
            for child in element[:]:
                if (tag := child.tag) == self._annotation:
                    annotation += self._kept_annotation(child, no_rdf=bool(annotation) or metaid is None)
                    element.remove(child)
                elif tag == self._notes:
                    notes += xhtml(child)
                    element.remove(child)
        return Label(name, get("name"), metaid, sbo if sbo and _SBO.match(sbo) else None, notes, annotation)

    def _kept_annotation(self, annotation: Element, no_rdf: bool) -> str:
        """Return the XML that is carried over: RDF, and SBML's own annotations. Note other namespaces as dropped."""
        kept: dict[str, Element] = {}
        for child in annotation[:]:
            uri = RDF if child.tag == _RDF else namespace(child)
            if (uri == RDF and not no_rdf) or uri.startswith(_SEMANTICS):
                annotation.remove(child)  # so that it declares only the namespaces it uses
                # Level 3 allows one element for each namespace.
                if kept.setdefault(uri, child) is not child:
                    kept[uri].extend(child)
            elif uri != RDF:
                self.dropped[uri or local_name(child)] = None
        return "".join(map(serialise, kept.values()))


def xhtml(container: Element) -> str:
    """Return notes or a message as the content of one XHTML <body>, whichever form they had."""
    if len(container) == 1 and local_name(container[0]) in ("html", "body"):
        body = next(container[0].iter("{*}body"), container[0])
        return xhtml(body)
    parts = [escape(re.sub(r"\s+", " ", container.text or ""))]
    for child in container:
        if namespace(child) == XHTML:
            parts.append(serialise(copy(child)))  # a copy declares only the namespaces it uses
        else:
            parts.append(f"<p>{escape(' '.join(''.join(child.itertext()).split()))}</p>")
        parts.append(escape(re.sub(r"\s+", " ", child.tail or "")))
    return "".join(parts).strip()


def mark_as_derived(model: Element) -> tuple[str, ...]:
    """Make a model's RDF say that it is derived from an entry, remove its history, and return its creators."""
    creators = []
    for description in model.iterfind(f"{{*}}annotation/{_RDF}/*"):
        for statement in description[:]:
            if statement.tag == _MODEL_QUALIFIERS + "is":
                statement.tag = _MODEL_QUALIFIERS + "isDerivedFrom"
            elif statement.tag.startswith(_HISTORY):
                description.remove(statement)
                for person in statement.iter("{*}N", "{*}hasName"):
                    creators.append(" ".join(part.text.strip() for part in reversed(person) if part.text))
        if not len(description):
            description.getparent().remove(description)
    for rdf in model.findall(f"{{*}}annotation/{_RDF}"):
        if not len(rdf):
            rdf.getparent().remove(rdf)
    return tuple(dict.fromkeys(filter(None, creators)))
