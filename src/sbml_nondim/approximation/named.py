"""The model with the steady variables that the user names, in place of a search."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

from ..core.findings import NOTHING_MOVES
from ..errors import NondimError, UnfinishedError, listing
from ..runtime.isolation import TimeLimitError
from .changes import Steady
from .confirmation import Refusal
from .pooling import PoolFinder, steady_states
from .problem import Problem
from .proposing.proposals import why_not_steady
from .search import SearchResult, confirmed
from .trials import NO_MOTION, leaves_motion


def with_named(problem: Problem, named: Sequence[str]) -> SearchResult:
    """Return the model with these variables at their steady states, or raise with the reason why there is none.

    With `pool`, the pools that suit those variables are tried first.
    """
    first, *others = _poolings(problem, named)
    try:
        return _without_a_search(first, (*named, *first.pooling.steady) if problem.fast_reactions else named)
    except NondimError:
        for other in others:
            with suppress(NondimError):
                return _without_a_search(other, named)
        raise


def _poolings(problem: Problem, named: Sequence[str]) -> Iterator[Problem]:
    """Yield the problem with each choice of pools to try."""
    if problem.goal.pool:
        finder = PoolFinder(problem, named)
        if given := finder.given():
            yield problem.pooled(given)
            return
        pooling = finder.pooling(finder.equilibria(finder.candidates.intersection(named), math.inf))
        if pooling.pools or pooling.in_laws:
            yield problem.pooled(pooling)
    yield problem


def _without_a_search(problem: Problem, named: Sequence[str]) -> SearchResult:
    """Return the model with these variables steady, and the pools that the problem has; or raise."""
    label = problem.system.label
    steady = tuple(name for name in dict.fromkeys(named) if name in problem.system.rates)  # laws may replace some
    if not steady:
        return SearchResult(problem)
    refusal = f"Cannot put {listing(map(label, named))} at a steady state"
    for name, reason in why_not_steady(problem.system).items():
        if name in steady:
            raise NondimError(f"Cannot put {label(name)} at a steady state: {reason}. Leave it out of steady.")
    if all(reference.run.is_still() for reference in problem.references):
        raise NondimError(f"{refusal}, since there is nothing to test it on. {NOTHING_MOVES}.")
    if not leaves_motion(problem.roles([*map(Steady, steady)]), problem.references):
        raise NondimError(f"{refusal}: {NO_MOTION}. Name fewer.")
    try:
        return _with_steady(problem, steady)
    except Refusal as error:
        raise NondimError(f"{refusal}: {error.cause}. {error.advice}.") from None
    except TimeLimitError as error:
        limit = f"{problem.deadline.seconds:g} s"
        raise UnfinishedError(f"{refusal}: its test passed the time limit of {limit}. Raise the timeout.") from error


def _with_steady(problem: Problem, steady: Sequence[str], may_replace: bool = True) -> SearchResult:
    """Return the model with these steady variables, or raise `Refusal`. Laws may replace those that they upset."""
    simpler, plain = steady_states(problem, steady), [*map(Steady, steady)]
    if simpler != plain and not problem.fast_reactions:  # dropping terms often makes a block linear
        with suppress(Refusal):
            return confirmed(problem, simpler)
    try:
        return confirmed(problem, simpler if problem.fast_reactions else plain)
    except Refusal as refusal:
        disturbed = [name for name in refusal.misfit.variables if name in problem.system.rates and name not in steady]
        if may_replace and (other := problem.replacing(disturbed)) and other.system.rates.keys() >= {*steady}:
            with suppress(Refusal):
                return _with_steady(other, steady, may_replace=False)
        raise
