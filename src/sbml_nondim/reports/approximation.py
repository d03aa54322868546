"""What `approximate` did, for people: a count, the steady states and the dropped terms."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ..core.approximation import NOMINAL, AccuracyRecord, DroppedTerm, Robustness
from ..core.expressions.graph import Expr
from ..core.expressions.printing import text
from ..core.findings import TermOf
from ..core.summary import Summary, Table
from ..core.system import System
from ..core.transform import Transform
from ..errors import counted, enumerated
from .findings import later_sentence

MOST_MISSES = 10  # rows of their table
MOST_COLUMNS = 5  # conditions in one table of errors


def percent(share: float) -> str:
    """Return an error or a tolerance as a percentage.

    >>> percent(0.0123), percent(1.0), percent(float("inf"))
    ('1.23%', '100%', 'more than 100%')
    """
    return f"{100 * share:.3g}%" if share <= 1 else "more than 100%"


def at_condition(name: str) -> str:
    """Return ` at dose=5` and the like, for the end of a clause; nothing for the file's values."""
    return "" if name == NOMINAL else f" at {name}"


def _named(ids: Iterable[str], summary: Summary, singular: str, plural: str) -> str:
    """Return a clause that names all of some variables, with the fitting verb; nothing if there are none."""
    names = list(map(summary.name, ids))
    return f"{enumerated(names, len(names))} {singular if len(names) == 1 else plural}" if names else ""


def _changes(tested: AccuracyRecord, summary: Summary) -> Iterator[str]:
    """Yield the sentences on what was changed, and on what is no longer accurate or no longer there."""
    transform, count = summary.transform, len(tested.dropped)
    zeros = [name for name in transform.held if name in transform.omitted]
    held = [name for name in transform.held if name not in zeros]
    steady = [name for name in transform.frames if name in transform.steady and name not in tested.in_equilibrium]
    clauses = (
        _named(steady, summary, "is at its steady state", "are at their steady states"),
        _named(tested.in_equilibrium, summary, "is in rapid equilibrium", "are in rapid equilibrium"),
        _named(held, summary, "is held at its initial value", "are held at their initial values"),
        _named(zeros, summary, "is taken as 0", "are taken as 0"),
        "one term is dropped" if count == 1 else f"{count} terms are dropped" if count else "",
    )
    if tested.measured.error:
        *first, last = [*filter(None, clauses)] or ["small terms are dropped"]
        yield f"This is an approximation: {', '.join((*first, f'and {last}')) if first else last}."
    else:
        yield f"This is the part of the original that {_named(transform.observables, summary, 'needs', 'need')}."
    if pools := [f"{summary.name(name)} = {summary.sum(pool)}" for name, pool in transform.pools.items()]:
        are = "pools {} are new variables" if len(pools) > 1 else "pool {} is a new variable"
        yield f"The {are.format(enumerated(pools, len(pools)))}, and rules give the members."
    if tested.measured.error and transform.observables:
        yield f"Only {_named(transform.observables, summary, 'is', 'are')} kept accurate."
    if others := tested.untested(transform):
        yield f"{_named(others, summary, 'is', 'are')} still in the model, but may be far off."
    if transform.omitted:
        yield f"{_named(transform.omitted, summary, 'is', 'are')} no longer in the model."


def _kind_of_error(tested: AccuracyRecord, transform: Transform) -> str:
    whose = "observable" if transform.observables else "variable"
    if tested.relative:
        return f"of each {whose}'s current value, down to {tested.relative:g} of its peak, with no allowance in time"
    return f"of each {whose}'s range and of time"


