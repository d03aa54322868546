"""What a model does after its variables have first covered their ranges: a tail, a later phase, or nothing.

The run goes on for decades, which costs a stiff solver few steps. The span then takes in a tail that follows directly,
and a later phase of at least half of the variables: a drug that has spread has yet to be eliminated. A later phase of
a few stays outside, or an epidemic would be a mere layer before its survivors die of old age.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import compress, islice

import numpy as np

from ...core.findings import Later
from ...core.natural.run import Rest, Run, Samples
from ..runner import Runner, SimulationError
from ..tolerances import Tolerances
from .settling import SETTLED, SPAN_PER_SETTLING_TIME

DECADES, SAMPLES, MOST_STEPS = 8, 40, 10_000  # the last two in a decade
STEPS_TIMES_VARIABLES = 1_000_000  # a large model gets fewer steps, since each costs more
MOST_REVERSALS = 3  # of a variable in a decade's second half. With more it oscillates, and cannot be followed so far
MOVES = 0.05  # of its size: a variable with a smaller range decides nothing
# The part of its range that a variable has yet to go, for the span to be extended, and for a phase to be named.
MUCH_TO_GO, SOME_TO_GO = 0.4, 0.2
DIRECTLY = 3  # spans, within which a tail is half over
HALF_LIVES = 13  # that a span lasts, as it does for a plain decay
AT_REST_AFTER = 1e6  # spans, after which a smaller model has to rest where its original does


class Future:
    """The course of the integrated variables from the end of a run on, until the solver or `DECADES` end it.

    `read` are those that some rate reads, other than clocks. The others, such as an area under a curve, only follow.
    """

    def __init__(
        self, runner: Runner, run: Run, columns: dict[str, str], integrated: Collection[str], read: Collection[str],
        attempts: Sequence[Tolerances],
    ) -> None:  # fmt: skip
        """Continue a run, at whose end the runner has to be. `columns` also has what only events change."""
        self.names = [name for name in columns if name in integrated]
        self.past = np.array([run.values[name] for name in self.names]).reshape(-1, len(run.times)).T
        self.is_read = np.isin(self.names, list(read))
        self._runner, self._selections = runner, list(columns.values())
        self._is_integrated = np.isin(list(columns), self.names)
        self._look_on(float(run.times[-1]), attempts[0])
        if (self._to_go(self.times[0]) > SOME_TO_GO).any() or self.endless():
            self._keep_what_repeats(run, attempts)

    def _decades(self, end: float, tolerances: Tolerances) -> Iterator[tuple[Samples, Samples]]:
        """Yield the times and the rows of each decade after `end`, both ends included, until the solver gives up."""
        most = min(MOST_STEPS, STEPS_TIMES_VARIABLES // len(self.names))
        for decade in range(DECADES):
            times = end * np.logspace(decade, decade + 1, SAMPLES + 1)
            try:
                steps = self._runner.step_on(self._selections, times[0], times[-1], tolerances, math.inf, most)
            except SimulationError:
                return
            yield times, np.column_stack([np.interp(times, steps[:, 0], column) for column in steps.T[1:]])

    def _look_on(self, end: float, tolerances: Tolerances) -> None:
        times, rows = [np.array([end])], [self.past[-1:]]
        peaks = abs(self.past).max(axis=0)
        for more, course in self._decades(end, tolerances):
            steps, course = np.diff(course[SAMPLES // 2 :], axis=0), course[1:, self._is_integrated]
            peaks = np.maximum(peaks, abs(course).max(axis=0))
            turns = np.where(abs(steps[:, self._is_integrated]) > 0.01 * peaks, steps[:, self._is_integrated], 0)
            reversals = (np.diff(np.sign(turn[turn != 0])).nonzero()[0].size for turn in turns.T)
            recurring = (steps[:, ~self._is_integrated] != 0).sum(axis=0) > MOST_REVERSALS  # events that go on
            if not np.isfinite(course).all() or recurring.any() or max(reversals, default=0) > MOST_REVERSALS:
                break
            times.append(more[1:])
            rows.append(course)
        self._set(np.concatenate(times), np.vstack(rows))

    def _set(self, times: Samples, rows: Samples) -> None:
        """Take a course, and find which variables move in it, and which of those have come to rest."""
        self.times, self.rows = times, rows
        whole = np.vstack([self.past, rows])
        self.ranges = np.ptp(whole, axis=0)
        self.moves = self.ranges > MOVES * abs(whole).max(axis=0)
        self.rests = self.moves & (np.ptp(rows[-SAMPLES:], axis=0) < 0.02 * self.ranges) & (len(rows) > 1)

    def _keep_what_repeats(self, run: Run, attempts: Sequence[Tolerances]) -> None:
        """Cut the course off where a run at other tolerances leaves it: in the long run, rounding moves any model."""
        (relative, absolute), same = attempts[0], 1
        for tolerances in ((relative / 10, absolute / 10), *attempts[1:3]):
            try:
                self._runner.run(self._selections, run.times, tolerances, run.interval)
            except SimulationError:
                continue
            decades = islice(self._decades(self.times[0], tolerances), len(self.times) // SAMPLES)
            again = np.vstack([self.rows[:1], *(course[1:, self._is_integrated] for _, course in decades)])
            close = abs(again - self.rows[: len(again)]) <= 0.05 * self.ranges
            same = max(same, int(np.logical_and.accumulate(close[:, self.moves].all(axis=1)).sum()))
            if len(again) == len(self.times):
                break
        self._set(self.times[:same], self.rows[:same])

    def _distances(self, end: float) -> tuple[Samples, Samples]:
        """Return the times from some time on, and how far each variable then is from where it was, in its ranges."""
        first = min(int(np.searchsorted(self.times, end)), len(self.times) - 1)
        return self.times[first:], abs(self.rows[first:] - self.rows[first]) / np.where(self.rests, self.ranges, np.inf)

    def _to_go(self, end: float) -> Samples:
        return self._distances(end)[1].max(axis=0)

    def _over(self, variables: Samples) -> float:
        """Return a time well after some variables have come near their rest."""
        away = (abs(self.rows - self.rows[-1]) > SETTLED * self.ranges)[:, variables].any(axis=1)
        return SPAN_PER_SETTLING_TIME * float(self.times[np.flatnonzero(away).max(initial=-1) + 1])

    def span(self) -> float:
        """Return the end of the span, with the tails and the phases that belong to it."""
        end, deciding = float(self.times[0]), self.moves & self.is_read
        deciding = deciding if deciding.any() else self.moves
        while (unfinished := deciding & ((to_go := self._to_go(end)) > MUCH_TO_GO)).any():
            times, distances = self._distances(end)
            halves = np.where(unfinished, times[(distances > to_go / 2).argmax(axis=0)], np.inf)
            is_majority = 2 * (deciding & (to_go > SOME_TO_GO)).sum() >= deciding.sum()
            if halves.min() > DIRECTLY * end and not is_majority:
                break
            end = min(HALF_LIVES * float(halves.min()), self._over(unfinished))
        return end

    def later(self, end: float) -> Later | None:
        """Return the phase that comes after a span, if there is one."""
        to_go = self._to_go(end)
        if not (unfinished := to_go > SOME_TO_GO).any():
            return None
        names = (self.names[place] for place in np.argsort(-to_go.round(1), kind="stable") if unfinished[place])
        return Later(float(f"{self._over(unfinished):.3g}"), tuple(names))

    def endless(self) -> Later | None:
        """Return the phase of the variables that rates read and that go on without coming to rest, if there are any."""
        far = abs(self.rows[-1] - self.rows[0]) > SOME_TO_GO * self.ranges
        names = tuple(compress(self.names, far & self.moves & self.is_read & ~self.rests))
        return Later(None, names) if names else None

    def rest(self, end: float) -> Rest | None:
        """Return where the variables that rest are, long after a span."""
        place = min(int(np.searchsorted(self.times, AT_REST_AFTER * end)), len(self.times) - 1)
        resting = np.flatnonzero(self.rests).tolist()
        if not resting or self.times[place] <= end:
            return None
        return Rest(float(self.times[place]), {self.names[p]: (self.rows[place, p], self.ranges[p]) for p in resting})
