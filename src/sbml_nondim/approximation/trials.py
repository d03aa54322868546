"""Trials: runs of a model with some changes switched on, and the search for as many changes as pass together."""

import logging
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..accuracy.measure import Misfit, Roles
from ..accuracy.references import Reference
from ..core.findings import TIMED_OUT, Cut
from ..core.natural.run import Samples
from ..core.system import System
from ..errors import listing
from ..reports.approximation import at_condition, percent
from ..runtime.isolation import Deadline, TimeLimitError
from ..simulation.runner import MOST_STEPS, SimulationError
from ..simulation.samples import Setup, simulated
from ..simulation.tolerances import ORDINARY, Tolerances
from .changes import Change, Held, Steady, TrialModel, steady_in

# For each kind of proposal. These are counts, so that any machine gives the same answer.
MOST_TRIALS, FEWEST_TRIALS, TRIALS_TIMES_VARIABLES = 60, 8, 2_400
WITHOUT_A_RUN = 0.25  # what a choice that an obstacle rules out counts for
type Settings = tuple[Tolerances, int]  # of the solver: its tolerances, and its most steps between two samples
# They are tried in turn. The first has few steps, so that a trial that goes wrong ends soon.
SETTINGS: tuple[Settings, ...] = (ORDINARY[0], 1_000), *((tolerances, MOST_STEPS) for tolerances in ORDINARY[1:])
UNREPEATABLE = Cut("a failure to repeat the original's run, as happens in chaos or near a blow-up")
SLOW_TRIAL = Cut("the time limit of a single trial", by_time=True)
NO_MOTION = "no variable that moves would be left to integrate"
log = logging.getLogger("sbml_nondim")


class _Run(NamedTuple):
    """How a trial is run at one condition."""

    reference: Reference
    setup: Setup
    settings: Settings


def largest_passing[T](
    proposals: Sequence[T], passes: Callable[[list[T]], bool], may_go_on: Callable[[], bool]
) -> tuple[list[T], bool]:
    """Return the proposals that pass together, and whether the search was cut short. Give the likeliest first.

    A user will apply a list as a whole, so it is tried as a whole: two enzyme complexes may pass together though each
    fails alone, and two terms may each pass alone and fail together. If a list fails, its halves are tried in turn,
    each together with what has passed so far.

    >>> largest_passing("abcdef", lambda chosen: "e" not in chosen, lambda: True)
    (['a', 'b', 'c', 'd', 'f'], False)
    """
    passed: list[T] = []
    failed: set[tuple[T, ...]] = set()  # if a first half passes, its second half need not be tried whole
    pending = [list(proposals)] if proposals else []
    while pending:
        some = pending.pop()
        trial = (*passed, *some)
        if trial not in failed:
            if not may_go_on():
                return passed, True
            if passes(list(trial)):
                passed += some
                continue
            failed.add(trial)
        if len(some) > 1:
            middle = (len(some) + 1) // 2
            pending += some[middle:], some[:middle]
    return passed, False