def account(tested: AccuracyRecord, summary: Summary, robustness: Robustness | None = None) -> Iterator[str]:
    """Yield the sentences that go with an approximation wherever it is shown."""
    error, layer, early, after_inputs, _ = tested.measured
    yield from _changes(tested, summary)
    if not error:
        yield "Nothing else is changed, so it is exact, at any values."
        return
    longer = ", or longer where a condition needs it" * any(one.until > tested.until for one in tested.conditions)
    yield (
        f"It was tested at {summary.naming.within(_tested_values(tested))}, "
        f"up to time {summary.span(tested.until, tested.ending, tested.later)}{longer}. "
        f"Its error there is at most {percent(error)}, {_kind_of_error(tested, summary.transform)}. "
        f"The tolerance was {percent(tested.tolerance)}."
    )
    if fast := enumerated(list(map(summary.name, tested.fast_reactions)), 4) if tested.fast_reactions else "":
        yield (
            f"The original marks {fast} as fast, which libRoadRunner cannot run. So the test is against a copy in "
            f"which each such reaction is an ordinary one, with its rate multiplied by {tested.speed_up:g}."
        )
    if layer:
        yield (
            f"{_catching_up(summary)} until time {summary.time(layer)} to catch up. In that initial layer, variables "
            "that a rule computes may be further off."
        )
    if after_inputs:
        yield f"After a dose or another input, a removed variable may be early for up to {summary.time(after_inputs)}."
    if early:
        yield (
            f"Much happens in that layer: most of the motion of {enumerated(list(map(summary.name, early)), 4)}. "
            "If that early phase matters to you, test it by itself, with a shorter until."
        )
    if tested.resting:
        yield (
            f"The run hardly moves {enumerated(list(map(summary.name, tested.resting)), 4)}, so it is no test of "
            "that steady state; only the relaxation time is short."
        )
    if tested.later:
        yield later_sentence(tested.later, summary, [term.variable for term in tested.dropped], "dropped")
    if tested.cut_short:
        yield cut_short_sentence(tested)
    yield _elsewhere(tested, robustness)


def _catching_up(summary: Summary) -> str:
    """Return the subject and the verb of the sentence on the initial layer."""
    steady = summary.transform.steady
    return f"{summary.name(*steady)} needs" if len(steady) == 1 else "The removed variables need"


def _elsewhere(tested: AccuracyRecord, robustness: Robustness | None) -> str:
    """Return the sentence on the values at which the search has not tried the model."""
    if robustness and (errors := robustness.errors):
        held = sum(error <= tested.tolerance for error in errors)
        advice = "" if held == len(errors) else " Before you scan or fit it, give conditions or spread."
        return (
            f"With the constants and initial values moved at random by up to a factor of {robustness.factor:g}, it "
            f"held in {held} of {counted(len(errors), 'run')}, and the worst error was {percent(max(errors))}.{advice}"
        )
    sample = "The draws are a sample, and no bound. " if tested.spread else ""
    return f"{sample}Other values and later times were not tested; verify can do that."


def cut_short_sentence(tested: AccuracyRecord) -> str:
    """Return the sentence for a search that ended early."""
    return f"The search was cut short by {tested.cut_short}, so a smaller model may exist."


def conditions_table(tested: AccuracyRecord, summary: Summary) -> Table:
    """Return the table of the largest error at each condition, with the draws in one row."""
    rows = [(one.name, one.values, one.until, one.error, one.variable) for one in tested.conditions]
    if spread := tested.spread:
        rows.append((_draws(spread.draws), f"within a factor of {spread.factor:g}", tested.until, *spread[2:]))
    cells = [
        (name, "" if name == _commas(values) else summary.naming.within(values), summary.time(until), percent(error),
         summary.name(variable))
        for name, values, until, error, variable in rows
    ]  # fmt: skip
    return Table("Error at each condition", ("condition", "values", "up to time", "error", "largest in"), cells)


def _draws(count: int) -> str:
    return f"worst of {counted(count, 'draw')}"


def _commas(values: str) -> str:
    return ", ".join(values.split())


