"""The search for the smallest model that is confirmed."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ..accuracy.conditions import MappedModel
from ..accuracy.measure import Misfit
from ..core.expressions.printing import text
from ..core.findings import TIMED_OUT, Cut
from ..errors import NondimError, UnfinishedError, listing
from ..reports.approximation import percent
from ..runtime.isolation import TimeLimitError
from ..sbml.write.original_units import as_level_3
from .changes import Change, DroppedFlux, TrialModel, held_in, steady_in, summands_in
from .closed_forms.polynomials import UnsolvableError
from .confirmation import Confirmation, Refusal, confirm
from .drafts import Draft, draft_of
from .observing import Greedy, held_variables, relaxing_variables
from .pooling import MOST_LAGS, PoolFinder, steady_states
from .problem import Problem
from .proposing.proposals import fast_variables, why_not_steady
from .trials import Trials, largest_passing, log

TIME_FOR_TRIALS = 0.6  # the part of the time limit by which they end, so that their result can be written and run
TRIAL_MARGIN = 0.97  # of the tolerance, since a trial only approximates the model that is written
MOST_ROUNDS_OF_PARTNERS = 3
MOST_POOLINGS = 2  # at each limit on the lag
LARGE = 40  # variables. Above that, pools are tried only for fluxes whose variables the search without pools has left
LOOSER = 2  # with pool, what this multiple of the tolerance would propose is tried too, since it may well be within it
MOST_DRAFTS = 8  # that are written and run, if the first fails though its trial passed


class SearchResult(NamedTuple):
    """The result of a search, and what cut it short, if anything did."""

    problem: Problem  # with the conservation laws that the draft has
    draft: Draft | None = None  # None if nothing can be removed
    confirmation: Confirmation = Confirmation()
    cuts: Sequence[Cut] = ()
    misses: Sequence[tuple[str, str]] = ()  # variables that look fast and stay, the nearest first, with the reasons

    @property
    def timed_out(self) -> bool:
        return any(cut.by_time for cut in self.cuts)


class _Search:
    """The trials of a problem's proposals. Making one finds the variables that are `removed`: steady or held."""

    def __init__(self, problem: Problem) -> None:
        self.problem, fluxes, goal = problem, problem.fluxes, problem.goal
        barred = why_not_steady(problem.system) | dict.fromkeys(problem.options.dynamic, "keep names it")
        barred |= dict.fromkeys(problem.pools, "it is a pool")
        settled = [name for name in problem.pooling.steady if name in problem.system.rates]
        looser = fast_variables(fluxes.relaxation, LOOSER * goal.tolerance) if goal.pool else ()
        names = dict.fromkeys((*settled, *fast_variables(fluxes.relaxation, goal.tolerance, resting=True), *looser))
        fast = steady_states(problem, [name for name in names if name not in problem.pools])
        blocks = ([change for change in fast if change.variable in block] for block in problem.blocks(settled))
        together = {change for block in blocks if not self._obstacle(block) for change in block}
        obstacles = {change.variable: "" if change in together else self._obstacle([change]) for change in fast}
        reasons = {name: barred.get(name) or obstacle for name, obstacle in obstacles.items()}
        self.proposed = {change.variable: change for change in fast if not reasons[change.variable]}
        self.ruled_out = {name: reason for name, reason in reasons.items() if reason}
        held, relaxing = (held_variables(problem), relaxing_variables(problem)) if goal.observables else ([], [])
        others = steady_states(problem, [name for name in relaxing if name not in barred and name not in self.proposed])
        for name in (name for name in problem.system.rates if name not in (*self.proposed, *steady_in(others))):
            reason = reasons.get(name) or barred.get(name) or "it does not keep up with a steady state"
            log.info("No trial with %s steady: %s.", problem.system.label(name), reason)
        borderline = fluxes.in_totals(self.proposed.keys() - {*settled}, borderline=True)
        self.borderline = {name: DroppedFlux(own) for name, own in borderline.items()}
        self.small, fast = fluxes.small(beside=settled), list(self.proposed.values())
        self.trials = self._trials([*fast, *self.borderline.values(), *self.small, *held, *others])
        if goal.observables:
            self.removed = Greedy(problem, self.trials).search(held, fast, others)
        else:
            self.removed = self._with_partners(self.trials.search(fast))

    def _trials(self, changes: Sequence[Change]) -> Trials:
        """Return the trials of one model that has a switch for each change, and is set to each condition in turn."""
        problem, references = self.problem, self.problem.references
        network = as_level_3(replace(problem.original, network=problem.network, system=problem.system))
        model = TrialModel(network, changes, problem.formulas, {})
        mapped = MappedModel(model.sbml, problem.unscaled)
        setups = [mapped.setup(one.condition) for one in references] if changes and len(references) > 1 else ()
        tolerance, deadline = TRIAL_MARGIN * problem.goal.tolerance, problem.deadline.part(TIME_FOR_TRIALS)
        return Trials(model, problem.system, references, tolerance, deadline, self._obstacle, problem.roles, setups)

    def _obstacle(self, changes: Sequence[Change]) -> str:
        """Return why the steady states have no closed form, or nothing."""
        try:
            self.problem.solve(changes)
        except UnsolvableError as error:
            return str(error)
        return ""

    def _disturbed_by(self, tried: tuple[Change, ...]) -> list[str]:
        """Return the integrated variables that were out of tolerance in a trial, the worst first."""
        failure = self.trials.failures.get(tried)
        off = failure.variables if isinstance(failure, Misfit) else ()
        return [name for name in off if name not in self.problem.system.definitions and name not in steady_in(tried)]

    def _with_partners(self, steady: list[Change]) -> list[Change]:
        """Return more steady variables: one that failed may pass together with the candidates that it disturbed.

        A complex that jumps at the start disturbs the next complex in its chain, unless that jumps as well.
        """
        trials = self.trials
        for tried in [tried for tried in trials.failures if len({*tried} - {*steady}) == 1]:
            for _ in range(MOST_ROUNDS_OF_PARTNERS):
                partners = self._disturbed_by(tried)
                if not (partners and self.proposed.keys() >= {*partners} and trials.may_go_on()):
                    break
                tried = tuple(dict.fromkeys((*steady, *tried, *(self.proposed[name] for name in partners))))
                if {*tried} in map(set, trials.failures):
                    break
                if trials.passes(tried):
                    steady = list(tried)
        return steady

    def size(self) -> tuple[int, int, int]:
        """Return the number of variables that are left; then of the pools, and of their members."""
        pools = self.problem.pools.values()
        left = self.problem.system.rates.keys() - self.problem.gone(self.removed) - {*steady_in(self.removed)}
        return len(left), len(pools), sum(len(law.counts) for _, law in pools)

    def disturbed(self) -> list[str]:
        """Return the variables that failed in trials of a single steady one; first those that often failed alone."""
        weights: defaultdict[str, float] = defaultdict(float)
        for disturbed in (self._disturbed_by(tried) for tried in self.trials.failures if len(tried) == 1):
            for name in disturbed:
                weights[name] += 1 / len(disturbed) ** 2
        return sorted(weights, key=lambda name: -weights[name])

    def misses(self, kept: Sequence[Change]) -> list[tuple[str, str]]:
        """Return the variables that look fast and are not among the kept changes, the nearest first, with reasons."""
        failures: dict[str, Misfit | str] = dict(self.ruled_out)
        for tried, failure in self.trials.failures.items():
            if len(added := {*tried} - {*kept}) == 1:
                failures |= dict.fromkeys(self.proposed.keys() & steady_in(added), failure)
        for name in (*steady_in(kept), *self.problem.gone(kept)):
            failures.pop(name, None)
        gaps = {name: failure.gap if isinstance(failure, Misfit) else math.inf for name, failure in failures.items()}
        return [(name, self.trials.in_words(failures[name])) for name in sorted(gaps, key=gaps.__getitem__)]

    def changes(self) -> list[Change]:
        """Return the changes that remove variables, and as many terms as pass together with them."""
        terms = *(self.borderline[name] for name in steady_in(self.removed) if name in self.borderline), *self.small
        at_zero, problem = self.problem.at_zero(self.removed), self.problem
        needed = problem.needed(self.removed) if problem.required else problem.formulas
        left = [flux for flux in terms if any(s.holder in needed and at_zero(s.term) != 0 for s in flux.summands)]
        return [*self.removed, *self.trials.search(left, self.removed)]


