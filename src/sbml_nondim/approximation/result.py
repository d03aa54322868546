"""What a search has found, as the model to write and the account of its test."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ..accuracy.plain_runs import plain_run_warnings
from ..accuracy.robustness import robustness
from ..core.approximation import LEAST_RELATIVE, AccuracyRecord, ConditionError, DroppedTerm, SpreadError
from ..core.choices.groups import GroupWithUnitError
from ..core.explaining.dimensions import Dimensions
from ..core.expressions.graph import Expr, Substitution
from ..core.expressions.printing import text
from ..core.findings import causes
from ..core.system import Options
from ..core.transform import Transform, with_constants_fixed
from ..errors import NondimError, enumerated, listing
from ..reports.approximation import ApproximationSummary
from ..sbml.write.original_units import with_groups
from ..sources.edited import format_values
from .changes import Steady
from .drafts import Draft, broken_conditions, dropped_terms, require_in_smaller
from .exact import exact_reduction
from .networks.pooled import clashing_pools
from .pooling import promising_pools
from .problem import Problem
from .proposing.proposals import changes_by_reaction
from .search import SearchResult, in_style

type Errors = dict[str, dict[str, float]]  # for each condition and each variable that is judged


class Result(NamedTuple):
    draft: Draft
    changed: ApproximationSummary
    until: float  # up to which a run has confirmed the draft
    warnings: list[str]


def result_of(found: SearchResult, values: str, searched: bool) -> Result:
    """Return what was found; or the exact reduction, if nothing was. `values` are those that replaced the file's."""
    _require_equilibria(found)
    found, draft, until, groups = _styled(found, _groups_with_a_unit(found.problem))
    problem, smaller, references = found.problem, found.draft, found.problem.references
    goal, transform, terms = problem.goal, draft.record.transform, list(dropped_terms(problem, draft))
    errors = {reference.condition.name: dict.fromkeys(reference.names, 0.0) for reference in references}
    for reference, measured in zip(references, found.confirmation.measured):
        errors[reference.condition.name] = dict(zip(reference.names, measured.errors))
    tested = AccuracyRecord(
        goal.tolerance,
        until if transform.observables else references[0].until,
        problem.run.ending,
        found.confirmation.worst,
        tuple(DroppedTerm(variable, text(term), reaction) for variable, term, reaction in terms),
        causes(found.cuts),
        values,
        tuple(name for name in transform.steady if not any(name in reference.moving for reference in references)),
        problem.run.later,
        goal.relative,
        *(_worst_errors(problem, errors) if smaller and len(references) > 1 else ((), None)),
        tuple(
            one.variable
            for one in draft.changes
            if isinstance(one, Steady) and one.slow_rate != 0 and one.variable in transform.steady
        ),
        problem.fast_reactions,
        problem.speed_up,
    )
    elsewhere = problem.original, problem.task, draft.sbml, transform, draft.roles(problem), goal
    changed = ApproximationSummary(
        tested,
        draft.smaller.system if smaller else None,
        terms,
        len(problem.whole.system.rates),
        len((problem if smaller else draft.outcome).system.rates),
        searched,
        [*found.misses],
        errors,
        tuple(reference.condition.name for reference in references if reference.condition.is_drawn),
        len(problem.original.system.variables) < len(problem.whole.system.variables),
        groups,
        partial(robustness, *elsewhere, problem.deadline.seconds / 2) if smaller and len(references) == 1 else None,
        promising_pools(problem, transform.steady) if searched and not goal.pool else [],
        found.timed_out,
    )
    return Result(draft, changed, until, [*_warnings(found, draft, until)])


def _require_equilibria(found: SearchResult) -> None:
    """Raise unless rules have taken the place of all the reactions that the original marks as fast."""
    fast, changes = found.problem.fast_reactions, changes_by_reaction(found.problem.original.system)
    if not fast or (found.draft and found.draft.smaller.network.reactions.keys().isdisjoint(fast)):
        return
    reasons = (why for name, why in found.misses if any(name in changes.get(reaction, ()) for reaction in fast))
    other = "a formula reads their fluxes" if found.draft else "the run moves nothing that could test that"
    reason = next(reasons, f"the search was cut short by {causes(found.cuts)}" if found.cuts else other)
    raise NondimError(
        f"The fast reactions {listing(fast, 4)} cannot be written as pools: {reason}. Use reduce, which keeps them."
    )


