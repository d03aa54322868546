"""The one check that accepts a result: runs of its own SBML, against the original's."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..accuracy.conditions import MappedModel
from ..accuracy.measure import Measure, Misfit, Roles
from ..accuracy.plain_runs import first_failure, within
from ..accuracy.references import Frames, Reference
from ..core.findings import Deviation
from ..core.natural.run import Samples
from ..errors import NondimError, listing
from ..reports.approximation import at_condition, percent
from ..simulation.runner import SimulationError
from ..simulation.samples import Grid, Sampling, simulated
from ..simulation.tolerances import DEFAULT, FINER, ORDINARY
from .drafts import Draft
from .problem import Problem
from .trials import NO_MOTION, leaves_motion

ENDS_ELSEWHERE = 0.15  # of a variable's range: how far from the original's rest a model may not come to rest
OTHER_VARIABLES = "Name other variables, or leave steady out to search for them"


class Refusal(Exception):
    """Some changes cannot be made, or have failed their test. `cause` is a clause, and `advice` is for `steady`."""

    def __init__(self, cause: str, advice: str = OTHER_VARIABLES, misfit: Misfit | None = None) -> None:
        self.cause, self.advice, self.misfit = cause, advice, misfit or Misfit()


class Confirmation(NamedTuple):
    measured: Sequence[Deviation] = ()  # at each reference
    negative: Mapping[str, float] = {}  # the variables that only this model takes below 0, each with its lowest value
    dwarfed: Mapping[str, float] = {}  # those that agree only beside a first peak, each with the share that is left

    @property
    def worst(self) -> Deviation:
        """What holds at all references; an error of 0 if there are none, as for an exact model."""
        every = self.measured or [Deviation(0.0)]
        return Deviation(
            max(one.error for one in every),
            max(one.layer for one in every),
            tuple(dict.fromkeys(name for one in every for name in one.early)),
            max(one.layer_after_inputs for one in every),
        )


def confirm(problem: Problem, draft: Draft, references: Sequence[Reference], tolerance: float) -> Confirmation:
    """Return the errors of a draft, or raise `Refusal` or `TimeLimitError`.

    It has to follow each reference within the tolerance, and come to rest where that does. At the file's values it also
    has to run to the end of the span as a user would run it.
    """
    model, measured, negative = MappedModel(draft.sbml, draft.record.transform), [], dict[str, float]()
    roles, dwarfed = draft.roles(problem), dict[str, float]()
    if problem.required and draft.changes and not leaves_motion(roles, references):
        raise Refusal(NO_MOTION)
    for reference in references:
        where = at_condition(reference.condition.name)
        try:
            frames, course = model.course(reference, roles, problem.deadline)
            if draft.changes and (overdrawn := reference.overdrawn(course, roles)):
                raise Refusal(f"{listing(map(problem.system.label, overdrawn), 4)} would become negative{where}")
            measure = reference.measure_in(frames, exact=not draft.changes)
            measured.append(_follows(problem, roles, reference, measure, course, tolerance))
            if not reference.condition.values:
                _runs_plainly(problem, draft, reference, frames)
        except SimulationError as error:
            raise Refusal(f"libRoadRunner cannot run the smaller model{where} ({error})") from None
        except NondimError as error:
            raise Refusal(f"its mapping does not hold{where} ({str(error).partition('. ')[0]})") from None
        _rests_alike(problem, draft, model, reference, frames)
        dwarfed |= measure.dwarfed(course, tolerance, roles) if draft.changes else {}
        for name, low in measure.negative(course).items():
            if name in problem.original.system.rates:
                negative[name] = min(low, negative.get(name, 0.0))
    return Confirmation(measured, negative, dwarfed)


def _follows(
    problem: Problem, roles: Roles, reference: Reference, measure: Measure, course: Samples, tolerance: float
) -> Deviation:
    measured, misfit = measure.measured(course, tolerance, roles)
    if misfit.variables:
        raise Refusal(
            f"the error up to time {reference.until:g}{at_condition(reference.condition.name)} is "
            f"{percent(measured.error)}, over the tolerance of {percent(tolerance)}, in "
            f"{listing(map(problem.system.label, misfit.variables), 4)}",
            "Name faster variables, or raise the tolerance",
            misfit,
        )
    return measured


def _runs_plainly(problem: Problem, draft: Draft, reference: Reference, frames: Frames) -> None:
    """Refuse a model that integrates only with our settings, or not with the 15 digits that libSBML would save."""
    transform, quantities = draft.record.transform, draft.network.quantities
    values = transform.values(transform.sources)
    saved = {n: float(f"{values[n]:.15g}") for n in transform.parameters if quantities[n].kind == "parameter"}
    # More is asked of an exact model, since other scales would serve it as well.
    attempts = [(reference.until, tolerances) for tolerances in ([DEFAULT] if draft.changes else [DEFAULT, FINER])]
    if first_failure(draft.sbml, frames.time_unit, within(problem.task, transform), attempts, problem.deadline, saved):
        raise Refusal("the smaller model does not run at the usual tolerances, though the original does")


def _rests_alike(problem: Problem, draft: Draft, model: MappedModel, reference: Reference, frames: Frames) -> None:
    """Refuse a model that ends up elsewhere than an original which has no later phase, as with a leak that is lost."""
    run = reference.run
    if not (draft.changes and run.rest) or (run.later and run.later.end):
        return
    columns, grid = reference.sampling.columns, Grid.spanning(run.rest.time, run.inputs)
    try:  # the steps are not limited here, so only an original without inputs is sure to be followed
        sampling = Sampling(columns, grid, math.inf, frames.time_unit)
        far = simulated(model.as_written_or_at(reference.condition), sampling, ORDINARY[1:2], problem.deadline)
    except SimulationError:
        return  # which shows nothing about its rest
    ends = dict(zip(reference.names, frames.mapped_back(far[-1])))
    rests = ((name, *rest) for name, rest in run.rest.variables.items() if name in ends)
    if off := [
        problem.system.label(name) for name, rest, size in rests if abs(ends[name] - rest) > ENDS_ELSEWHERE * size
    ]:
        where = at_condition(reference.condition.name)
        raise Refusal(f"{listing(off, 4)} would come to rest elsewhere than in the original{where}")
