"""The result of `approximate` if nothing can go: an exact reduction, in scales that a simulator can follow.

It is exact by proof. But a span may be so long, or a natural scale so small, that rounding decides what a simulator
gives. So it is run too, and plainer scales or shorter spans are tried in turn.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import Literal, get_args

from ..core.expressions.graph import TIME
from ..core.findings import NOTHING_MOVES, Failure
from ..core.outcome import Outcome
from ..core.pipeline import reduce_and_export, without_natural_scales
from ..errors import NondimError
from ..runtime.isolation import TimeLimitError
from ..sbml.write.document import reduced_record_and_network
from ..sbml.write.exporter import record_of
from ..sbml.write.totals import with_totals
from .confirmation import Refusal, confirm
from .drafts import Draft, finished, require_in_smaller
from .problem import Problem
from .trials import log

type Scales = Literal["natural", "default", "default, with other laws", "original", "original, without laws"]
ROUNDING = 0.01  # the error that is put down to the simulator
# The scales, each with the parts of the span to try: of one that was chosen, and of one that the user has set.
ATTEMPTS: dict[Scales, tuple[float, ...]] = {"natural": (1, 0.1), "default": (1, 0.1, 1e-3, 1e-6, 1e-9)}
ATTEMPTS_AT_A_GIVEN_SPAN = dict.fromkeys(get_args(Scales.__value__), (1,))
_UNCONFIRMED = (
    "This model is exact, but no run of it has followed the original over the whole span, as happens in chaos or where "
    "rounding takes over. Give a shorter until."
)


def exact_reduction(problem: Problem) -> tuple[Draft, float]:
    """Return the exact reduction and its span, from the first attempt that a run confirms; or else from the first.

    A plain goal with a given span gets natural scales in any case, as `reduce` would give them.
    """
    draft_in, span = cache(partial(_exact_draft, problem)), problem.references[0].until
    if problem.options.until and problem.goal.is_plain:
        return draft_in("natural"), span
    shorter = partial(problem.run_original, deadline=problem.deadline, ending=problem.run.ending)
    with suppress(TimeLimitError, NondimError):
        for scales, parts in (ATTEMPTS_AT_A_GIVEN_SPAN if problem.options.until else ATTEMPTS).items():
            for until in (problem.options.until or float(f"{part * span:.3g}") for part in parts):
                reference = problem.references[0] if until == span else shorter(until)
                try:
                    confirm(problem, draft_in(scales), [reference], ROUNDING)
                    return draft_in(scales), until
                except Refusal as refusal:
                    log.info("The exact model is refused (scales: %s): %s.", scales, refusal.cause)
                    if scales == "natural" and not refusal.misfit.variables:
                        break  # it does not run, which a shorter span would only hide
    draft = draft_in("natural")
    return draft if problem.goal.is_plain else replace(draft, outcome=draft.outcome.with_warning(_UNCONFIRMED)), span


def _exact_draft(problem: Problem, scales: Scales) -> Draft:
    """Return the exact reduction of the part of the original that is needed."""
    original, options = problem.original, problem.options
    require_in_smaller(problem, problem.system, options)

    def export(outcome: Outcome) -> Draft:
        network = with_totals(original.network, outcome.system, outcome.transform.totals)
        smaller = replace(original, network=network, system=outcome.system)
        reduced = reduced_record_and_network(smaller, outcome, record_of(problem.whole, outcome.transform, {}))
        return finished(problem, Draft((), smaller, outcome, *reduced, {}))

    if scales == "natural" and not (options.unsigned or problem.required or problem.style.formulas):
        return reduce_and_export(original.system, "standard", options, lambda: problem.run, export)
    system, totals = (original.system, {}) if "laws" in scales else (problem.system, problem.totals)
    system = replace(system, guessed=system.guessed | options.unsigned)
    options = replace(options, conserve="other laws" in scales)  # than those that the run chose
    if scales == "natural":
        return reduce_and_export(system, "standard", options, lambda: problem.run, export, totals)
    cause = "a run in them did not follow the original"
    if scales.startswith("original"):
        options = replace(options, keep=(TIME, *system.variables))
        cause += ". Nor did one in other scales, so time and the variables keep their units"
        cause += "" if totals or not problem.totals else ", and no conservation law replaces any"
    outcome = without_natural_scales(system, "standard", options, Failure("check", cause), totals)
    return export(outcome.with_warning(f"{NOTHING_MOVES}.") if problem.run.is_still() else outcome)
