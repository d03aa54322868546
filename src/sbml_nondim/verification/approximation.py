"""Whether an approximation follows its original within its stated tolerance."""

import math

from ..accuracy.measure import Roles
from ..accuracy.references import Frames, observe
from ..core.approximation import AccuracyRecord
from ..core.findings import NOTHING_MOVES
from ..errors import enumerated, listing
from ..reports.approximation import percent
from ..sbml.to_system.importer import needed_part
from ..simulation.runner import SimulationError
from ..simulation.sampling import task_for
from ..simulation.tolerances import FINE, ORDINARY
from .comparison import Picture
from .pair import Pair, Verdict


def judge_approximation(pair: Pair, tested: AccuracyRecord) -> Verdict:
    """Return the verdict at the pair's values, or raise `SimulationError` if the original cannot be run.

    Other values may make the model slower, so the span is then found again, unless a user has given it.
    """
    transform, asked, (original, reduced) = pair.record.transform, pair.asked, pair.runners
    if pair.mismatch:  # the mapping may not even have the original's variables
        return Verdict("failed", math.nan, pair.mismatch)
    needed = needed_part(pair.imported_at_values(), transform.observables)
    task = task_for(pair.original.source, needed, asked.until or None)._replace(ending=asked.ending)
    if not task.until and (tested.ending == "given" or not asked.values):
        task = task._replace(until=tested.until, ending=tested.ending)
    reference = observe(original.result(), task, tested.goal(transform))
    where = f"up to time {reference.until:.4g} at {pair.which_values}"
    frames = Frames.of(transform, pair.sources, reference.names)
    system = pair.system_of_reduced()
    roles = Roles.of(system, transform.steady, system.rates.keys() - task.selections.keys() - transform.pools.keys())
    try:
        course = reference.sampling_for(roles, frames.time_unit).course(reduced.result(), ORDINARY[1:])
    except SimulationError as error:
        detail = f"The original runs {where}, but the approximation does not: {error}"
        return Verdict("failed", math.inf, detail, approximate=True)
    measured, misfit = reference.measure_in(frames).measured(frames.mapped_back(course), tested.tolerance, roles)
    shown = [name for name in reference.names if name in reference.moving] or reference.names
    picture = Picture(reference.until, shown, FINE, measured.layer / 1_000 if measured.early else 0, tested.relative)
    kind = f"{'relative ' * bool(tested.relative)}error"
    kind += f" in {enumerated(list(transform.observables), 4)}" if transform.observables else ""
    against = f"its {kind} is {percent(measured.error)}, and its tolerance {percent(tested.tolerance)}"
    if misfit.variables:
        detail = f"The approximation does not hold {where}: {against}. Too far off: {listing(misfit.variables, 4)}"
        return Verdict("failed", measured.error, detail, picture, approximate=True)
    if reference.run.is_still():
        return Verdict("inconclusive", math.nan, f"There was nothing to compare. {NOTHING_MOVES}", is_still=True)
    detail = f"The approximation holds {where}: {against}"
    if measured.layer:
        detail += f". Its initial layer is over by time {measured.layer:.3g}"
    if measured.early:
        detail += f", and holds most of the motion of {listing(measured.early, 4)}"
    if measured.layer_after_inputs:
        detail += f". After an input, a layer lasts up to {measured.layer_after_inputs:.3g}"
    if later := reference.run.later or (None if asked.values or asked.until else tested.later):
        detail += f". A later phase of {enumerated(list(later.variables), 4)} is not tested"
        detail += f"; until={later.end:g} has it" if later.end else ""
    return Verdict("passed", measured.error, detail, picture, approximate=True)
