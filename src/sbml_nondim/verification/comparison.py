"""An original and its reduced model simulated side by side, at one set of values."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from ..core.expressions.floats import Floats, usable
from ..core.expressions.graph import TIME
from ..core.natural.inputs import EDGE, MOST_INPUTS, input_times
from ..core.natural.run import Samples
from ..core.natural.schedule import Schedule
from ..core.transform import Transform
from ..simulation.runner import Runner, SimulationError
from ..simulation.tolerances import PRECISE, Tolerances

ALLOWED = 1e-4  # of a variable's largest value
NOISE_MARGIN = 50  # times what the original differs from itself at two tolerances
OWN_NOISE = ALLOWED / 10  # an original that differs more from itself cannot show a difference of ALLOWED
LEAST_CONSISTENT = 0.95  # of its variables, for its run to be trusted. The others get an allowance for their noise
# In absolute tolerances of the fine run: what a variable near 0 may differ from itself, and from the reduced model.
OWN_NOISE_NEAR_ZERO, ALLOWED_NEAR_ZERO = 1e3, 1e4
HORIZON = 8765.4  # original time; not round, so that no sample falls on an event
SAMPLES = 80
MAX_EXTENSION = 1_000  # of the horizon, for a late input. A model with recurring events could not be run that far
SPAN_PER_FIRST_INPUT, SPAN_PER_LAST_INPUT = 1.2345, 8.7654  # the ends of runs that include an input, by its time
# A solver can cross a step that switches on a variable at 0 only if its absolute tolerance is well above rounding.
RESOLUTION_LOSS_AT_A_STEP = 1e4
AFTER_AN_INPUT = 8.7654e-7, 8.7654e-5, 8.7654e-3  # of its time: more samples, since a late response may be brief


class Overlay(NamedTuple):
    """The courses of the original and of the reduced model mapped back, with a column for each name."""

    names: list[str]
    times: Samples
    original: Samples
    restored: Samples


class Picture(NamedTuple):
    """What an overlay should show, and how the reduced model is best run for it."""

    end: float
    names: list[str]
    tolerances: Tolerances
    start: float = 0  # if it is later than 0, time is logarithmic
    floor: float | None = None  # for a logarithmic axis of values, the share of each peak at which it ends


class Difference(NamedTuple):
    """How far the reduced model, mapped back, is from the original."""

    excess: float  # the largest error, as a multiple of what is allowed
    error: float  # the same error, as a share of its variable's largest value
    where: str
    still: bool  # whether nothing moves in the original


class Comparison:
    """Two compiled models, and the scales and shifts between them at some original values.

    The methods raise `SimulationError` if either model cannot be run, or the original does not agree with itself.
    """

    def __init__(
        self,
        original: Runner,
        reduced: Runner,
        transform: Transform,
        sources: Mapping[str, float],
        columns: dict[str, str],
        schedule: Schedule,
    ) -> None:
        """Evaluate the mapping at `sources`. `columns` has the RoadRunner selection of each variable to compare."""
        at = Floats(sources)
        self.names, self.selections = list(columns), list(columns.values())
        self.time_unit = at(transform.frames[TIME].scale)
        self.horizon = HORIZON * min(max(1.0, self.time_unit / 100), 1e8)
        self.scales = np.array([at(transform.frames[name].scale) for name in self.names])
        self.shifts = np.array([at(transform.frames[name].shift) for name in self.names])
        starts = [abs(sources[name]) for name in self.names if usable(sources.get(name, 0))]
        self.resolution = 1e-16 * min(1.0, float(np.median(starts or [1.0])))
        self.original, self.reduced = original, reduced
        self.schedule = schedule._replace(values={**schedule.values, **sources})
        self.tolerances = PRECISE[0]
        self.longest_times: Samples | None = None  # of any run of the original, even one too noisy to compare finely

    def _run_original(self, times: Samples, looser: float = 1.0) -> Samples:
        """Return the original's course, at the fine tolerances or at ones that are so many times `looser`."""
        tolerances = (1e-10 * looser, self.resolution * looser**1.5)
        return np.array(self.original.run_stepwise(self.selections, times, tolerances))[:, 1:]

    def _run_reduced(self, times: Samples, tolerances: Tolerances) -> Samples:
        """Return the reduced model's course at some original times, in original units."""
        return self.map_back(self.reduced.run_stepwise(self.selections, times / self.time_unit, tolerances))

    def map_back(self, rows: Any) -> Samples:
        """Return the reduced model's `rows`, which start with time, as the variables in original units."""
        with np.errstate(all="ignore"):
            return np.array(rows)[:, 1:] * self.scales + self.shifts

    def _horizons(self, longest: float | None) -> Iterator[Samples]:
        """Yield the sample times of ever shorter runs.

        Without `longest`, the first goes on past the last input. Another ends soon after the first input.
        """
        usual = end = longest or self.horizon
        shortest, ends = min(end / 2, 1e-4 * min(1.0, max(self.time_unit, 1e-8))), []
        while end > shortest:
            ends.append(end)
            end /= 10 if end < 1000 else 100
        if inputs := self._list_inputs():
            if not longest and max(inputs) > usual:
                ends.append(SPAN_PER_LAST_INPUT * max(inputs))
            if not longest or SPAN_PER_FIRST_INPUT * min(inputs) < longest:
                ends.append(min(SPAN_PER_FIRST_INPUT * min(inputs), max(ends)))
        for end in sorted(set(ends), reverse=True):
            times = np.append(0, np.geomspace(min(end * 1e-6, usual * 1e-6, self.time_unit / 10), end, SAMPLES))
            after = np.outer(input_times(self.schedule, times, {}), np.add(1, AFTER_AN_INPUT))
            yield np.union1d(times, after[after < end]) * (1 - EDGE)  # rounding would decide a dose at the very end

    def _list_inputs(self) -> list[float]:
        """Return the times of the inputs that a run could reach: those that formulas name, and first periods."""
        named = self.schedule.along(self.schedule.inputs, {}, 1).ravel().tolist()
        return [time for time in (*named, *self.schedule.periods) if 0 < time < MAX_EXTENSION * self.horizon]

    def _set_expected(self, fine: Samples, rough: Samples) -> None:
        """Set the expected course and the allowed errors from two runs of the original, or raise if they disagree."""
        if self.longest_times is None:
            self.longest_times = self.times
        known = np.isfinite(rough) & np.isfinite(fine)
        rough, fine = np.where(known, rough, 0), np.where(known, fine, 0)
        largest, noise = np.abs(fine).max(axis=0), np.abs(fine - rough).max(axis=0)
        consistent = noise <= OWN_NOISE * largest + OWN_NOISE_NEAR_ZERO * self.resolution
        if self.names and not known[1:].any():
            raise SimulationError("the original gives no finite value")
        if consistent.sum() < LEAST_CONSISTENT * len(consistent):
            raise SimulationError("the original does not agree with itself at two tolerances")
        allowed = ALLOWED * largest + NOISE_MARGIN * noise + ALLOWED_NEAR_ZERO * self.resolution
        self.expected, self.allowed = fine, np.where(known, allowed, np.inf)

    def difference(self, longest: float | None = None) -> Difference:
        """Return the difference over the longest run of the original that can be trusted. Both models run at once."""
        finest = self.resolution
        resolutions = (finest, finest * RESOLUTION_LOSS_AT_A_STEP) if self.schedule.switches else (finest,)
        for times in self._horizons(longest):
            self.times = times
            with ThreadPoolExecutor(1) as beside:
                first = beside.submit(self._run_reduced, self.times, PRECISE[0])
                for resolution in resolutions:
                    self.resolution = resolution
                    try:
                        self._set_reference(first)
                    except SimulationError as error:
                        problem = error
                    else:
                        wait([first])
                        return self._smallest_difference(first)
        raise problem

    def _set_reference(self, reduced: Future[Samples]) -> None:
        """Run the original, and set the expected course and the allowed errors.

        One run suffices if the reduced model agrees with it, with no allowance for noise. Otherwise it takes two runs,
        at a fine and a rough tolerance, whose difference gives that allowance.
        """

        def suffices(run: Samples) -> bool:
            """Take one run as the expected course, and tell whether the reduced model agrees with it."""
            self._set_expected(run, run)
            return not reduced.exception() and self._measure(reduced.result()).excess <= 1

        try:
            fine = self._run_original(self.times)
        except SimulationError:
            if not suffices(self._run_original(self.times, looser=100)):
                raise
        else:
            if not suffices(fine):
                self._set_expected(fine, self._run_original(self.times, looser=100))

    def _smallest_difference(self, first: Future[Samples]) -> Difference:
        """Return the smallest difference over the reduced model's tolerances, since a true error shows with all.

        `first` is the run at the first of them. The others are tried only until the models agree.
        """
        results, problem = [], None
        for place, tolerances in enumerate(PRECISE):
            try:
                restored = self._run_reduced(self.times, tolerances) if place else first.result()
            except SimulationError as error:
                problem = error
                continue
            difference = self._measure(restored)
            results.append((difference, tolerances))
            if difference.excess <= 1:
                break
        if not results:
            raise SimulationError(f"the original runs, but the reduced model does not: {problem}")
        best, self.tolerances = min(results)
        return best

    def _measure(self, restored: Samples) -> Difference:
        """Return the difference between a course in original units and the expected one."""
        if not self.names:
            return Difference(0.0, 0.0, "nothing changes over time", True)
        errors = np.where(np.isfinite(self.allowed), np.nan_to_num(np.abs(restored - self.expected), nan=np.inf), 0)
        excess = errors / self.allowed
        relative = errors / (np.abs(self.expected).max(axis=0) + 1e4 * self.resolution / ALLOWED)
        row, column = np.unravel_index((excess if excess.max() > 1 else relative).argmax(), errors.shape)
        where = (
            f"{self.names[column]} at time {self.times[row]:.4g} is {restored[row, column]:.8g} "
            f"against {self.expected[row, column]:.8g}"
        )
        return Difference(float(excess.max()), float(relative[row, column]), where, not self._moves().any())

    def _moves(self) -> Any:
        """Return, for each variable, whether it changes by more than the allowed error in the original."""
        return np.ptp(self.expected, axis=0) > ALLOWED * np.abs(self.expected).max(axis=0)

    def next_input(self) -> float | None:
        """Return the first time after the compared run at which the original has an input, if it names one."""
        schedule, end = self.schedule, self.times[-1]
        named = schedule.along(schedule.inputs, {}, 1).ravel().tolist()
        repeated = input_times(schedule, np.geomspace(end, MOST_INPUTS * end, SAMPLES), {})
        return min((time for time in (*named, *repeated) if time > end), default=None)

    def is_before_inputs(self) -> bool:
        """Tell whether the original has inputs, and the compared run ends before the first."""
        return bool(self.times[-1] < min(self._list_inputs(), default=0))

    def picture(self) -> Picture:
        """Return what to plot: the variables that move, until some time after most have covered their range.

        `difference` has to be called first.
        """
        covered = np.maximum.accumulate(self.expected) - np.minimum.accumulate(self.expected)
        moves = self._moves()
        if not moves.any():
            return Picture(float(self.times[-1]), list(self.names), self.tolerances)
        reached = self.times[(covered >= 0.8 * covered[-1]).argmax(axis=0)][moves]
        end = min(self.times[-1], 5 * np.median(reached))
        return Picture(float(end), list(compress(self.names, moves)), self.tolerances)

    def overlay(self, picture: Picture) -> Overlay:
        """Return the courses of both models, at times that are evenly spaced on the picture's axis."""
        times = np.linspace(0, picture.end, 400)
        if picture.start:
            times[1:] = np.geomspace(picture.start, picture.end, len(times) - 1)
        shown = [self.names.index(name) for name in picture.names]
        first = 1 if picture.start else 0  # a logarithmic axis has no time 0
        try:
            original = self._run_original(times)
        except SimulationError:  # a picture needs fewer digits
            original = self._run_original(times, looser=1_000)
        restored = self._run_reduced(times, picture.tolerances)
        return Overlay(picture.names, times[first:], original[first:, shown], restored[first:, shown])
