"""Running an original, and any model that is made from it, at several conditions. Each is compiled once."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property, partial

from ..core.approximation import Condition, Goal
from ..core.converter import Converter
from ..core.initial_values import at_values
from ..core.natural.run import Samples
from ..core.transform import Transform
from ..errors import NondimError
from ..runtime.isolation import Deadline, TimeLimitError
from ..sbml.to_system.importer import Imported
from ..sbml.write.original_units import as_level_3
from ..sbml.write.writer import write_network
from ..sbml.xml.editing import with_values
from ..simulation.restarting import Plan
from ..simulation.runner import SimulationError
from ..simulation.samples import Setup, in_child, simulated
from ..simulation.sampling import RunTask
from ..simulation.tolerances import ORDINARY
from .measure import Roles
from .references import Frames, Reference, observe

TIME_FOR_A_DRAW = 0.25  # of that for all conditions. At some values an original chatters, or runs away


class MappedModel:
    """A model's text, and the transform that leads to it from the original."""

    def __init__(self, sbml: str, transform: Transform) -> None:
        self.sbml, self.transform = sbml, transform

    @cached_property
    def _converter(self) -> Converter:
        return Converter(self.transform)

    @cached_property
    def _plan(self) -> Plan:
        return Plan(self.sbml, self.transform.parameters | self.transform.starts, self.transform.substitutes)

    def sources(self, condition: Condition) -> Mapping[str, float]:
        """Return the transform's sources at a condition. Raise `NondimError` if that breaks an assumption."""
        known = self.transform.original_sources
        values = {name: value for name, value in condition.values.items() if name in known}
        return self._converter.sources(values) if values else self.transform.sources

    def setup(self, condition: Condition) -> Setup:
        """Return the model with all its free values set for a condition, or raise as `sources` does."""
        written, starts = self._plan.at(self.sources(condition))
        concentrations = dict(self._plan.model.concentrations)
        return Setup(with_values(self.sbml, dict(written), concentrations, {}) if written else self.sbml, starts)

    def as_written_or_at(self, condition: Condition) -> Setup:
        """Return the model at a condition; at the file's values, with the very numbers of its text."""
        return self.setup(condition) if condition.values else Setup(self.sbml)

    def course(self, reference: Reference, roles: Roles, deadline: Deadline) -> tuple[Frames, Samples]:
        """Return the frames at a reference's condition, and the course there in original units.

        Raise `SimulationError`, `TimeLimitError`, or `NondimError` if the condition breaks an assumption.
        """
        condition = reference.condition
        frames_of = partial(Frames.of, self.transform, self.sources(condition))
        frames, of_all = frames_of(reference.names), frames_of([*reference.names, *reference.further(roles)])
        sampling = reference.sampling_for(roles, frames.time_unit)
        return frames, of_all.mapped_back(simulated(self.as_written_or_at(condition), sampling, ORDINARY[1:], deadline))


def references_at(
    conditions: Iterable[Condition], original: Imported, task: RunTask, goal: Goal, deadline: Deadline
) -> Iterator[Reference]:
    """Yield the original's reference at each condition. `task` has the span of the run at the file's values.

    A draw gets that span too, and is passed over if the original cannot be run at it in time. A given condition
    gets as long a span as it needs, unless the user also gave that; if it cannot be run, raise `NondimError`.
    """
    model = MappedModel(write_network(as_level_3(original)), Transform.identity(original.system))
    for condition in conditions:
        own = task._replace(system=at_values(original.system, condition.values))
        if not condition.is_drawn and task.ending != "given":
            own = own._replace(until=None, at_least=task.until or 0.0)
        limit = deadline.within(TIME_FOR_A_DRAW * deadline.seconds) if condition.is_drawn else deadline
        try:
            yield in_child(limit, _observed, model.setup(condition), own, goal, condition)
        except TimeLimitError:
            deadline.limits()  # which raises, unless only this draw's time is over
        except SimulationError as error:
            if not condition.is_drawn:
                raise NondimError(
                    f"The original cannot be run at the condition {condition.name!r}: {error}. Correct that "
                    "condition, leave it out, or give a shorter span with until."
                ) from None


def _observed(setup: Setup, task: RunTask, goal: Goal, condition: Condition) -> Reference:
    return observe(setup.runner(), task, goal, condition)
