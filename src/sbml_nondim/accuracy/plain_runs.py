"""Whether a written model runs as a user would run it: at evenly spaced times and libRoadRunner's own settings."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache

import numpy as np

from ..core.expressions.floats import Floats
from ..core.expressions.graph import TIME
from ..core.natural.run import Run
from ..core.transform import Transform
from ..runtime.isolation import Deadline, TimeLimitError
from ..simulation.original import Original
from ..simulation.runner import Runner, SimulationError
from ..simulation.samples import Setup, in_child
from ..simulation.sampling import RunTask
from ..simulation.tolerances import DEFAULT, Tolerances
from ..sources.load import Source

type Attempts = Sequence[tuple[float, Tolerances]]  # each with the original time to run to
SAMPLES = 101
SPANS = 1, 10, 100  # for which it is tried. The last only if the original comes to rest, since that costs little
SECONDS = 10  # after which nothing is said


def list_end_times(run: Run) -> list[float]:
    """Return the original times up to which a model is tried, given the `run` of its original."""
    return [float(run.times[-1]) * spans for spans in (SPANS if run.rest else SPANS[:-1])]


def plain_run_warnings(sbml: str, transform: Transform, task: RunTask, run: Run, seconds: float) -> Iterator[str]:
    """Yield a warning if a plain run of an approximation fails where the original's does not."""
    attempts = [(end, DEFAULT) for end in list_end_times(run)]
    unit = Floats(transform.sources)(transform.frames[TIME].scale)
    with suppress(TimeLimitError, SimulationError):
        if end := first_failure(sbml, unit, within(task, transform), attempts, Deadline(min(seconds, SECONDS))):
            yield (
                f"A plain simulate() of this model up to reduced time {end / unit:.3g} fails, though the original runs "
                f"up to that time, {end:.3g}. Use a shorter time, more samples or other tolerances."
            )


def within(task: RunTask, transform: Transform) -> RunTask:
    """Return a task that records only the variables which a reduced model still has."""
    return task._replace(selections={name: key for name, key in task.selections.items() if name in transform.frames})


def first_failure(
    sbml: str, time_unit: float, task: RunTask, attempts: Attempts, deadline: Deadline,
    parameters: Mapping[str, float] | None = None,
) -> float | None:  # fmt: skip
    """Return the first original time up to which, at its tolerances, only the original runs."""
    columns = [column for name, column in task.selections.items() if name in task.system.rates]
    return in_child(deadline, _first_failure, sbml, time_unit, task.source, columns, attempts, parameters)


def _first_failure(
    sbml: str, time_unit: float, source: Source, columns: list[str], attempts: Attempts,
    parameters: Mapping[str, float] | None,
) -> float | None:  # fmt: skip
    original = cache(lambda: Original(source).runner())

    def runs(
        runner: Callable[[], Runner], end: float, tolerances: Tolerances, values: Mapping[str, float] | None
    ) -> bool:
        try:
            course = runner().run(columns, np.linspace(0, end, SAMPLES), tolerances, parameters=values)
        except SimulationError:
            return False
        return bool(np.isfinite(np.asarray(course)).all())

    for end, tolerances in attempts:
        if not runs(Setup(sbml).runner, end / time_unit, tolerances, parameters):
            return end if runs(original, end, tolerances, None) else None
    return None