def _best_search(problem: Problem) -> _Search:
    """Return the search that found steady variables, if one did.

    A complex that forms at once makes its substrate jump, which fails the trial. If no variable passes, it may help
    to let a conservation law replace that substrate, since a variable that a rule sets is allowed to jump.
    """
    first = _Search(problem)
    other = None if first.removed or first.trials.cuts else problem.replacing(first.disturbed())
    return second if other and (second := _Search(other)).removed else first


def _pooled_searches(problem: Problem, plain: Sequence[_Search]) -> Iterator[_Search]:
    """Yield searches with pools, to follow any `plain` one.

    Where a fast flux fails its trial, the next search does without its pools.
    """
    steady_anyway = {name for one in plain if len(problem.system.rates) > LARGE for name in steady_in(one.removed)}
    finder, done = PoolFinder(problem), list[_Search]()
    if given := finder.given():
        yield _Search(problem.pooled(given))
        return
    for most_lag in MOST_LAGS:
        allowed = finder.candidates
        for _ in range(MOST_POOLINGS):
            pooling = finder.pooling(finder.equilibria(allowed, most_lag))
            if not (pooling.pools or pooling.in_laws) or steady_anyway.issuperset(pooling.steady):
                break
            if not (search := next((one for one in done if one.problem.pooling.is_like(pooling)), None)):
                log.info("Pools: %s.", listing(text(law.sum(name)) for name, law in pooling.pools.items()) or "none")
                done.append(search := _Search(problem.pooled(pooling)))
                yield search
            if TIMED_OUT in search.trials.cuts:
                return
            allowed = {*steady_in(search.removed), *search.problem.gone(search.removed)}.intersection(pooling.steady)
            if len(allowed) == len(pooling.steady):
                break


