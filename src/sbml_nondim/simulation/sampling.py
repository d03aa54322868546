"""The one run of an original, from which natural scales are chosen and which sets the span of every test."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from ..core.expressions.floats import usable
from ..core.expressions.graph import TIME
from ..core.findings import STILL, Ending, Failure
from ..core.natural.inputs import input_times
from ..core.natural.rounding import cancelling_rules, lost_in_rounding
from ..core.natural.run import Run, Samples
from ..core.natural.schedule import schedule_of
from ..core.system import System
from ..errors import NondimError
from ..runtime.extras import require_installed
from ..runtime.isolation import Limits, StoppedError, TimeLimitError, started
from ..sbml.read.reader import read_network
from ..sbml.to_system.importer import Imported, import_network
from ..sources.load import Source
from .original import Original
from .runner import Runner, SimulationError, selections_for
from .span.drift import drift_after
from .span.later import Future
from .span.settling import SPAN_PER_SETTLING_TIME, Columns, Span, find_span
from .tolerances import ORDINARY, Tolerances

EVEN, EARLY = 1000, 120  # samples at even steps; and on a logarithmic scale, for the fast start
MISSED = 0.1  # of its range. If the solver's steps take a variable so far beyond the samples, they become samples
MOST_ADDED = 3_000  # steps that do
STEPS_IN_A_PERIOD = 8  # of an input, at least, so that none is stepped over
SECONDS = 30  # for everything, unless the caller has a limit of its own


class RunTask(NamedTuple):
    """What a child process needs for the run."""

    source: Source
    system: System
    selections: dict[str, str]
    until: float | None
    ending: Ending = "given"  # the reason for `until`
    at_least: float = 0.0  # the shortest span to choose, if there is no `until` and the solution lasts that long

    @property
    def attempts(self) -> tuple[Tolerances, ...]:
        """The tolerances to try. The first have an absolute one that suits the size of the initial values."""
        starts = [abs(value) for value in self.system.variables.values() if usable(value)]
        return (1e-7, 1e-15 * min(1.0, float(np.median(starts or [1.0])))), *ORDINARY


def task_for(source: Source, original: Imported, until: float | None) -> RunTask:
    """Return the task of running a model and recording all its variables."""
    return RunTask(source, original.system, selections_for(original.network, original.system.variables), until)


@contextmanager
def sampling(source: Source, until: float | None, seconds: float | None = None) -> Iterator[Callable[[System], Run]]:
    """Begin a run of the model in a second process, so that this one can go on meanwhile.

    Yield a function that waits for the run and returns it. If the run fails or passes the time limit, the function
    returns the initial values of the system that it is given, and the reason.
    """
    seconds = seconds or SECONDS
    with ExitStack() as stack:
        try:
            require_installed("roadrunner", "Simulating")
            result = stack.enter_context(started(Limits(seconds), _run, source, until))
        except NondimError as error:
            result = partial(_not_installed, error)

        @cache
        def finished() -> Run | Failure:
            try:
                return result()
            except TimeLimitError:
                advice = "Give a shorter span with until, or a longer timeout"
                return Failure("timeout", f"the run passed its limit of {seconds:g} s. {advice}")
            except StoppedError as error:
                return Failure("integration", f"the simulation {error}")
            except NondimError as error:
                return _not_installed(error)

        def run_of(system: System) -> Run:
            run = finished()
            return unsimulated(system, run) if isinstance(run, Failure) else run

        yield run_of


def _not_installed(error: NondimError) -> Failure:
    """Return the failure for a missing simulator, with the error's message as the end of a sentence."""
    message = str(error)
    return Failure("not installed", message[0].lower() + message[1:])


def unsimulated(system: System, failure: Failure) -> Run:
    """Return a run that has only the initial values, and the reason."""
    return Run(np.zeros(1), {name: np.array([value]) for name, value in system.variables.items()}, failure)


def _run(source: Source, until: float | None) -> Run | Failure:
    """Return the run, or why there is none. This is called in the child process."""
    with ThreadPoolExecutor(1) as beside:  # libRoadRunner releases the interpreter lock while it compiles
        compiling = beside.submit(Original(source).locating_runner)
        imported = import_network(read_network(source.text, source.externals, validate=False))
        task = task_for(source, imported, until)
    try:
        return sampled(compiling.result(), task)
    except SimulationError as error:
        return Failure("not loaded", f"libRoadRunner cannot run the model ({error})")


def sampled(runner: Runner, task: RunTask) -> Run | Failure:
    """Return the run of a loaded original, or why there is none."""
    try:
        with np.errstate(all="ignore"):
            return _Sampler(runner, task).run()
    except SimulationError as error:
        return Failure("integration", str(error))


