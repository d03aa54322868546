"""The label of an element that now stands for more than it did: a merged constant, or an overall reaction."""

from lxml import etree

from ..network import Label
from ..xml.markup import RDF, serialise
from .notes import with_note

_BIOLOGY, _MODEL = "{http://biomodels.net/biology-qualifiers/}", "{http://biomodels.net/model-qualifiers/}"
# What the element was is now a part of it. Other statements, such as where it is described, stay true.
_WEAKER = {
    **{_BIOLOGY + old: _BIOLOGY + "hasPart" for old in ("is", "isVersionOf", "hasVersion", "isHomologTo")},
    **{_MODEL + old: _MODEL + "isDerivedFrom" for old in ("is", "isInstanceOf", "hasInstance")},
}


def as_changed(label: Label, note: str = "", name: str | None = None) -> Label:
    """Return a label without what said that the element is one certain thing: its name, SBO term and identities."""
    annotation = label.annotation
    if annotation:
        parent = etree.fromstring(f"<annotation>{annotation}</annotation>", etree.XMLParser(huge_tree=True))
        for statement in parent.iterfind(f"{{{RDF}}}RDF/*/*"):
            statement.tag = _WEAKER.get(statement.tag, statement.tag)
        annotation = "".join(map(serialise, parent))
    label = label._replace(name=name, sbo=None, annotation=annotation)
    return with_note(label, note) if note else label
