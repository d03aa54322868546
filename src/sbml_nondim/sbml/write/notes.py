"""The notes of a reduced model: the mapping in a form that people read, and what it was made from."""

from collections.abc import Iterable

from ...core.naming import Naming
from ...core.summary import Summary, Table, Tables
from ...errors import listing
from ..annotation import Record
from ..names import hidden_in
from ..network import Label, Network
from ..xml.markup import escape

_INHERITED = "<p><i>From the original model; any values here are in its units.</i></p>"
_NOT_STOCHASTIC = (
    "This model is not for stochastic simulation: it was derived from the original's differential equations, and does "
    "not keep its molecule counts and reaction propensities. Simulate the original for that."
)
_OUR_NOTE = '<p class="approximation">'  # how a note from `with_note` starts


def mark_notes(label: Label) -> Label:
    """Return a label whose inherited notes are marked as the original's. A note from `with_note` stays before them."""
    end = label.notes.index("</p>") + len("</p>") if label.notes.startswith(_OUR_NOTE) else 0
    ours, inherited = label.notes[:end], label.notes[end:]
    return label._replace(notes=ours + _INHERITED + inherited.removeprefix(_INHERITED)) if inherited else label


def with_note(label: Label, text: str) -> Label:
    """Return a label whose notes start with a paragraph on what the element has become."""
    return label._replace(notes=f"{_OUR_NOTE}{escape(text)}</p>{label.notes}")


def _paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def _table(table: Table) -> str:
    """Return a table as XHTML, under its title."""
    head = "<tr><th>" + "</th><th>".join(map(escape, table.header)) + "</th></tr>"
    rows = ("<tr><td>" + "</td><td>".join(map(escape, row)) + "</td></tr>" for row in table.rows)
    return "\n".join((f"<h3>{table.title}</h3>", "<table>", head, *rows, "</table>"))


def summary_of(record: Record) -> Summary:
    """Return the summary that the notes show, which has ids and no names."""
    return Summary(record.transform, record.units, Naming(hidden=hidden_in(record)))


def model_notes(network: Network, record: Record, warnings: tuple[str, ...], account: Iterable[str | Table]) -> str:
    """Return the notes of the reduced model as XHTML. `network` is the original, and `account` of an approximation."""
    summary = summary_of(record)
    title = "A dimensionless approximation" if record.tested else "A dimensionless model"
    how = (
        f", with the method {record.provenance['method']}. It is not that model: each id here stands for a rescaled "
        "quantity."
    )
    remarks = filter(None, (summary.assumed(), *summary.remarks()))
    body = *account, summary.headline(), *Tables(summary).all(), *remarks, *warnings
    return _notes(title, how, body, network, record)


def notes_in_original_units(
    network: Network, record: Record, warnings: Iterable[str], account: Iterable[str | Table]
) -> str:
    """Return the notes of a smaller model that is not rescaled."""
    title = "An approximation" if record.tested else "An exact form of a model"
    how = ". Its ids and units are that model's. A local parameter is now called REACTION_NAME."
    tables = Tables(summary_of(record))
    sums = (table.trimmed() for table in (tables.pools(), tables.totals()) if table.rows)
    return _notes(title, how, (*account, *sums, *warnings), network, record)


def _notes(title: str, how: str, body: Iterable[str | Table], network: Network, record: Record) -> str:
    """Return notes that say what a model was derived from and `how`, then the `body`, and then the original's."""
    provenance = record.provenance
    entry = f" (BioModels entry {provenance['entry']})" if "entry" in provenance else ""
    origin = f"sbml-nondim {provenance['version']} derived this model from “{network.title}”{entry}"
    parts = [f"<h2>{title}</h2>", _paragraph(origin + how)]
    parts.append(_paragraph(_NOT_STOCHASTIC))
    if "values" in provenance:
        parts.append(_paragraph(f"These values replaced the original's: {provenance['values']}."))
    parts += (_paragraph(part) if isinstance(part, str) else _table(part) for part in body)
    if network.dropped:
        parts.append(_paragraph(f"Annotations and packages not carried over: {listing(network.dropped, 20)}."))
    if network.creators:
        parts.append(_paragraph(f"The original model was encoded by {', '.join(network.creators)}."))
    if network.label.notes:
        parts += ["<h2>Notes of the original model</h2>", mark_notes(network.label).notes]
    return "\n" + "\n".join(parts) + "\n"