def dropped_table(terms: Iterable[DroppedTerm]) -> Table:
    """Return the table of the dropped terms, each spelt as it is given."""
    rows = [(variable, term, reaction or "") for variable, term, reaction in terms]
    return Table("Dropped terms, in the original's units", ("equation of", "term", "reaction"), rows, formulas=(1,))


def _tested_values(tested: AccuracyRecord) -> str:
    """Return a phrase for the values at which an approximation was tested."""
    places = ["the original's values" + (f" but for {_commas(tested.values)}" if tested.values else "")]
    if len(tested.conditions) > 1:
        places.append(f"at {counted(len(tested.conditions) - 1, 'further condition')}")
    if spread := tested.spread:
        places.append(f"at {counted(spread.draws, 'seeded draw')} within a factor of {spread.factor:g} of those values")
    return enumerated(places)


def in_notes(tested: AccuracyRecord, summary: Summary) -> Iterator[str | Table]:
    """Yield what the notes of an approximation say of it: the account, and its tables in full."""
    transform = summary.transform
    fates = dict.fromkeys(tested.untested(transform), "not kept accurate")
    fates |= dict.fromkeys(transform.held, "held at its initial value")
    fates |= {name: "taken as 0" if name in transform.held else "left out" for name in transform.omitted}
    others = Table("Variables other than the observables", ("variable", "now"), [*fates.items()])
    tables = conditions_table(tested, summary), others, dropped_table(tested.dropped)
    yield from account(tested, summary)
    yield from (table.trimmed() for table in tables if table.rows)


def caution(tested: AccuracyRecord, transform: Transform) -> str:
    """Return one sentence for results that come from an approximation."""
    where = f" in {enumerated(list(transform.observables))}" if transform.observables else ""
    if not tested.measured.error:
        return f"The model is the part of its original that matters{where}, and is exact."
    return (
        f"The model is an approximation, with an error of at most {percent(tested.measured.error)}{where} at "
        f"{_tested_values(tested)}, from time {tested.measured.layer:g} to {tested.until:g}."
    )