class Trials:
    """The trials of one model, whose equations are those of `system`.

    Args:
        obstacle: says why some changes cannot be made even if they pass, or returns nothing.
        roles: gives those of the variables under some changes, if more than steady states decide them.
        setups: the model at the condition of each reference, if there are several.
        settings: those with which the references were run, if they are runs of this very model.

    Attributes:
        failures: for each choice of changes that failed, by how much, or why it was not run.
        cuts: whatever cut a search short.
        last_passed: the course of the last run that passed.
        seconds_for_a_run: after which one run counts as a failure, so that the others still get their turn.
    """

    def __init__(
        self, model: TrialModel, system: System, references: Sequence[Reference], tolerance: float, deadline: Deadline,
        obstacle: Callable[[Sequence[Change]], str] = lambda changes: "",
        roles: Callable[[Sequence[Change]], Roles] | None = None, setups: Sequence[Setup] = (),
        settings: Settings | None = None,
    ) -> None:  # fmt: skip
        self.model, self.system, self.references = model, system, references
        self.tolerance, self.deadline, self.obstacle = tolerance, deadline, obstacle
        self.roles = roles or (lambda changes: Roles.of(system, steady_in(changes)))
        self.failures: dict[tuple[Change, ...], Misfit | str] = {}
        self.cuts: list[Cut] = []
        self.last_passed: Samples = np.empty(0)
        self.most = min(MOST_TRIALS, max(FEWEST_TRIALS, TRIALS_TIMES_VARIABLES // max(1, len(system.rates))))
        self._left, self.seconds_for_a_run = 0.0, math.inf
        self._runs = [_Run(*run, settings or SETTINGS[0]) for run in zip(references, setups or [Setup(model.sbml)])]
        self.can_run = bool(model.switches) and (settings is not None or self._find_settings())

    def _find_settings(self) -> bool:
        """Find tolerances with which the unchanged model follows each reference, and tell whether there are any."""

        def repeats(run: _Run) -> bool:
            with suppress(SimulationError):
                return not self._misfit_in(run, (), self.roles(()), max(self.tolerance / 5, 1e-3)).variables
            return False

        try:
            for place, run in enumerate(self._runs):
                if not (found := next(filter(repeats, (run._replace(settings=one) for one in SETTINGS)), None)):
                    self.cuts.append(UNREPEATABLE)
                    return False
                self._runs[place] = found
        except TimeLimitError:
            self.cuts.append(TIMED_OUT)
        return not self.cuts

    def _misfit_in(self, run: _Run, changes: Sequence[Change], roles: Roles, tolerance: float) -> Misfit:
        """Return the misfit of one run with some changes, or raise `SimulationError` or `TimeLimitError`."""
        reference, setup, ((relative, absolute), most_steps) = run
        switched = {name: value for change in changes for name, value in self.model.switches[change].items()}
        tolerances = relative, absolute * min(1.0, reference.typical_size)
        sampling = reference.sampling_for(roles, reference.frames.time_unit)
        deadline = self.deadline.within(self.seconds_for_a_run)
        try:
            course = simulated(setup, sampling, [tolerances], deadline, switched, most_steps)
        except TimeLimitError:
            self.deadline.limits()  # which raises if it was the time of all trials that ran out
            self.cuts.append(SLOW_TRIAL)
            raise SimulationError("it takes too long") from None
        course = reference.frames.mapped_back(course)
        if overdrawn := reference.overdrawn(course, roles):
            misfit = Misfit(math.inf, overdrawn, overdrawn=True)
        elif not (misfit := reference.measure.misfit(course, tolerance, roles)).variables:
            self.last_passed = course
        return misfit._replace(condition=reference.condition.name)

    def _misfit(self, changes: Sequence[Change], roles: Roles) -> Misfit | str:
        """Return the failure at the first condition that has one, which the next trial tries first; else the worst."""
        worst = Misfit()
        for place, run in enumerate(self._runs):
            try:
                found: Misfit | str = self._misfit_in(run, changes, roles, self.tolerance)
            except SimulationError:
                found = "the solver fails on the changed model" + at_condition(run.reference.condition.name)
            if isinstance(found, str) or found.variables:
                self._runs.insert(0, self._runs.pop(place))
                return found
            worst = max(worst, found)
        return worst

    def search[SomeChange: Change](
        self, proposals: Sequence[SomeChange], given: Sequence[Change] = ()
    ) -> list[SomeChange]:
        """Return the proposals that pass together, and with the `given` changes."""
        if not self.can_run:
            return []
        self.allow(self.most)
        possible = [change for change in proposals if self.model.switches[change]]
        passed, cut = largest_passing(possible, lambda chosen: self.passes((*given, *chosen)), self.may_go_on)
        if cut:
            self.cut_short(self.most)
        return passed

    def allow(self, count: int) -> None:
        """Let so many trials follow."""
        self._left = count

    def may_go_on(self) -> bool:
        return self._left > 0 and TIMED_OUT not in self.cuts

    def cut_short(self, count: int) -> None:
        """Note that a search had more to try after the `count` trials that it was allowed, unless time had run out."""
        if TIMED_OUT not in self.cuts:
            self.cuts.append(Cut(f"its limit of {count} trials"))

    def passes(self, changes: tuple[Change, ...]) -> bool:
        return self.gap(changes) < math.inf

    def gap(self, changes: tuple[Change, ...]) -> float:
        """Return how far some changes are off; inf if they fail. Note that in `failures`, and a timeout in `cuts`."""
        try:
            found = self._tried(changes)
        except TimeLimitError:
            self.cuts.append(TIMED_OUT)
            return math.inf
        gap = math.inf if isinstance(found, str) or found.variables else found.gap
        if log.isEnabledFor(logging.INFO):
            described = listing((change.describe(self.system.label) for change in changes), 20)
            log.info("Trial with %s: %s.", described, self.in_words(found) if gap == math.inf else "passed")
        if gap == math.inf:
            self.failures[changes] = found
        return gap

    def in_words(self, failure: Misfit | str) -> str:
        """Return why a trial failed, as a clause."""
        if isinstance(failure, str):
            return failure
        worst_off, where = self.system.label(failure.variables[0]), at_condition(failure.condition)
        if failure.overdrawn:
            return f"{worst_off} would become negative{where}"
        if failure.in_layer:
            return f"a peak of {worst_off} would be lost or added while it catches up{where}"
        whole = "value" if self.references[0].measure.relative else "range"
        return f"{worst_off} is off by {percent(float(f'{failure.gap:.2g}'))} of its {whole}{where}"

    def _tried(self, changes: Sequence[Change]) -> Misfit | str:
        self.deadline.limits()
        self._left -= WITHOUT_A_RUN
        roles = self.roles(changes)
        if any(isinstance(change, Steady | Held) for change in changes) and not leaves_motion(roles, self.references):
            return NO_MOTION
        if obstacle := self.obstacle(changes):
            return obstacle
        self._left -= 1 - WITHOUT_A_RUN
        return self._misfit(changes, roles)


def leaves_motion(roles: Roles, references: Sequence[Reference]) -> bool:
    """Tell whether a variable that moves is left. Without one, a long enough span would make any variable look fast.

    A pool counts in any case. If the model's own run shows that nothing moves, the measure allows no layer.
    """
    return any(one.has_pools(roles) or not roles.left.isdisjoint(one.moving) for one in references)
