"""The search for the variables that some observables can do without.

What is harmless to an observable can be large where it happens, so no rule of thumb rules a change out: each is tried.
The cheapest are taken first, since one that spends most of the tolerance would keep out several that spend little.
Holding a variable constant also removes all that only it reads. In the chain

    dose -> plasma -> effect site -> response,   plasma -> metabolite,   metabolite inhibits clearance a little

with plasma as the observable, the effect site and the response are gone before the search starts. If the metabolite
can be held at 0, only dose and plasma are left.
"""

import math
from collections.abc import Sequence

from ..core.expressions.graph import size
from .changes import Change, Held, Steady, steady_in
from .closed_forms.polynomials import UnsolvableError
from .problem import Problem
from .proposing.proposals import why_not_steady
from .trials import Trials

ROUNDS = 0.05, 0.3, 1.0  # what one change may add to the error in each round, as a share of the tolerance
TIME_FOR_A_RUN = 0.05  # of the time limit. With a variable held, others may run away, and the solver crawl
MUCH_SHORTER = 20  # nodes, which is more than Michaelis and Menten's complex has
TRIALS_FOR_EACH = 5  # times the number that one search of `Trials` gets


def held_variables(problem: Problem) -> list[Held]:
    """Return a change for each variable that could be held constant; first those that would take most others along."""
    system, barred = problem.system, {*why_not_steady(problem.system), *problem.required, *problem.pools}
    barred.update(problem.pooling.steady if problem.fast_reactions else ())

    def is_zero(name: str) -> bool:
        others = (condition.values.get(name, 0) for condition in problem.goal.conditions)
        return name in system.given and system.variables[name] == 0 and not any(others)

    held = [Held(name, is_zero(name)) for name, rate in system.rates.items() if name not in barred and rate.volume == 1]
    return sorted(held, key=lambda change: -len(problem.gone([change]) & system.rates.keys()))


def relaxing_variables(problem: Problem) -> list[str]:
    """Return the variables that return to a steady state within the span, however slowly; the fastest first."""
    relaxation = problem.fluxes.relaxation
    rates = {name: rates @ relaxation.durations for name, rates in relaxation.rates.items()}
    return sorted((name for name in rates if rates[name] > 1), key=lambda name: -rates[name])


class Greedy:
    """The changes that have been `kept` so far, and what each other change added to the error when it was tried."""

    def __init__(self, problem: Problem, trials: Trials) -> None:
        self.problem, self.trials = problem, trials
        self.kept: list[Held | Steady] = []
        self._gaps: dict[tuple[Change, ...], float] = {(): 0.0}
        self._costs: dict[Change, float] = {}

    def search(self, held: Sequence[Held], fast: Sequence[Steady], others: Sequence[Steady]) -> list[Change]:
        """Return the changes that pass together. Only the `fast` variables are also tried as a set."""
        self.trials.seconds_for_a_run = TIME_FOR_A_RUN * self.problem.deadline.seconds
        if self.trials.can_run:
            self._rounds(held, ROUNDS[:-1])  # first, since a constant is simpler than a steady state
            self.kept += self.trials.search(self._open(fast), self.kept)
            self._rounds((*held, *fast, *others), ROUNDS)
            self._simplify(held)
        return [*self._effective(self.kept)]

    def _effective(self, changes: Sequence[Held | Steady]) -> list[Held | Steady]:
        """Return some changes without those of variables that the others cut off."""
        needed, read = self.problem.needed(changes), self.problem.needed(changes, with_zeros=False)
        return [c for c in changes if c.variable in (read if isinstance(c, Held) and c.at_zero else needed)]

    def _simplify(self, held: Sequence[Held]) -> None:
        """Spend what is left of the tolerance on holding steady variables, where that makes the rules much shorter."""

        def length(changes: Sequence[Change]) -> float:
            try:
                return sum(map(size, self.problem.solve(changes).values()))
            except UnsolvableError:
                return math.inf

        self.kept = self._effective(self.kept)
        self.trials.allow(self.trials.most)
        for change in held:
            if change.variable in steady_in(self.kept) and self.trials.may_go_on():
                simpler = self._effective([change if old.variable == change.variable else old for old in self.kept])
                if length(simpler) < length(self.kept) - MUCH_SHORTER and self._gap(simpler) < math.inf:
                    self.kept = simpler

    def _open(self, changes: Sequence[Held | Steady]) -> list[Held | Steady]:
        """Return the changes whose variables are still integrated, and that the trial model can make."""
        settled = self.problem.gone(self.kept).union(steady_in(self.kept))
        return [change for change in changes if change.variable not in settled and self.trials.model.switches[change]]

    def _gap(self, changes: Sequence[Change]) -> float:
        if (key := tuple(changes)) not in self._gaps:
            self._gaps[key] = self.trials.gap(key)
        return self._gaps[key]

    def _rounds(self, changes: Sequence[Held | Steady], shares: Sequence[float]) -> None:
        """Keep each change that adds no more than a round allows. One that cost more before waits for a later round."""
        trials = self.trials
        trials.allow(most := TRIALS_FOR_EACH * trials.most)
        for allowed in (share * trials.tolerance for share in shares):
            for change in sorted(changes, key=lambda change: self._costs.get(change, 0.0)):
                if self._costs.get(change, 0.0) > allowed or not self._open([change]):
                    continue
                if not trials.may_go_on():
                    return trials.cut_short(most)
                gap = self._gap([*self.kept, change])
                self._costs[change] = gap - self._gap(self.kept) if gap < math.inf else gap
                if self._costs[change] <= allowed:
                    self.kept.append(change)
