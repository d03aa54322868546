"""What natural scales show, as sentences and tables. They are statements about one run, and are worded so."""

import math
from collections.abc import Callable, Collection, Iterator

from ..core.expressions.floats import Floats
from ..core.expressions.graph import TIME, Expr, bundle, negated, postorder, size, symbols
from ..core.findings import SMALL, SPEED_UP, Deviation, Later, RunFindings, TermOf
from ..core.summary import Summary, Table, short
from ..errors import enumerated, listing

MOST_NAMED = 8  # variables in a sentence
MOST_TERMS = 3  # that are shown for one group
LONGEST_TERM = 9  # the most nodes in a term that is shown whole


def _percent(error: float | None) -> str:
    return f"{100 * (error or 0):.2g}%"


def sentences(findings: RunFindings, summary: Summary) -> Iterator[str]:
    """Yield what was found, in a few plain sentences. The tables have the details."""
    if findings.until is None:
        yield "The model was not simulated, so nothing is called fast or negligible, and all sizes are estimates."
        return
    yield f"The original was run up to time {summary.span(findings.until, findings.ending, findings.later)}."
    if findings.later:
        terms = [term.variable for term in findings.negligible]
        yield later_sentence(findings.later, summary, terms, "called negligible")
    if findings.fast:
        yield _fast_sentence(findings, summary)
    if findings.negligible:
        yield _negligible_sentence(findings, summary)
    kinds = {"fast variable": findings.fast, "negligible term": findings.negligible}
    if missing := [kind for kind, found in kinds.items() if not found]:
        yield f"No {' and no '.join(missing)} was found."
    if findings.confirmed.cut_short:
        yield f"The search was cut short by {findings.confirmed.cut_short}, so there may be more."
    yield "This holds for one run, at these values. The written model is exact: nothing has been neglected in it."


def later_sentence(later: Later, summary: Summary, lose_terms: Collection[str], treated: str) -> str:
    """Return what happens after the span. `lose_terms` are the variables whose rates have terms that were `treated`."""
    names = list(map(summary.name, later.variables))
    sentence = f"A later phase lies outside that span: {enumerated(names, 4)} {'moves' if len(names) == 1 else 'move'}"
    sentence += (
        f" on until about time {summary.time(later.end)}" if later.end else " on for as long as the run was continued"
    )
    if driven := [summary.name(name) for name in later.variables if name in lose_terms]:
        sentence += f", and what is {treated} in the rate of {enumerated(driven, 4)} may drive it"
    advice = f"To include it, set until to {later.end:g}" if later.end else "If that matters, give a longer until"
    return f"{sentence}. {advice}."


def catching_up(measured: Deviation, summary: Summary) -> str:
    """Return when the layers of a test are, such as `until time 2, and for 0.1 after each input`; or nothing."""
    first = f"until time {summary.time(measured.layer)}" if measured.layer else ""
    later = (
        f"for up to {summary.time(measured.layer_after_inputs)} after an input" if measured.layer_after_inputs else ""
    )
    return ", and ".join(filter(None, (first, later)))


def _fast_sentence(findings: RunFindings, summary: Summary) -> str:
    """Return which variables are fast, and the error of their trial."""
    measured = findings.confirmed.sped_up
    assert measured
    they, are, them = ("it", "is", "it") if len(findings.fast) == 1 else ("they", "are", "them")
    sentence = (
        f"{enumerated(list(map(summary.name, findings.fast)), MOST_NAMED)} {are} fast: "
        f"making {them} {SPEED_UP:,} times faster changes the run by at most {_percent(measured.error)}"
    )
    if layers := catching_up(measured, summary):
        sentence += f", except while {they} {are} catching up: {layers}"
    return f"{sentence}."


def _negligible_sentence(findings: RunFindings, summary: Summary) -> str:
    """Return how many terms are negligible and where, and the error of their trial."""
    count = len(findings.negligible)
    terms, them = ("One term is", "it") if count == 1 else (f"{count} terms are", "them all")
    variables = list(dict.fromkeys(summary.name(term.variable) for term in findings.negligible))
    where = f"the {'rate' if len(variables) == 1 else 'rates'} of {enumerated(variables, MOST_TERMS + 1)}"
    return (
        f"{terms} negligible, in {where}: dropping {them} changes the run by at most "
        f"{_percent(findings.confirmed.negligible_error)}."
    )


def _part_to_show(group: str, term: Expr) -> Expr:
    """Return a short term whole, and of a long one the innermost sum that holds the group.

    A sum such as K + x shows what K is small against.
    """
    if size(term) <= LONGEST_TERM:
        return term
    sums = [node for node in postorder(bundle([term])) if node.name in ("plus", "minus") and len(node.args) > 1]
    parts = {arg for node in sums for arg in node.args}  # such as K + 1 in K + 1 - x, which is shown whole
    return next((node for node in sums if node not in parts and group in symbols(node)), term)


def findings_tables(
    findings: RunFindings, summary: Summary, show: Callable[[Expr], str], join: Callable[[list[str]], str]
) -> Iterator[Table]:
    """Yield the tables of findings, that of negligible terms first. Any of them may have no rows.

    `show` writes a formula of reduced quantities, and `join` makes one cell of several such formulas.
    """
    values = summary.transform.values(summary.transform.sources)

    def term_table(title: str, terms: list[TermOf]) -> Table:
        rows = [
            (summary.name(variable), show(term), summary.name(reaction) if reaction else "")
            for variable, term, reaction in terms
        ]
        return Table(title, ("rate of", "term", "reaction"), rows, formulas=(1,))

    def group_row(group: str, terms: list[TermOf]) -> tuple[str, ...]:
        parts = list(dict.fromkeys(_part_to_show(group, negated(term.term) or term.term) for term in terms))
        if len(parts) > MOST_TERMS:
            parts[MOST_TERMS:] = ["…"]
        variables = listing(dict.fromkeys(summary.name(term.variable) for term in terms), MOST_TERMS + 1)
        return show(group), short(values[group], 3), join(list(map(show, parts))), variables

    def group_table(title: str, groups: dict[str, list[TermOf]]) -> Table:
        visible = [group for group in groups if group in summary.parameters]
        furthest_from_1 = sorted(visible, key=lambda group: -abs(math.log(abs(values[group]))))
        rows = [group_row(group, groups[group]) for group in furthest_from_1]
        return Table(title, ("group", "value", "terms", "in the equation of"), rows, formulas=(0, 2))

    yield term_table("Negligible terms", findings.negligible)
    yield term_table("Terms that are switched off, since a constant is 0", findings.switched_off)
    yield _relaxation_table(findings, summary, show, Floats(values))
    yield group_table(f"Small groups (below {SMALL:g})", findings.small)
    yield group_table(f"Large groups (above {1 / SMALL:g})", findings.large)


def _relaxation_table(findings: RunFindings, summary: Summary, show: Callable[[Expr], str], evaluate: Floats) -> Table:
    """Return the table of the variables' relaxation times, the shortest first."""
    time_unit = summary.at(summary.transform.frames[TIME].scale)
    rows = []
    for variable in sorted(findings.time_scales, key=findings.time_scales.__getitem__):
        time, small = findings.time_scales[variable], findings.fast.get(variable)
        by_trial = "fast" if variable in findings.fast else ""
        parameter, value = (show(small), short(evaluate(small), 3)) if small else ("", "")
        rows.append((summary.name(variable), short(time, 3), short(time / time_unit, 3), by_trial, parameter, value))
    header = ("variable", "original time", "reduced time", "by trial", "small parameter", "value")
    return Table("Relaxation times: a short one alone does not make a variable fast", header, rows, formulas=(4,))
