"""The method `full`: changes of scale and origin whose coefficients are any function of the constants.

One mechanism finds them all. Write the system with unknown scales, shifts and new constants; require
each of its coefficients to stay as it is; solve for the scales and shifts first, then for as few
constants as it takes. The constants that no equation was left for are the pivots.
"""

from collections.abc import Callable
from dataclasses import replace

from ..converter import round_trips
from ..expressions.algebra import Algebra, essential_assumptions
from ..expressions.floats import Floats, usable
from ..expressions.graph import Number, Substitution, div, sub, symbols
from ..system import Options, System
from ..transform import Fixed, Frame, Transform
from .limit import Limit, find_limit
from .matching import Matching, Solution, TooHardError
from .pivot_values import pivot_values
from .safeguards import resting
from .unknowns import Kind, new_value_of, scale_of, shift_of

ATTEMPTS = 3  # choices of pivots that are tried in one step
STEPS = 6  # at most; few models need more than two
MOST_EFFORT = 100_000  # factors written in all steps: a count, so that any machine gives the same result


def merge(system: System, transform: Transform, options: Options, warn: Callable[[str], None]) -> Transform:
    """Return `transform` followed by as many further steps as remove a constant, or itself if none does.

    A step can stop short of the limit, and what it leaves may be easier, so steps repeat. They go without
    shifts for as long as that removes anything, since such a model is easier to read.
    """
    algebra, budget, shifts = Algebra(Floats(transform.sources)), MOST_EFFORT, False
    system = replace(system, unshifted=system.unshifted | resting(system))
    stages = [transform]
    current, limit = _remaining(system, transform)
    try:
        for _ in range(STEPS):
            if not limit.removable:
                break
            matching = Matching(current, limit, shifts, budget)
            step = _best_step(matching, options)
            budget -= matching.algebra.effort
            if step is None and shifts:
                break
            if step is None:
                shifts = True
                continue
            transform = transform.then(step, algebra.tidy)
            transform = replace(transform, assumptions=essential_assumptions(algebra, transform.assumptions))
            stages.append(transform)
            if len(step.fixed) == limit.removable:
                break
            current, limit = _remaining(system, transform)
    except TooHardError:
        warn("The method full stopped early, since its formulas grew too large. More parameters may be removable.")
    recoverable = next((stage for stage in reversed(stages[1:]) if round_trips(stage)), stages[0])
    if recoverable is not stages[-1]:
        warn("The method full left out a step, since the original values could not be recovered after it.")
    return recoverable


def _remaining(system: System, transform: Transform) -> tuple[System, Limit]:
    """Return the system as reduced so far, and how many more constants could be removed from it."""
    current = transform.apply(system)
    return current, find_limit(current)


def _best_step(matching: Matching, options: Options) -> Transform | None:
    """Return the step with the most pivots in a few attempts, or None if there is no pivot.

    A free constant for which no plain value was found is solved for in the next attempt.
    """
    kept = set(map(new_value_of, options.keep))
    preferred = set(map(new_value_of, (*options.eliminate, *matching.system.sizes)))
    barred = set(kept)
    best: Solution | None = None
    best_pivots: dict[str, Number] = {}
    for _ in range(ATTEMPTS):
        try:
            solution = matching.solve(barred, preferred)
        except TooHardError:
            if best is None:
                raise
            break
        pivots = pivot_values(matching, solution, [name for name in solution.free if name not in kept])
        if len(pivots) > len(best_pivots):
            best, best_pivots = solution, pivots
        if not (failed := set(solution.free) - pivots.keys() - barred):
            break
        barred |= failed
    return None if best is None else _transform(matching, best, best_pivots)


def _transform(matching: Matching, solution: Solution, pivots: dict[str, Number]) -> Transform:
    """Return a solution, with its pivots at their values, as a change of coordinates."""
    system, algebra = matching.system, matching.algebra
    free = {name: pivots.get(name, matching.unchanged[name]) for name in solution.free}
    chosen = Substitution(free)
    new = {name: algebra.tidy(chosen(formula)) for name, formula in solution.solved.items()} | free
    identity = Transform.identity(system)
    frames = {name: Frame(new.get(scale_of(name), 1), new.get(shift_of(name), 0)) for name in identity.frames}
    finished = Substitution(new)
    for name, (before, renewed) in matching.derived.items():
        after = algebra.tidy(finished(renewed))
        if usable(algebra.value(after)) and matching.is_scale(ratio := algebra.tidy(div(before, after))):
            frames[name] = Frame(ratio)
        else:
            frames[name] = Frame(1, algebra.tidy(sub(before, after)))
    # Scales have to stay positive, that of a comparison too. The factor of a sum in a denominator need not.
    units = [formula for name, formula in new.items() if matching.unknowns[name].kind is Kind.SCALE]
    under_roots = [base for base in algebra.assumed if symbols(base).keys() <= system.constants.keys()]
    return replace(
        identity,
        frames=frames,
        parameters={c: new.get(new_value_of(c), c) for c in system.constants if new_value_of(c) not in pivots},
        fixed={matching.unknowns[name].subject: Fixed(value, "merge") for name, value in pivots.items()},
        assumptions=(*units, *(frame.scale for frame in frames.values()), *under_roots),
    )
