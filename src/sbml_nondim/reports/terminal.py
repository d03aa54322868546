"""Plain text for a terminal, and the same facts as JSON for scripts."""

import math
from collections.abc import Iterator
from typing import Any

from ..core.approximation import AccuracyRecord
from ..core.expressions.graph import TIME, Expr, Op, size
from ..core.expressions.printing import PRODUCT, Text, text
from ..core.naming import Naming
from ..core.summary import Summary, Table, Tables
from ..core.transform import Transform
from ..runtime.console import printable, wrapped
from .approximation import account, conditions_table
from .findings import findings_tables
from .presentation import Line, Presentation

WIDEST_COLUMN = 48  # a longer cell pushes the rest of its row along, not the whole column
MOST_RATES, MOST_NODES = 15, 2_500  # the equations of a larger model are shown only in a report
MOST_FINDINGS = 12  # rows of one table


def _table(table: Table) -> str:
    """Return a table in aligned columns, under its title."""
    rows = [table.header, *table.rows]
    widths = [min(WIDEST_COLUMN, max(map(len, column))) for column in zip(*rows)]
    lines = ("  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip() for row in rows)
    return "\n".join((table.title, *lines))


def _equation(line: Line, printer: Text) -> str:
    """Return an equation as text, after its caption."""
    equation = printer.show(line.expr)
    if line.subject is not None:
        left = printer.tight(printer(line.subject), PRODUCT + 1)
        if line.at_start:
            left += "(0)"
        if line.derivative:
            left = f"d{left}/d{printer.symbol(TIME)}"
        if line.small != 1:
            left = f"{printer.show(line.small)}*{left}"
        equation = f"{left} = {equation}"
    return f"{line.caption}: {equation}" if line.caption else equation


def _equations(shown: Presentation, reduced_printer: Text) -> Iterator[str]:
    """Yield the equations of an approximation in the original's units, then the reduced ones, unless they are long."""
    equations = shown.outcome.system.equations
    if len(shown.outcome.system.rates) > MOST_RATES or sum(size(equation.expr) for equation in equations) > MOST_NODES:
        yield "The equations are too long for this summary. A report has them."
        return
    for title, lines, printer in (
        ("The smaller model, in the original's units", shown.smaller_lines(), _original_printer(shown)),
        ("Reduced equations", shown.reduced_lines(), reduced_printer),
    ):
        if lines:
            yield "\n".join((title, *(wrapped(_equation(line, printer), "  ") for line in lines)))


def _original_printer(shown: Presentation) -> Text:
    return Text({**shown.summary.naming.quoted, TIME: shown.time_symbol("t", "time")})


def _run_tables(shown: Presentation, reduced_printer: Text) -> Iterator[str]:
    """Yield the first rows of the tables of dropped terms and of findings."""
    tables = []
    if shown.changed:
        tables.append(shown.changed.dropped_table(shown.summary, _original_printer(shown).show))
    if findings := shown.findings:
        tables += findings_tables(findings, shown.summary, reduced_printer.show, ", ".join)
    for table in tables:
        if table.rows:
            first, rest = _table(table.trimmed(MOST_FINDINGS)), len(table.rows) - MOST_FINDINGS
            yield f"{first}\n  and {rest} more, which a report lists" if rest > 0 else first


def describe(summary: Summary, shown: Presentation | None = None, tested: AccuracyRecord | None = None) -> str:
    """Return the summary that a result prints as.

    With `shown`, it includes the equations of a small model, and what a run has shown. Without it, only a mapping is
    known, and `tested` marks that of an approximation.
    """
    if shown:
        headline, opening, renamed = shown.headline(), shown.opening(), shown.renamed
        printer = Text({**summary.naming.quoted, **renamed, TIME: shown.time_symbol("tau", "s", "tau_")})
        tables = map(_table, Tables(summary, renamed).all())
        errors = conditions_table(shown.changed.tested, summary) if shown.changed else None
        body = [*_equations(shown, printer), *tables, *_run_tables(shown, printer)]
        if errors and errors.rows:
            body.insert(1, _table(errors.trimmed()))  # right after the smaller model
    else:
        headline = summary.headline()
        opening = list(account(tested, summary)) if tested else []
        body = [_table(table) for table in Tables(summary).all()]
    remarks = filter(None, (summary.assumed(folded=True), *summary.remarks(shown.renamed if shown else None)))
    paragraphs = wrapped(headline), "\n".join(map(wrapped, opening)), *body, "\n".join(map(wrapped, remarks))
    return printable("\n\n".join(filter(None, paragraphs)))


def format_warnings(shown: Presentation) -> str:
    """Return a paragraph for each warning, with the names that the summary shows."""
    warnings = map(shown.summary.naming.within, shown.warnings)
    return printable("\n".join(wrapped(f"Warning: {warning}") for warning in warnings))


def json_number(value: float) -> float | None:
    """Return a number, or None for one that JSON cannot hold."""
    return value if math.isfinite(value) else None


def as_json(transform: Transform) -> dict[str, Any]:
    """Return the facts of a transform for the command's JSON: by ids, and with nothing hidden."""
    summary = Summary(transform, {}, Naming())

    def valued(expr: Expr) -> dict[str, Any]:
        return {"formula": text(expr), "value": json_number(summary.at(expr))}

    frames = {name: frame for name, frame in transform.frames.items() if name != TIME}
    return {
        "parameters_before": summary.before,
        "parameters_after": summary.after,
        "parameters": {name: valued(expr) for name, expr in transform.parameters.items()},
        "time": valued(transform.frames[TIME].scale),
        "variables": {name: {"scale": valued(f.scale), "shift": valued(f.shift)} for name, f in frames.items()},
        "totals": {name: {**valued(t.formula), "replaces": t.variable} for name, t in transform.totals.items()},
        "fixed": {name: {"value": float(p.value), "role": p.role} for name, p in transform.fixed.items()},
        "assumptions": [text(Op("gt", (expr, 0))) for expr in transform.assumptions],
        "with_unit": [text(name) for name in transform.with_unit],
    }
