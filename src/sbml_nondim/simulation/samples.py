"""A model's course at the samples of the measure, from a child process that keeps the model compiled."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..core.natural.inputs import EDGE
from ..core.natural.run import Samples
from ..runtime.isolation import Deadline, StoppedError, TimeLimitError, isolated
from ..sbml.xml.document import parse
from ..sbml.xml.editing import without_labels
from .original import locating
from .runner import MOST_STEPS, Runner, SimulationError
from .tolerances import Tolerances

PER_DECADE, DENSE = 699 / 7, 3_999 / 7  # samples; the second for a run with spikes
INPUTS_AT_FULL_DENSITY = 12  # more of them share the samples that so many would get
# Decades from the first sample of a phase to its end: at the start, after an input, and the most.
DEPTH, DEPTH_AFTER_AN_INPUT, GREATEST_DEPTH = 7, 4, 15


class Grid:
    """Sample times in `phases`, from the start or an input to the next input.

    Each phase has a sample at its origin, and then samples that are evenly spaced in the logarithm of the time `since`.
    With `steps`, a sample has three rows: its value, and the least and the greatest of the solver's steps up to it.
    """

    def __init__(self, edges: Sequence[float], depths: Sequence[float], density: float, steps: bool = False) -> None:
        self._edges, self._depths, self._density, self.steps = edges, depths, density, steps
        self.origins, self.end = np.array(edges[:-1]), edges[-1]
        parts, self._ratios = [], []
        for origin, stop, depth in zip(edges, edges[1:], depths):
            length = stop * (1 - EDGE) - origin  # so that rounding does not decide whether a dose at `stop` is given
            first = min(max(length * 10.0**-depth, 10 * EDGE * origin), length / 2)
            share = min(1.0, INPUTS_AT_FULL_DENSITY / (len(depths) - 1)) if origin else 1.0
            count = 1 + max(1, round(share * density * math.log10(length / first)))
            parts.append(np.append(EDGE * origin, np.geomspace(first, length, count)).repeat(3 if steps else 1))
            self._ratios.append(math.log(length / first) / (count - 1))
        stops = np.cumsum([len(part) for part in parts]).tolist()
        self.phases = [slice(start, stop) for start, stop in zip((0, *stops), stops)]
        self.since = np.concatenate(parts)
        self.times = np.concatenate([origin + part for origin, part in zip(edges, parts)])

    @staticmethod
    def spanning(end: float, inputs: Sequence[float]) -> Grid:
        return Grid((0.0, *inputs, end), (DEPTH, *[DEPTH_AFTER_AN_INPUT] * len(inputs)), PER_DECADE)

    def starting_earlier(self, phases: Samples) -> Grid:
        """Return the grid with earlier samples in some phases; itself if there is no room for any."""
        depths = [min(GREATEST_DEPTH, depth + 4 * earlier) for depth, earlier in zip(self._depths, phases.tolist())]
        deeper = Grid(self._edges, depths, self._density)
        return deeper if len(deeper.times) > len(self.times) else self

    def denser(self) -> Grid:
        return self if self._density == DENSE else Grid(self._edges, self._depths, DENSE)

    def with_steps(self) -> Grid:
        return Grid(self._edges, self._depths, self._density, steps=True)

    def after_first_moments(self) -> Samples:
        """Return, for each row, whether it is past the first 1e-7 of its phase, or after an input the first 1e-4."""
        depths = (DEPTH_AFTER_AN_INPUT if origin else DEPTH for origin in self.origins)
        since = (self.since[rows] for rows in self.phases)
        return np.concatenate(
            [times >= (1 - 2 * EDGE) * 10.0**-depth * times[-1] for times, depth in zip(since, depths)]
        )

    def reaches(self, allowance: float) -> tuple[int, ...]:
        """Return, for each phase, how many rows lie within a fraction of a sample's time."""
        samples = (int(math.log1p(allowance) / ratio) for ratio in self._ratios)
        return tuple(max(0, 3 * count - 1) if self.steps else count for count in samples)


class Sampling(NamedTuple):
    """What to record of a run. Its times are the original's, of which `time_unit` make one of the model's."""

    columns: tuple[str, ...]
    grid: Grid
    interval: float
    time_unit: float = 1.0

    def course(
        self, runner: Runner, attempts: Iterable[Tolerances], parameters: Mapping[str, float] | None = None,
        most_steps: int = MOST_STEPS,
    ) -> Samples:  # fmt: skip
        """Return a row for each of the grid's, with the first tolerances that work, or raise `SimulationError`."""
        times, interval = (
            self.grid.times[:: 3 if self.grid.steps else 1] / self.time_unit,
            self.interval / self.time_unit,
        )
        for tolerances in attempts:
            try:
                course = np.array(runner.run(self.columns, times, tolerances, interval, parameters, most_steps))[:, 1:]
                if not self.grid.steps:
                    return course
                steps = runner.steps(self.columns, times[-1], tolerances, interval, parameters)
                return self._with_extremes(course, times, steps)
            except SimulationError as error:
                problem = error
        raise problem

    def _with_extremes(self, course: Samples, times: Samples, steps: Samples) -> Samples:
        """Return a course with two more rows for each sample: the extremes of the steps since the sample before."""
        samples = np.searchsorted(times, steps[:, 0]).clip(max=len(times) - 1)
        origins = np.array([rows.start // 3 for rows in self.grid.phases])
        kept = ~np.isin(samples, origins)  # a step beside an input could be on either side of it
        samples, firsts = np.unique(samples[kept], return_index=True)
        rows = course[:, None].repeat(3, axis=1)
        rows[samples, 1] = np.fmin(course[samples], np.fmin.reduceat(steps[kept, 1:], firsts))
        rows[samples, 2] = np.fmax(course[samples], np.fmax.reduceat(steps[kept, 1:], firsts))
        return rows.reshape(-1, course.shape[1])


class Setup(NamedTuple):
    """A model, and any values to start it from, by keys such as `init(S)`. Other values need no new compilation."""

    sbml: str
    starts: Mapping[str, float] = {}

    def runner(self) -> Runner:
        """Return the runner, which a child process keeps for the next call."""
        runner = _compiled(self.sbml, tuple(self.starts))  # an instance keeps a value that a later run does not set
        runner.start_from(self.starts)
        return runner


def simulated(
    model: Setup, sampling: Sampling, attempts: Sequence[Tolerances], deadline: Deadline,
    parameters: Mapping[str, float] | None = None, most_steps: int = MOST_STEPS,
) -> Samples:  # fmt: skip
    """Return a model's course with some parameters changed. Raise `SimulationError` or `TimeLimitError`."""
    return in_child(deadline, _course, model, sampling, attempts, parameters, most_steps)


def in_child[T](deadline: Deadline, function: Callable[..., T], *args: Any) -> T:
    """Return the result of a simulation in a child process. Raise `SimulationError` or `TimeLimitError`."""
    try:
        found = isolated(deadline.limits(), _result_or_failure, function, *args)
    except TimeLimitError:
        raise
    except StoppedError as error:
        raise SimulationError(f"the simulation {error}") from None
    if isinstance(found, SimulationError):
        raise found
    return found


def _result_or_failure[T](function: Callable[..., T], *args: Any) -> T | SimulationError:
    try:
        return function(*args)
    except SimulationError as error:
        return error


@lru_cache(maxsize=2)
def _compiled(sbml: str, keys: tuple[str, ...]) -> Runner:
    return locating(without_labels(parse(sbml)))


def _course(model: Setup, sampling: Sampling, *settings: Any) -> Samples:
    return sampling.course(model.runner(), *settings)
