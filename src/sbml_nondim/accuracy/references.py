"""The runs of an original against which changed models are measured, one for each condition."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import compress
from typing import NamedTuple

import numpy as np

from ..core.approximation import Condition, Goal
from ..core.expressions.floats import Floats
from ..core.expressions.graph import TIME
from ..core.natural.rounding import lost_in_rounding
from ..core.natural.run import Run, Samples
from ..core.system import System
from ..core.transform import Transform
from ..simulation.runner import Runner, SimulationError
from ..simulation.samples import Grid, Sampling
from ..simulation.sampling import RunTask, sampled
from .measure import MOVES, Measure, Roles, bounds, envelope

NOISE = 1e-9  # of a variable's unit
NOISE_OF_A_FLOOR = 1e-4  # the most, as a share of the value down to which a relative error is measured
LEAP = 0.15  # of its range. If a variable moves so far between two samples, a spike could lie between others
HIDDEN = 0.02  # of its range. If the solver's steps go so far beyond the samples, they are compared too
MOST_REFINEMENTS = 4
OVERDRAWN = 0.025  # of its size. A variable that the original keeps above minus this may go twice as far below 0
STILL_FALLS = 0.95  # what the last fifth of a span at most leaves of a variable that is in its tail
MOST_DOUBLINGS = 8  # of a span, to follow a tail down to where a relative error ends


class Frames(NamedTuple):
    """The coordinates of a reduced model: original = scale × reduced + shift, for each column of a reference."""

    time_unit: float
    scales: Samples
    shifts: Samples

    @staticmethod
    def of(transform: Transform, sources: Mapping[str, float], names: Sequence[str]) -> Frames:
        at = Floats(sources)
        scales, shifts = np.array([list(map(at, transform.frames[name])) for name in names]).reshape(-1, 2).T
        return Frames(at(transform.frames[TIME].scale), scales, shifts)

    def mapped_back(self, course: Samples) -> Samples:
        """Return a course in original units, stored by column, which makes the measure much quicker.

        Any further columns stay as they are.
        """
        mapped, count = np.array(course, order="F"), len(self.scales)
        mapped[..., :count] = mapped[..., :count] * self.scales + self.shifts
        return mapped


class Reference:
    """One run of an original, on a grid that follows it. All times and values are in the original's units.

    Args:
        simulate: gives the course for a sampling.
        system: the original.
        frames: if `simulate` runs an exact reduction in place of the original, its coordinates.

    Attributes:
        names, sampling, measure: of the variables that are judged.
        of_all, moving: the measure of all variables, judged or not; and those that move.
    """

    sampling: Sampling
    measure: Measure
    _course: Samples

    def __init__(
        self, simulate: Callable[[Sampling], Samples], columns: Mapping[str, str], run: Run, system: System,
        frames: Frames | None = None,
    ) -> None:  # fmt: skip
        self.names, self.run, self.until = list(columns), run, float(run.times[-1])
        self.frames = frames or Frames(1.0, np.ones(len(columns)), np.zeros(len(columns)))
        self.condition, self._is_reduced = Condition(), frames is not None
        self._columns, self._goal = columns, Goal()
        grid = Grid.spanning(self.until, run.inputs)
        for _ in range(MOST_REFINEMENTS):
            self._take(Sampling(tuple(columns.values()), grid, run.interval, self.frames.time_unit), simulate, system)
            if (grid := self._refined(system)) is self.sampling.grid:
                break
        if run.events or self._is_coarse():
            self._try_steps(simulate, system)
        self.of_all = self.measure
        self.moving = list(compress(self.names, self.measure.moves))
        self.typical_size = 1.0 if frames else _typical(self.measure.sizes)  # of a variable of the model that is run

    def aim_at(self, goal: Goal) -> None:
        """Judge only the goal's observables from now on, if it has any, and by its kind of error."""
        self._goal = goal
        if goal.observables:
            judged = self.measure.mask(goal.observables)
            self.names, self._course = list(compress(self.names, judged)), np.asfortranarray(self._course[:, judged])
            self.sampling = self.sampling._replace(columns=tuple(compress(self.sampling.columns, judged)))
            self.frames = Frames(self.frames.time_unit, self.frames.scales[judged], self.frames.shifts[judged])
        if not goal.is_plain:
            self.measure = self.measure_in(None)

    def sampling_for(self, roles: Roles, time_unit: float) -> Sampling:
        """Return what the measure needs of a changed model's run."""
        columns = (self._columns.get(name, name) for name in self.further(roles))
        return self.sampling._replace(columns=(*self.sampling.columns, *columns), time_unit=time_unit)

    def further(self, roles: Roles) -> list[str]:
        """Return the variables that follow the judged ones in a changed model's course, unless those have them."""
        return sorted(roles.left) if self._goal.observables or self.has_pools(roles) else []

    def has_pools(self, roles: Roles) -> bool:
        """Tell whether a changed model integrates variables that the original lacks."""
        return bool(self._goal.pool) and not roles.left <= self._columns.keys()

    def overdrawn(self, course: Samples, roles: Roles) -> tuple[str, ...]:
        """Return the `further` variables that a course takes well below 0, though the original does not.

        They may be far off. But a model in which an amount runs into debt means nothing, and is often about to blow up.
        """
        whole, further = self.of_all, self.further(roles)
        lowest = dict(zip(further, course[:, len(self.names) :].min(axis=0)))
        floors = zip(whole.names, whole.low, OVERDRAWN * whole.sizes + whole.noise)
        return tuple(
            name for name, low, room in floors if name in lowest and low > -room and not lowest[name] > -2 * room
        )

    def _take(self, sampling: Sampling, simulate: Callable[[Sampling], Samples], system: System) -> None:
        """Run the original, and leave out each value of a rule that is missing, or that the solver's error decides."""
        course = self.frames.mapped_back(simulate(sampling))
        self.sampling, self._course = sampling, np.where(np.isfinite(course), course, np.nan)
        values = {**system.constants, TIME: sampling.grid.times, **dict(zip(self.names, course.T))}
        for name, is_lost in lost_in_rounding(system, values, len(course), self.run.cancelling).items():
            self._course[is_lost, self.names.index(name)] = np.nan
        self.measure = self.measure_in(self.frames if self._is_reduced else None, exact=True)

    def measure_in(self, frames: Frames | None, exact: bool = False) -> Measure:
        """Return the measure. With a reduced model's frames it holds in those too, where a scale magnifies rounding.

        In an `exact` model only rounding differs, so there the noise is that of its own coordinates.
        """
        sizes, grid = np.nan_to_num(bounds(abs(self._course))[1]), self.sampling.grid
        units = np.where(sizes > 0, sizes, 1e-6 * _typical(sizes))
        if frames:
            units = frames.scales if exact else np.minimum(units, frames.scales)
        least = np.array([self.run.cancelling.get(name, 0) for name in self.names])
        # A long span is for a slow phase, in which a variable that collapses at once would go untested.
        afresh = self.run.ending != "given" or not self._goal.is_plain
        shifts = frames.shifts if frames else 0.0
        noise = min(NOISE, NOISE_OF_A_FLOOR * (self._goal.relative or 1)) * units
        kind = self._goal.relative, bool(self._goal.observables)
        return Measure(self.names, grid, self._course, noise, least, shifts, self.run.events, afresh, *kind)

    def _moves(self, rows: Samples) -> Samples:
        """Return how far each variable moves from each of some rows to the next row, in its ranges."""
        return (abs(self._course[rows + 1] - self._course[rows]) - self.measure.noise) / self.measure.ranges

    def _is_coarse(self) -> bool:
        rows = np.concatenate([np.arange(phase.start + 1, phase.stop - 1) for phase in self.sampling.grid.phases])
        return bool((self._moves(rows) > LEAP).any())

    def _refined(self, system: System) -> Grid:
        """Return a grid that starts earlier where a variable moves before the first sample, or a denser one."""
        grid = self.sampling.grid
        at_once = self._moves(np.array([rows.start for rows in grid.phases]))[:, self.measure.mask(system.rates)]
        deeper = grid.starting_earlier(np.asarray((at_once > MOVES).any(axis=1)))
        return grid.denser() if deeper is grid and self._is_coarse() else deeper

    def _try_steps(self, simulate: Callable[[Sampling], Samples], system: System) -> None:
        """Take in the extremes of the solver's own steps, if those show what the samples miss."""
        plain = self.sampling, self._course, self.measure
        low, high = (bound.repeat(3, axis=0) for bound in envelope(self._course, 1))
        room = HIDDEN * self.measure.ranges + self.measure.noise
        with suppress(SimulationError):
            self._take(self.sampling._replace(grid=self.sampling.grid.denser().with_steps()), simulate, system)
            rows = np.searchsorted(plain[0].grid.times.repeat(3), self.sampling.grid.times).clip(max=len(low) - 1)
            if ((self._course > high[rows] + room) | (self._course < low[rows] - room)).any():
                return
        self.sampling, self._course, self.measure = plain


