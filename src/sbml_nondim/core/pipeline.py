"""From a system to its certified change of coordinates: the steps of a reduction, in order.

1. Replace variables through conservation laws: `conserve`.
2. Remove the symmetries: `_without_symmetries`. By default this is all: the result is the original without its pivots.
3. Choose scales: `_in_natural_scales` and `_in_shortest_scales`. Step 2 is then repeated, for pivots that suit them.
4. Rescale, exchange the groups and tidy the equations: `reshape`.
5. Repeat steps 2 to 4 if floating point would spoil the result: `precision`.

Three things are certified here: the conservation laws, the removal of the symmetries, and the equations that step 4
gives. Where the SBML's own formulas are rewritten, `sbml/write/document` certifies those. Neither the import
nor the writing of the text is certified; `verify` tests them by simulation.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from ..errors import FailedCheckError, NondimError, PlainRunError, counted
from .certificate import certify
from .choices.groups import is_invariant, narrowed_to_groups
from .choices.options import confirm, constrain, resolve
from .conservation.depletion import Depletion
from .conservation.laws import find_laws
from .conservation.replacing import conserve
from .explaining.dimensions import with_units_marked
from .expressions.floats import usable
from .expressions.graph import TIME, Expr
from .findings import NOTHING_MOVES, Failure
from .outcome import Outcome
from .precision import enlarge_tiny_seeds, keep_counters_exact
from .removal import overflow, remove_symmetries, require_method
from .reshaping.factors import BaseCoordinates
from .reshaping.reshape import reshape
from .reshaping.stated import prepare_formulas, scale_ingredients
from .system import Options, System
from .transform import Total, Transform

if TYPE_CHECKING:
    from .natural.choosing import Scale
    from .natural.run import Run

type Simulator = Callable[[], Run]
type Totals = Mapping[str, Total]
MOST_DECADES = 3  # between 1 and an initial value, for scales that no run has confirmed


def reduce_system(
    system: System, method: str, options: Options, simulate: Simulator | None = None, totals: Totals | None = None
) -> Outcome:
    """Remove what a method can, as the user options, or raise with the reason why that cannot be.

    `simulate` runs the original. Natural scales need it, and `conserve` uses it to see which variables run out.
    `totals` are those of conservation laws that are in the system already.
    """
    require_method(method)
    simulate = cache(simulate) if simulate else None
    try:
        outcome = _reduced(system, method, options, simulate, totals)
    except _RunFailedError as error:
        return without_natural_scales(system, method, options, error.failure, totals, simulate)
    run = outcome.run
    if run and run.failure:
        default = without_natural_scales(system, method, options, run.failure, totals, simulate)
        if _decades_from_1(outcome.transform) > max(MOST_DECADES, _decades_from_1(default.transform)):
            return default
    return outcome


def reduce_and_export[T](
    system: System, method: str, options: Options, simulate: Simulator | None, export: Callable[[Outcome], T],
    totals: Totals | None = None,
) -> T:  # fmt: skip
    """Return what `export` makes of the reduction, or of the first plainer one that passes its checks.

    If `export` raises `PlainRunError` with every law in use, laws replace only variables that nothing reads, and then
    none.
    """
    try:
        return _export_with_plainer_scales(system, method, options, simulate, export, totals)
    except PlainRunError as error:
        if options.conserve is not True:
            raise
        cause = error.cause
    unread_only = replace(options, dynamic=(*options.dynamic, *Depletion(system).read_variables))

    def export_with_warning(outcome: Outcome) -> T:
        return export(outcome.with_warning(f"Conservation laws were left unused, since with them {cause}."))

    try:
        return _export_with_plainer_scales(system, method, unread_only, simulate, export_with_warning, totals)
    except PlainRunError:
        no_laws = replace(options, conserve=False)
        return _export_with_plainer_scales(system, method, no_laws, simulate, export_with_warning, totals)


def _export_with_plainer_scales[T](
    system: System, method: str, options: Options, simulate: Simulator | None, export: Callable[[Outcome], T],
    totals: Totals | None,
) -> T:  # fmt: skip
    """Return what `export` makes of the reduction. Natural or shortest scales that fail a check are left out."""
    try:
        return export(reduce_system(system, method, options, simulate, totals))
    except FailedCheckError as error:
        plain = replace(options, shortest=False)
        if options.natural:
            failure = Failure("check", error.cause)
            return export(without_natural_scales(system, method, plain, failure, totals, simulate))
        if not options.shortest:
            raise
        outcome = _reduced(system, method, plain, simulate, totals)
        return export(outcome.with_warning(f"The shortest scales were not used, since {error.cause}."))


def without_natural_scales(
    system: System, method: str, options: Options, failure: Failure, totals: Totals | None = None,
    simulate: Simulator | None = None,
) -> Outcome:  # fmt: skip
    """Return the result that the other options give, with a warning that says why the scales are not natural."""
    outcome = _reduced(system, method, replace(options, natural=False, until=None), simulate, totals)
    warning = f"Natural scales were not used, since {failure.cause.rstrip('.')}."
    return replace(outcome, failure=failure).with_warning(warning)


def regrouped(system: System, groups: dict[str, Expr]) -> Outcome:
    """Return a model in which some groups replace constants, and nothing is rescaled. The groups may have units."""
    options = prepare_formulas(system, resolve(system, Options(keep=(TIME, *system.variables), groups=groups)))
    return _reshaped(Outcome(system, Transform.identity(system), (), "standard", False), options)


def _decades_from_1(transform: Transform) -> float:
    """Return how far the worst reduced initial value is from 1. Without a run, nothing else shows a poor scale."""
    values = transform.values(transform.sources)
    return max((abs(math.log10(abs(values[name]))) for name in transform.starts if usable(values[name])), default=0)


class _RunFailedError(Exception):
    def __init__(self, failure: Failure) -> None:
        self.failure = failure


def _usable_run(simulate: Simulator) -> Run:
    """Return the run, unless its integration has failed or timed out."""
    run = simulate()
    if run.failure and run.failure.kind in ("integration", "timeout"):
        raise _RunFailedError(run.failure)
    return run


def _reduced(
    system: System, method: str, options: Options, simulate: Simulator | None, known: Totals | None
) -> Outcome:
    """Take the steps of a reduction. The run is asked for late, since it may still be going on in another process."""
    totals, warnings, failure = dict(known or {}), list[str](), None
    if options.conserve:
        system, totals, failure = _apply_laws(system, options, simulate, warnings.append)
    options = prepare_formulas(system, resolve(system, options))

    def reduce_with(options: Options) -> Outcome:
        outcome = _without_symmetries(system, method, options, totals)
        if simulate and options.natural:
            return _in_natural_scales(outcome, options, simulate)
        if options.shortest:
            return _in_shortest_scales(outcome, options, {})
        return _reshaped(outcome, options) if options.formulas else outcome

    outcome, options = keep_counters_exact(reduce_with(options), reduce_with, options)
    outcome, options = enlarge_tiny_seeds(outcome, reduce_with, options)
    warnings += [*outcome.warnings, *_warn_of_lost_symmetries(outcome, options)]
    measured = system.dimensionless.union(options.scales, outcome.transform.reasons)
    transform, unit_warnings = with_units_marked(replace(system, dimensionless=measured), outcome.transform, options)
    return replace(outcome, transform=transform, warnings=(*warnings, *unit_warnings), conserve_failure=failure)


def _apply_laws(
    system: System, options: Options, simulate: Simulator | None, warn: Callable[[str], None]
) -> tuple[System, dict[str, Total], Failure | None]:
    """Return the system with its conservation laws put in, their totals, and why no run has checked the choice."""
    ranges = _usable_run(simulate).ranges() if simulate and options.natural else {}
    run = simulate() if simulate and find_laws(system) else None
    failure = run.failure if run else None
    # A run that has failed or timed out has only its initial values, so no member is trusted to rise from 0.
    has_no_simulator = failure and failure.kind in ("not installed", "not loaded")
    depletion = Depletion(system, run.get_trajectory() if run and not has_no_simulator else None)
    system, totals = conserve(system, options, ranges, warn, depletion=depletion)
    if failure and not options.natural:
        cause = "the run passed its time limit" if failure.kind == "timeout" else failure.cause.rstrip(".")
        warn(f"The members of the conservation laws were judged by their formulas and initial values, since {cause}.")
    return system, totals, failure


def _without_symmetries(
    system: System, method: str, options: Options, totals: dict[str, Total], chosen: Mapping[str, Expr] | None = None
) -> Outcome:
    """Return the model without its symmetries. The constants in stated and `chosen` scales are the first pivots."""
    preferred = (*options.preferred, *scale_ingredients({**options.scales, **(chosen or {})}))
    if method == "full":  # merging would move an initial value off its 1
        preferred = tuple(name for name in preferred if name in system.constants)
    options, warnings = replace(options, preferred=preferred), list[str]()
    constrained = constrain(system, options)
    transform, used = remove_symmetries(constrained, method, options, warnings.append)
    if narrowing := not all(is_invariant(group, transform) for group in options.groups.values()):
        warnings.clear()
        constrained = narrowed_to_groups(constrained, options.groups, transform)
        transform, used = remove_symmetries(constrained, method, options, warnings.append)
    confirm(constrained, options, transform, method)
    return Outcome(system, replace(transform, totals=totals), tuple(warnings), used, narrowing or bool(options.scales))


def _reshaped(outcome: Outcome, options: Options) -> Outcome:
    """Return the model in the stated scales and groups, certified."""
    transform, shape, reduced = reshape(outcome.system, outcome.transform, options, outcome.may_have_lost_symmetry)
    fault, _ = certify(outcome.system, replace(transform, fluxes={}), reduced)  # the export checks fluxes
    if fault := fault or overflow(transform):
        raise FailedCheckError(
            f"with these scales and groups the reduction fails its check on {fault}",
            "Choose others, and please report the model",
        )
    return replace(outcome, transform=transform, shape=shape, rewritten=reduced, named=frozenset(options.groups))


def _in_scales(outcome: Outcome, options: Options, chosen: Mapping[str, Expr]) -> Outcome:
    """Return the model in the stated scales and the `chosen` ones, which respect the symmetries of `outcome`."""
    # Remove the symmetries again with the scales' constants as pivots, so that the remaining constants lend their ids
    # to the groups. Not with `full`, which might then merge other constants.
    if chosen and outcome.method != "full":
        outcome = _without_symmetries(outcome.system, outcome.method, options, outcome.transform.totals, chosen)
    return _reshaped(outcome, replace(options, scales={**options.scales, **chosen}))


def _in_shortest_scales(outcome: Outcome, options: Options, natural: Mapping[str, Scale]) -> Outcome:
    """Return the shortest result among the proposed scales. If there is none, the scales stay natural or default."""
    from .shortest.length import length_of_result
    from .shortest.proposals import propose_scales

    system, alphabetical = outcome.system, replace(options, alphabetical_pivots=True)
    formulas = {name: scale.formula for name, scale in natural.items()}
    base = outcome if natural else _without_symmetries(system, outcome.method, alphabetical, outcome.transform.totals)
    proposals = propose_scales(BaseCoordinates(system, base.transform), options, natural)
    results = []
    for scales in proposals.scales:
        with suppress(NondimError):  # such as a scale that overflows; another proposal may do
            results.append(_in_scales(base, alphabetical, formulas | scales))
    if not results:
        results = [_in_scales(outcome, options, formulas)]
    shortest = min(results, key=lambda result: length_of_result(result.transform, result.tidied))
    if proposals.is_finished:
        return shortest
    warning = "The search for the shortest form did not finish, since the model is large. A shorter form may exist."
    return shortest.with_warning(warning)


def _in_natural_scales(outcome: Outcome, options: Options, simulate: Simulator) -> Outcome:
    """Return the model in scales that make the variables of order 1, with a reason for each."""
    from .natural.choosing import natural_scales

    base = outcome.transform
    scales = natural_scales(BaseCoordinates(outcome.system, base), options, lambda: _usable_run(simulate))
    run = simulate()
    if options.shortest:
        outcome = _in_shortest_scales(outcome, options, scales)
    else:
        outcome = _in_scales(outcome, options, {name: scale.formula for name, scale in scales.items()})
    reasons = dict.fromkeys(options.scales, "stated")
    for name, scale in scales.items():
        is_natural = outcome.transform.frames[name].scale == scale.formula
        reasons[name] = scale.reason if is_natural else "of the right size, and makes the equations shortest"
    transform = replace(outcome.transform, reasons={name: reasons[name] for name in base.frames if name in reasons})
    if run.failure:
        cause = run.failure.cause.rstrip(".")
        warning = f"The natural scales rest on the formulas and initial values alone, since {cause}."
        outcome = replace(outcome, failure=run.failure).with_warning(warning)
    elif run.is_still():
        outcome = outcome.with_warning(f"{NOTHING_MOVES}.")
    return replace(outcome, transform=transform, run=run)


def _free_values(transform: Transform) -> int:
    """Count the parameters and initial values that a reduced model needs."""
    return len(transform.parameters) + len(transform.starts.keys() - transform.fixed.keys())


def _warn_of_lost_symmetries(outcome: Outcome, options: Options) -> Iterator[str]:
    """Yield a warning if the user's scales and groups leave more parameters than the symmetries would."""
    if not outcome.may_have_lost_symmetry:
        return
    plain = replace(options, scales={}, groups={})
    best, _ = remove_symmetries(constrain(outcome.system, plain), outcome.method, plain, lambda warning: None)
    if (cost := _free_values(outcome.transform) - _free_values(best)) > 0:
        stated = " and ".join(word for word, given in (("scales", options.scales), ("groups", options.groups)) if given)
        yield (
            f"Your {stated} cost {counted(cost, 'parameter')}: they do not respect every symmetry of the model. "
            "The result is exact all the same."
        )