def confirmed(problem: Problem, changes: Sequence[Change]) -> SearchResult:
    """Return the model with these changes if a run confirms it. Raise `Refusal` or `TimeLimitError`."""
    try:
        draft = draft_of(problem, changes)
    except (UnsolvableError, NondimError) as error:
        raise Refusal(str(error).rstrip(".")) from None
    return SearchResult(problem, draft, confirm(problem, draft, problem.references, problem.goal.tolerance))


def search(original: Problem) -> SearchResult:
    """Return the smallest model that the trials propose and that a run of its own SBML then confirms."""
    if original.goal.observables and not original.observables_move():
        return SearchResult(original)  # any change at all would pass
    pool = original.goal.pool
    searches = [] if original.fast_reactions or isinstance(pool, tuple) else [_best_search(original)]
    if pool and not (searches and original.run.is_still()):
        searches += [*_pooled_searches(original, searches)]
    results: list[SearchResult] = []
    for one in sorted(searches, key=_Search.size):  # a later one counts only if a written model fails its run
        if results and (min(map(_left, results)) <= one.size()[0] or results[-1].timed_out):
            break
        results.append(_written(one, original))
    found = min(results, key=_left)
    if pool is True:
        found = _without_idle_pools(found)
    if any(TIMED_OUT in one.trials.cuts for one in searches) and not found.timed_out:
        return found._replace(cuts=[TIMED_OUT])
    return found


def _left(found: SearchResult) -> int:
    return len((found.draft.smaller if found.draft else found.problem).system.rates)


def _without_idle_pools(found: SearchResult) -> SearchResult:
    """Return a result without the pools of which no member has become steady, if a run confirms that too."""
    if not found.draft:
        return found
    pooling, changes = found.problem.pooling, found.draft.changes
    used = {name: law for name, law in pooling.pools.items() if not law.counts.keys().isdisjoint(steady_in(changes))}
    if len(used) < len(pooling.pools):
        problem = found.problem.pooled(pooling._replace(pools=used))
        terms = {summand for own in problem.fluxes.summands.values() for summand in own}
        removed = {*steady_in(changes), *held_in(changes)}
        if terms.issuperset(summands_in(changes)) and removed <= problem.system.rates.keys():
            with suppress(Refusal, TimeLimitError):
                plainer = confirmed(problem, changes)._replace(cuts=found.cuts, misses=found.misses)
                return min(plainer, found, key=_left)
    return found


def _written(best: _Search, original: Problem) -> SearchResult:
    """Return the model with as many of a search's changes as a run of its own SBML confirms."""
    found, count = SearchResult(original), 0
    changes, cuts = best.changes(), best.trials.cuts

    def passes(chosen: list[Change]) -> bool:
        """Write and run the model with the chosen changes. If it is confirmed, keep it in `found`."""
        nonlocal found, count
        count += 1
        try:
            found = confirmed(best.problem, chosen)
        except Refusal as refusal:
            log.info("The written model is refused: %s.", refusal.cause)
            best.trials.failures[tuple(chosen)] = refusal.cause
            return False
        except TimeLimitError:
            count = MOST_DRAFTS
            cuts.append(TIMED_OUT)
            return False
        log.info("The written model is confirmed, with an error of %s.", percent(found.confirmation.worst.error))
        return True

    kept, cut = largest_passing(changes, passes, lambda: count < MOST_DRAFTS)
    if cut and TIMED_OUT not in cuts:
        cuts.append(Cut(f"its limit of {MOST_DRAFTS} written models"))
    return found._replace(cuts=[*cuts], misses=best.misses(kept))


def in_style(found: SearchResult, without: Collection[str]) -> SearchResult:
    """Return a result with the user's scales and groups, `without` some, confirmed once more; or raise."""
    problem = found.problem.in_style(without)
    if problem is found.problem or not found.draft:
        return found._replace(problem=problem)
    draft = draft_of(problem, found.draft.changes)
    try:
        confirmation = confirm(problem, draft, problem.references, problem.goal.tolerance)
    except Refusal as error:
        raise NondimError(f"In your scales and groups the smaller model fails: {error.cause}. Choose others.") from None
    except TimeLimitError:
        raise UnfinishedError("The test in your scales and groups passed the time limit. Raise the timeout.") from None
    return found._replace(problem=problem, draft=draft, confirmation=confirmation)