def _styled(found: SearchResult, with_unit: dict[str, Expr]) -> tuple[SearchResult, Draft, float, dict[str, Expr]]:
    """Return a result in the user's scales and groups, with its draft, its span, and the groups that have a unit.

    Those cannot be parameters of a dimensionless model, and become parameters of the one in the original's units.
    """
    try:
        styled = in_style(found, with_unit)
        draft, until = (
            (styled.draft, styled.problem.references[0].until) if styled.draft else exact_reduction(styled.problem)
        )
    except GroupWithUnitError as error:
        return _styled(found, with_unit | {error.args[1]: found.problem.style.groups[error.args[1]]})
    if with_unit:
        require_in_smaller(styled.problem, draft.smaller.system, Options(groups=with_unit))
        draft = replace(draft, smaller=with_groups(draft.smaller, with_unit))
    return styled, draft, until, with_unit


def _groups_with_a_unit(problem: Problem) -> dict[str, Expr]:
    """Return those of the user's groups that have a unit other than a volume's, which people leave out if it is 1."""
    if not (groups := problem.style.groups):
        return {}
    ones = dict.fromkeys(problem.system.sizes.intersection(problem.system.constants), 1)
    units = Dimensions(with_constants_fixed(problem.system, ones))
    return {name: formula for name, formula in groups.items() if units.has_unit(Substitution(ones)(formula))}


def _worst_errors(problem: Problem, errors: Errors) -> tuple[tuple[ConditionError, ...], SpreadError | None]:
    """Return the largest error at each condition that is not drawn, and over all that are."""
    given, drawn = list[ConditionError](), list[tuple[float, str]]()
    for reference in problem.references:
        name, values, is_drawn = reference.condition
        variable = max(errors[name], key=errors[name].__getitem__)
        if is_drawn:
            drawn.append((errors[name][variable], variable))
        else:
            given.append(ConditionError(name, format_values(values), reference.until, errors[name][variable], variable))
    return tuple(given), SpreadError(problem.goal.spread or 1, len(drawn), *max(drawn)) if drawn else None


def _warnings(found: SearchResult, draft: Draft, until: float) -> Iterator[str]:
    problem, transform = found.problem, draft.record.transform
    yield from plain_run_warnings(draft.sbml, transform, problem.task, problem.run, problem.deadline.seconds)
    if negative := found.confirmation.negative:
        lowest = listing((f"{name} down to {value:.2g}" for name, value in negative.items()), 4)
        yield (
            f"This model has negative values where the original has none: {lowest}. They are within the error or "
            "in a layer. If that matters, keep those variables, or lower the tolerance."
        )
    if dwarfed := found.confirmation.dwarfed:
        share = max(LEAST_RELATIVE, 10.0 ** math.floor(math.log10(min(dwarfed.values())) - 1))
        yield (
            f"Do not rely on {enumerated(list(map(problem.system.label, dwarfed)), 4)} after a first peak. Beside that "
            "peak the error is small, but later values are off by half or more, as those of a fast flux are. If they "
            f"matter, set relative to {share:g}."
        )
    for name in clashing_pools(problem.original.network, problem.network, problem.pools) if found.draft else ():
        yield (
            f"Several events change the pool {name}. If two of them fire at the same moment, this model may differ "
            "from the original. Join those into one event."
        )
    if until < (span := problem.references[0].until):
        yield (
            f"A run of this exact model follows the original up to time {until:g}, but not to {span:g}, where "
            "rounding takes over. Give the span that matters to you with until."
        )
    if problem.goal.observables and not problem.observables_move():
        yield (
            f"The test does not move {enumerated(list(problem.goal.observables))}, so no change was tried. If a dose "
            "or an input is 0 in the file, give it with values or conditions."
        )
    if not found.draft and (broken := broken_conditions(problem, transform)):
        yield f"An assumption of the mapping does not hold at {listing(broken, 4)}. Use the original's units there."
    yield from _unused_pools(found, transform)
    later = [one.condition.name for one in problem.references[1:] if one.run.later]
    if later and found.draft and not problem.run.later:  # or the summary says so
        yield f"At {listing(later, 4)}, a later phase lies outside the span. If that matters, give a longer until."


def _unused_pools(found: SearchResult, transform: Transform) -> Iterator[str]:
    """Yield a warning for each pool that the user has named, and of which no member has become steady."""
    label, reasons = found.problem.system.label, dict(found.misses)
    for members in found.problem.goal.pool if isinstance(found.problem.goal.pool, tuple) else ():
        if {*transform.steady, *transform.held, *transform.omitted}.isdisjoint(members):
            why = "".join(f" With {label(n)} at its steady state, {reasons[n]}." for n in members if n in reasons)
            yield f"The pool of {enumerated(list(map(label, members)))} removes no variable.{why}"