class ApproximationSummary(NamedTuple):
    """What `approximate` has changed in a model, and how that was tested."""

    tested: AccuracyRecord
    smaller: System | None  # in the original's units; None if nothing could go
    dropped: list[TermOf]
    integrated: int  # the number of the original's variables that have a rate
    independent: int  # how many of them are left once conservation laws are used, and what no observable needs is gone
    searched: bool  # not if the user named the steady variables
    misses: list[tuple[str, str]]  # variables that looked fast and stayed, the nearest first, each with the reason
    errors: dict[str, dict[str, float]]  # for each condition and each variable that is judged
    drawn: tuple[str, ...]  # those of the conditions that `spread` made
    is_pruned: bool  # whether variables went because no observable needs them
    groups: dict[str, Expr]  # the user's that have a unit, and so are parameters only in the original's units
    robustness: Callable[[], Robustness] | None = None  # runs the model at other values, if none were asked for
    promising: Sequence[Expr] = ()  # the pools that could remove more, if none were asked for
    timed_out: bool = False  # whether a longer timeout would have let the search go on

    @property
    def left(self) -> int:
        """The number of variables that the result integrates."""
        return len(self.smaller.rates) if self.smaller else self.independent

    def headline(self) -> str:
        """Return the number of integrated variables before and after, as a sentence."""
        how = "that the observables need" if self.is_pruned else "with conservation laws"
        laws = f" {self.independent} {how}," if self.independent < self.integrated else ""
        return f"Variables to integrate: {self.integrated} before,{laws} {self.left} after."

    def sentences(self, summary: Summary, robustness: Robustness | None) -> Iterator[str]:
        """Yield what kind of result this is, and what its test showed."""
        yield from self._outcome(summary, robustness)
        if self.promising:
            sums = enumerated(list(map(summary.sum, self.promising)), 3)
            yield f"Fast fluxes leave {sums} unchanged. With pool, more variables may go; that has not been tried."
        yield from self.own_parameters(summary)

    def own_parameters(self, summary: Summary) -> Iterator[str]:
        """Yield a sentence on any groups that have a unit."""
        if named := [f"{name} = {summary.formula(formula)}" for name, formula in self.groups.items()]:
            noun = "parameters" if len(named) > 1 else "parameter"
            yield f"The model in the original's units has the {noun} {enumerated(named)}."

    def _outcome(self, summary: Summary, robustness: Robustness | None) -> Iterator[str]:
        tested = self.tested
        if self.smaller:
            yield from account(tested, summary, robustness)
            return
        if self.is_pruned:
            yield from account(tested, summary)
        span = summary.span(tested.until, tested.ending, tested.later)
        if self.searched:
            yield (
                f"No {'other ' * self.is_pruned}variable and no term was found that can go within "
                f"{percent(tested.tolerance)}{' at all conditions' * (len(self.errors) > 1)}, in a run up to time "
                f"{span}.{' So this is the exact reduction.' * (not self.is_pruned)}"
            )
        else:
            yield f"steady leaves no variable to remove, so this is the exact reduction. It was run up to time {span}."
        if tested.later:
            yield later_sentence(tested.later, summary, (), "")
        if tested.cut_short:
            yield cut_short_sentence(tested)

    def dropped_table(self, summary: Summary, show: Callable[[Expr], str]) -> Table:
        """Return the table of the dropped terms, with names for ids. `show` writes a formula of original quantities."""
        return dropped_table(
            DroppedTerm(summary.name(variable), show(summary.visible(term)), reaction and summary.name(reaction))
            for variable, term, reaction in self.dropped
        )

    def error_tables(self, summary: Summary) -> Iterator[Table]:
        """Yield the error of each variable at each condition, in tables of a few columns. The draws share one."""
        columns = {name: errors for name, errors in self.errors.items() if name not in self.drawn}
        variables = self.errors[NOMINAL]
        if self.drawn:
            columns[_draws(len(self.drawn))] = {v: max(self.errors[name][v] for name in self.drawn) for v in variables}
        names = list(columns) if self.smaller else []
        for some in (names[first : first + MOST_COLUMNS] for first in range(0, len(names), MOST_COLUMNS)):
            rows = [(summary.name(v), *(percent(columns[name][v]) for name in some)) for v in variables]
            yield Table("Error of each variable", ("variable", *some), rows)

    def misses_table(self, summary: Summary) -> Table:
        """Return the table of the variables that came nearest to being removed."""
        rows = [(summary.name(name), summary.naming.within(reason)) for name, reason in self.misses[:MOST_MISSES]]
        return Table(
            "Variables that look fast, and why they stay", ("variable", "if it were at its steady state"), rows
        )

    def as_json(self, transform: Transform, values: dict[str, float], robustness: Robustness | None) -> dict[str, Any]:
        """Return the `approximation` entry of the command's JSON."""
        tested = self.tested
        held = sum(error <= tested.tolerance for error in robustness.errors) if robustness else None
        return {
            "exact": self.smaller is None,
            "tolerance": tested.tolerance,
            "error": tested.measured.error,
            "until": tested.until,
            "values": values,
            "layer": tested.measured.layer,
            "layer_after_inputs": tested.measured.layer_after_inputs,
            "later": tested.later and tested.later.end,
            "early": tested.measured.early,
            "steady": transform.steady,
            "observables": transform.observables,
            "in_equilibrium": tested.in_equilibrium,
            "pools": {name: text(pool) for name, pool in transform.pools.items()},
            "held": transform.held,
            "omitted": transform.omitted,
            "relative": tested.relative,
            "errors": self.errors,
            "moved": robustness and {"factor": robustness.factor, "runs": len(robustness.errors), "held": held},
            "resting": tested.resting,
            "dropped": [term._asdict() for term in tested.dropped],
            "variables_before": self.integrated,
            "variables_after": self.left,
            "cut_short": bool(tested.cut_short),
        }