def _typical(sizes: Samples) -> float:
    return float(np.median(sizes[sizes > 0])) if sizes.any() else 1.0


def _in_a_tail(run: Run, goal: Goal) -> bool:
    """Tell whether a judged variable has settled on a linear axis, but still falls on a logarithmic one."""
    earlier = np.searchsorted(run.times, 0.8 * run.times[-1])
    sizes = (abs(course) for name, course in run.values.items() if name in (goal.observables or run.values))
    floor, has_settled = goal.relative or 1, run.ending in ("settles", "inputs")
    return has_settled and any(floor * x.max() < x[-1] < min(0.5 * x.max(), STILL_FALLS * x[earlier]) for x in sizes)


def observe(runner: Runner, task: RunTask, goal: Goal, condition: Condition | None = None) -> Reference:
    """Run an original, and return its reference. Raise `SimulationError` if that cannot be done."""
    if not isinstance(run := sampled(runner, task), Run):
        raise SimulationError(run.cause)
    for _ in range(MOST_DOUBLINGS if goal.relative and not task.until else 0):
        longer = _in_a_tail(run, goal) and sampled(runner, task._replace(at_least=2 * run.times[-1]))
        if not (isinstance(longer, Run) and longer.times[-1] > run.times[-1]):
            break
        run = longer
    if lost := [n for n in task.system.rates if n in run.values and not np.isfinite(run.values[n]).all()]:
        raise SimulationError(f"{lost[0]} has no finite value in the original's run")
    reference = Reference(lambda sampling: sampling.course(runner, task.attempts), task.selections, run, task.system)
    reference.condition = condition or Condition()
    reference.aim_at(goal)
    return reference