class _Sampler:
    """The steps that lead to a run. Each raises `SimulationError` with a clause that says what failed."""

    def __init__(self, runner: Runner, task: RunTask) -> None:
        self.runner, self.task, self.system, self.schedule = runner, task, task.system, schedule_of(task.system)
        self.columns, self.attempts = Columns(task.selections, task.system), task.attempts
        self.driving = self.columns.read.intersection(self.system.rates).difference(self.system.clocks)

    def run(self) -> Run:
        """Return the run over the user's span, or over one that is found here."""
        if self.task.until:
            return self._with_steps(self._over(Span(self.task.until, self.task.ending)))
        run = self._over(self._span(self.columns))
        if noise := self._noisy_rules(run):
            others = {name: column for name, column in self.task.selections.items() if name not in noise}
            run = self._over(self._span(Columns(others, self.system)))
        if run.ending != "ends" and self.system.rates.keys() & run.values:
            run = self._with_drift(run if self.schedule.periods else self._looking_on(run))
        return self._with_steps(run)

    def _noisy_rules(self, run: Run) -> set[str]:
        """Return the rules that only the solver's error moves, or does once the run is well under way."""
        values: dict[str, Any] = {**self.system.constants, TIME: run.times, **run.values}
        is_late = run.times > run.times[-1] / SPAN_PER_SETTLING_TIME
        unknown = lost_in_rounding(self.system, values, len(run.times), run.cancelling)
        moved = (name for name in run.cancelling if np.ptp(values[name]) > STILL * abs(values[name]).max())
        return {*moved, *(name for name, is_lost in unknown.items() if is_lost[is_late].any())}

    def _span(self, columns: Columns) -> Span:
        try:
            span = find_span(self.runner, columns, self.schedule, self.attempts)
        except SimulationError as error:
            raise SimulationError(f"libRoadRunner cannot run the model ({error})") from None
        return span if span.ending == "ends" else Span(max(span.end, self.task.at_least), span.ending)

    def _over(self, span: Span, or_shorter: bool = True) -> Run:
        """Return the run over a span, or over a part of it if the solver fails. The runner is then at its end."""
        parts = (0.5, 0.1) if or_shorter and not self.task.until else ()
        for end, ending in (span, *(Span(span.end * part, "ends") for part in parts)):
            end = self.task.until or float(f"{end:.3g}")
            first = min(end * 1e-7, self.schedule.typical_time)  # or a peak at the start would be missed
            times = np.union1d(np.linspace(0, end, EVEN), np.geomspace(first, end / 20, EARLY))
            interval = self.schedule.shortest_interval()
            for place, tolerances in enumerate(self.attempts):
                try:
                    course = np.array(self.runner.run(self.columns.selections, times, tolerances, interval))
                except SimulationError as error:
                    problem = error
                    continue
                self.working, values = self.attempts[place:], dict(zip(self.columns.names, course.T[1:]))
                cancelling = cancelling_rules(self.system, {**self.system.constants, TIME: times, **values}, len(times))
                return Run(times, values, None, ending, interval, cancelling=cancelling)
        raise SimulationError(f"libRoadRunner cannot run the model up to time {end:g} ({problem})")

    def _looking_on(self, run: Run) -> Run:
        """Return the run with what comes after it. A span that seemed settled takes in what belongs to it."""
        states = {name: column for name, column in self.task.selections.items() if name not in self.system.definitions}
        future = Future(self.runner, run, states, self.system.rates, self.driving, self.working)
        if run.ending in ("settles", "inputs") and (end := future.span()) > run.times[-1]:
            with suppress(SimulationError):
                run = self._over(Span(end, "settles"), or_shorter=False)
        endless = None if run.ending == "grows" else future.endless()
        later, drifting = future.later(run.times[-1]) or endless, endless.variables if endless else ()
        return run._replace(later=later, drifting=drifting, rest=future.rest(run.times[-1]))

    def _with_drift(self, run: Run) -> Run:
        """Return a run with any drift under an oscillation that goes on, and so has kept us from looking further."""
        if run.later or run.rest or run.ending == "grows":
            return run
        columns = {name: column for name, column in self.task.selections.items() if name in self.driving}
        longest_step = min(self.schedule.periods, default=np.inf) / STEPS_IN_A_PERIOD
        later = drift_after(self.runner, run, columns, self.working[0], longest_step)
        return run._replace(later=later, drifting=later.variables) if later else run

    def _with_steps(self, run: Run) -> Run:
        """Return a run with the times of its inputs and events, and with more samples if it has missed a response."""
        times, values, events = run.times, run.values, np.zeros(0)
        assigned = [self.columns.names.index(n) for n in self._set_by_events() if n in self.task.selections]
        if assigned or self.schedule.inputs or self.schedule.switches:
            with suppress(SimulationError):
                steps = self.runner.steps(self.columns.selections, times[-1], self.working[0], run.interval)
                times, rows = steps[:, 0], steps[:, 1:]
                values = dict(zip(self.columns.names, rows.T))
                events = _jump_times(times, rows[:, assigned])
                run = _with_missed_peaks(run, times, rows)
        return run._replace(inputs=input_times(self.schedule, times, values), events=tuple(events.tolist()))

    def _set_by_events(self) -> dict[str, None]:
        return dict.fromkeys(equation.target for equation in self.system.equations if equation.kind == "value")


def _jump_times(times: Samples, steps: Samples) -> Samples:
    """Return the times of the solver's steps in which a variable changes far faster than just before and after."""
    changes = abs(np.diff(steps, axis=0))
    speeds = np.pad(changes / np.maximum(np.diff(times), 1e-15 * times[-1])[:, None], ((1, 1), (0, 0)))
    jumps = (speeds[1:-1] > 1e3 * np.maximum(speeds[:-2], speeds[2:])) & (changes > 1e-6 * abs(steps).max(axis=0))
    return times[1:][jumps.any(axis=1)]


def _with_missed_peaks(run: Run, times: Samples, steps: Samples) -> Run:
    """Return a run with the solver's steps among its samples, if they show a response that the samples have missed."""
    rows = np.array(list(run.values.values())).T
    ranges, size = np.ptp(steps, axis=0), abs(steps).max(axis=0)
    if not (missed := (ranges - np.ptp(rows, axis=0) > MISSED * ranges) & (ranges > STILL * size)).any():
        return run
    extremes = steps[:, missed].argmax(axis=0), steps[:, missed].argmin(axis=0)
    added = np.concatenate([*extremes, np.arange(0, len(times), 1 + len(times) // MOST_ADDED)])
    added = added[times[added] < run.times[-1]]
    times, order = np.unique(np.append(run.times, times[added]), return_index=True)
    return run._replace(times=times, values=dict(zip(run.values, np.vstack([rows, steps[added]])[order].T)))
