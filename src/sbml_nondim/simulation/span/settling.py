"""How long to run a model: until its inputs are over and every variable has settled, or for five oscillations.

The run is extended a decade at a time. The decades count from a time that the model itself gives, so the same model
in another unit of time gets the same span.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...core.expressions.graph import bundle, symbols
from ...core.findings import Ending
from ...core.natural.run import Samples
from ...core.natural.schedule import Schedule
from ...core.system import System
from ..runner import Runner, SimulationError
from ..tolerances import Tolerances

MOST_DECADES = 24
SAMPLES = 300  # in each decade
MOST_STEPS = 3_000  # of the integrator between two samples. A count, unlike a time limit, is the same in every run
SETTLED = 0.05  # a variable has settled if waiting widens its range by less than this share
LONG_WAIT, SHORT_WAIT = 100, 3  # that wait, as a multiple of the time so far; the short one if the solution ends
TURNS = 10  # swings through the middle of a variable's range that count as an oscillation: five periods
MOST_DOSES = 100  # a scheduled time that events have moved more often than this is taken to be periodic
MOST_PERIODS = 10_000  # of a periodic input, each of which costs the solver steps
SPAN_PER_SETTLING_TIME = 3  # the span, as a multiple of the time in which everything has settled
QUIET_DECADES = 5  # for which only clocks and the like may grow, before the span is taken without them
MOST_LAG_OF_AN_OUTPUT = 30  # what only keeps count, such as an area under a curve, can make the span this much longer
LATEST_BESIDE_GROWTH = 1e6  # in first decades. A variable that settles later just follows one that grows for ever
# A variable that was about to reach 0 has crossed a pole if its next sample is this many times its largest size so far.
LEAP = 1e4
BEFORE_THE_END = 0.9  # of the time at which the solution ends; later values may be artefacts of the solver


class Span(NamedTuple):
    end: float
    ending: Ending


class Columns:
    """The variables that decide the span, and what depends on which."""

    def __init__(self, selections: Mapping[str, str], system: System) -> None:
        self.names, self.selections, self.system = list(selections), list(selections.values()), system
        formulas = (equation.expr for equation in system.equations if equation.kind not in ("rule", "start"))
        self.read = system.read_by(symbols(bundle(formulas)))  # by a rate or an event
        self.is_read = np.isin(self.names, list(self.read))
        reacting = Counter(reaction for balance in system.balances.values() for _, reaction in balance.terms)
        products = [n for n, balance in system.balances.items() if any(reacting[r] > 1 for _, r in balance.terms)]
        self.takes_part = self.is_read | np.isin(self.names, products)  # unlike an area under a curve
        self.is_needed = self.is_read | ~np.isin(self.names, list(system.definitions))  # for the solution to go on

    def follows(self, place: int, others: Samples) -> bool:
        """Tell whether a variable depends on any of some others."""
        return not self.system.read_by([self.names[place]], rates=True).isdisjoint(compress(self.names, others))


def find_span(runner: Runner, columns: Columns, schedule: Schedule, attempts: Sequence[Tolerances]) -> Span:
    """Return the span. Where the solver gives up, other tolerances tell whether the solution really ends.

    Raises `SimulationError` if the integration does not even start.
    """
    spans = []
    for tolerances in attempts:
        runner.restart()
        if span := _search(runner, columns, schedule, tolerances):
            if span.ending != "ends":
                return span
            spans.append(span)
    if not spans:
        raise SimulationError("the integration fails at its start")
    return max(spans)


def _search(runner: Runner, columns: Columns, schedule: Schedule, tolerances: Tolerances) -> Span | None:
    """Return the span that a run at these tolerances shows, or None if the run fails at its start."""
    interval = schedule.shortest_interval()
    first = min(schedule.typical_time / 10, interval)
    if not first < math.inf:
        first = 1.0
    course, quiet = np.empty((0, 1 + len(columns.names))), 0
    for decade in range(MOST_DECADES):
        end = first * 10.0**decade
        times = np.linspace(end / 10 if decade else 0, end, SAMPLES)
        with np.errstate(all="ignore"):
            more, last = _run_further(runner, columns, times, tolerances, interval, abs(course).max(axis=0, initial=0))
        more[:, 1:][~np.isfinite(more[:, 1:])] = 0
        course = np.asfortranarray(np.vstack([course, more]))  # stored by column, which makes ranges much quicker
        if len(course) < 2:
            return None
        times, rows = course[:, 0], course[:, 1:]
        turned = _end_of_turns(times, rows)
        latest = LONG_WAIT * turned if turned else math.inf  # an oscillation is too costly to follow for longer
        inputs_end = _end_of_inputs(schedule, dict(zip(columns.names, rows.T)), latest, len(times))
        if last < end:
            return _span_before(BEFORE_THE_END * last, times, rows, columns, inputs_end)
        if end >= inputs_end:
            if turned:
                return Span(max(turned, inputs_end), "oscillates" if turned > inputs_end else "inputs")
            growing, moving = _growth(times, rows, LONG_WAIT)
            quiet = quiet + 1 if (moving & columns.is_read).any() and not (growing & columns.is_read).any() else 0
            too_long = end > MOST_PERIODS * max(schedule.periods, default=math.inf)
            if (moving.any() and not growing.any()) or quiet > QUIET_DECADES or too_long:
                break
    span = _settling_span(times, rows, columns, LONG_WAIT) or _unsettled_span(times, rows, first)
    return span if span.end >= inputs_end else Span(min(inputs_end, end), "inputs")


def _run_further(
    runner: Runner, columns: Columns, times: Samples, tolerances: Tolerances, interval: float, peaks: Samples
) -> tuple[Samples, float]:
    """Return the rows at further times, and the time that the solution reaches, since it may end or blow up early.

    `peaks` are the largest sizes before those times. A second dose is no leap, though the first has long decayed.
    """
    try:
        rows, reached = (
            np.array(runner.resume(columns.selections, times, tolerances, interval, MOST_STEPS)),
            float(times[-1]),
        )
    except SimulationError:
        rows, reached = runner.before_failure(times)
    if not len(rows):
        return rows, reached
    # The solution has ended if no later row has all its values; a rule may lack one just for a moment.
    needed = np.append(True, columns.is_needed)
    lost = np.logical_and.accumulate((needed & np.isfinite(rows[0]) & ~np.isfinite(rows)).any(axis=1)[::-1])[::-1]
    # It has also ended if the solver has stepped across a pole.
    sizes = np.maximum.accumulate(abs(rows))[:-1]
    crossing = rows[1:] * rows[:-1] < 0
    crossing[1:] |= (rows[1:-1] + 2 * np.diff(rows[:-1], axis=0)) * rows[1:-1] < 0
    crossing &= abs(rows[:-1]) > 1e-3 * sizes + 100 * tolerances[1]
    lost[1:] |= (needed & crossing & (abs(rows[1:]) > LEAP * np.maximum(sizes, peaks))).any(axis=1)
    if lost.any():
        return rows[: lost.argmax()], float(times[lost.argmax() - 1])
    return rows, reached


def _end_of_inputs(schedule: Schedule, courses: dict[str, Samples], latest: float, count: int) -> float:
    """Return a time well after the last moment that the model has scheduled so far, or after two periods."""
    moments = schedule.along(schedule.moments, courses, count if schedule.moments else 1)
    moves = (np.diff(moments, axis=0) != 0).sum(axis=0)
    lasts = np.where(moves > MOST_DOSES, moments[0], moments.max(axis=0)) + schedule.longest_delay
    scheduled = (*lasts, *schedule.periods, schedule.longest_delay)
    return 2 * float(max((time for time in scheduled if time < latest), default=0))


def _span_before(limit: float, times: Samples, rows: Samples, columns: Columns, inputs_end: float) -> Span:
    """Return the span for a solution that cannot be followed past a limit."""
    kept = max(2, int(np.searchsorted(times, limit, side="right")))
    times, rows = times[:kept], rows[:kept]
    span: Span | None
    if turned := _end_of_turns(times, rows):
        span = Span(turned, "oscillates")
    else:
        span = _settling_span(times, rows, columns, SHORT_WAIT) or _growth_span(times, rows)
    if span and span.end < inputs_end:
        span = Span(inputs_end, "inputs")
    return span if span and span.end < limit else Span(limit, "ends")


def _ranges(rows: Samples) -> Samples:
    """Return the range that each variable has covered by each time."""
    return np.maximum.accumulate(rows) - np.minimum.accumulate(rows)


def _growth(times: Samples, rows: Samples, wait: float) -> tuple[Samples, Samples]:
    """Return which variables are still widening their range, and which have moved at all."""
    whole, sizes = np.ptp(rows, axis=0), abs(rows).max(axis=0)
    earlier = np.ptp(rows[: 1 + np.searchsorted(times, times[-1] / wait * (1 - 1e-9))], axis=0)
    return (earlier < (1 - SETTLED) * whole) & (whole > 1e-9 * sizes), whole > 1e-3 * sizes


def _end_of_turns(times: Samples, rows: Samples) -> float | None:
    """Return a time by which the variables that swing through the middle of their range have done so often enough."""
    late = rows[times >= times[-1] / 10]
    low, high = late.min(axis=0), late.max(axis=0)
    swinging = (high - low > 0.02 * abs(rows).max(axis=0)) & (high - low > 1e-11)
    swinging &= abs(np.diff(late, axis=0)).sum(axis=0) > 1.5 * (high - low)
    ends = []
    for place in np.flatnonzero(swinging):
        middle, third = (low[place] + high[place]) / 2, (high[place] - low[place]) / 6
        sides = np.trunc(np.clip((rows[:, place] - middle) / third, -1, 1))
        outside = np.flatnonzero(sides)
        if len(turns := outside[1:][np.diff(sides[outside]) != 0]) >= TURNS:
            ends.append(float(times[turns[TURNS - 1]]))
    return 1.2 * max(ends) if ends else None


def _settling_span(times: Samples, rows: Samples, columns: Columns, wait: float) -> Span | None:
    """Return the span of the variables that settle, if any do. What grows for ever is not waited for."""
    growing, moving = _growth(times, rows, wait)
    ranges, counts = _ranges(rows), moving & ~growing
    settled = times[(ranges >= (1 - SETTLED) * ranges[-1]).argmax(axis=0)]
    if (drivers := growing & columns.is_read).any():
        for place in np.flatnonzero(counts & (settled > LATEST_BESIDE_GROWTH * times[:SAMPLES][-1])):
            counts[place] = not columns.follows(int(place), drivers)
    if (parts := counts & columns.takes_part).any():
        counts &= settled <= MOST_LAG_OF_AN_OUTPUT * settled[parts].max()
    return Span(SPAN_PER_SETTLING_TIME * float(settled[counts].max()), "settles") if counts.any() else None


def _growth_span(times: Samples, rows: Samples) -> Span | None:
    """Return the span in which a variable that does not start at 0 first changes a hundredfold, if any does."""
    grown = ((_ranges(rows) > 100 * abs(rows[0])) & (rows[0] != 0)).any(axis=1)
    return Span(float(times[grown.argmax()]), "grows") if grown.any() else None


def _unsettled_span(times: Samples, rows: Samples, first: float) -> Span:
    """Return the span of a run in which nothing settles. `first` is the end of its first decade."""
    _, moving = _growth(times, rows, LONG_WAIT)
    return _growth_span(times, rows) or Span(100 * first, "grows" if moving.any() else "rests")
