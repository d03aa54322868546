"""Whether a finished approximation holds at values that its search has not seen."""

import math
from contextlib import suppress

from ..core.approximation import Goal, Robustness
from ..core.transform import Transform
from ..errors import NondimError
from ..runtime.host import computing
from ..runtime.isolation import Deadline, TimeLimitError
from ..sbml.to_system.importer import Imported
from ..simulation.runner import SimulationError
from ..simulation.sampling import RunTask
from .conditions import MappedModel, references_at
from .draws import drawn_conditions
from .measure import Roles
from .references import Reference

FACTOR = 2.0


def robustness(
    original: Imported, task: RunTask, sbml: str, transform: Transform, roles: Roles, goal: Goal, seconds: float
) -> Robustness:
    """Return the errors of a written model at a few draws: at as many as can be run within the time."""
    model, deadline = MappedModel(sbml, transform), Deadline(seconds)
    references, errors = list[Reference](), list[float]()
    draws = drawn_conditions(original.system, FACTOR)
    with computing():
        with suppress(TimeLimitError):
            references += references_at(draws, original, task, goal, deadline.part(0.5))
        with suppress(TimeLimitError):
            for reference in references:
                try:
                    frames, course = model.course(reference, roles, deadline)
                except NondimError, SimulationError:
                    errors.append(math.inf)
                else:
                    errors.append(reference.measure_in(frames).measured(course, goal.tolerance, roles)[0].error)
    return Robustness(FACTOR, tuple(errors))
