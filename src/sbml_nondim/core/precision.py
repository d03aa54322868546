"""Other pivots and scales for a reduction that is exact, but that a simulator's floating point would get wrong."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ..errors import NondimError, listing
from .counting import Counting
from .expressions.printing import text
from .outcome import Outcome
from .seeds import Seed, find_tiny_seeds
from .system import Options


def keep_counters_exact(
    outcome: Outcome, reduce_with: Callable[[Options], Outcome], options: Options
) -> tuple[Outcome, Options]:
    """Return a result in which rounding decides no comparison of a counter, and the options that it took.

    It often suffices to measure the counter in its step. Otherwise what the comparison reads keeps its numbers.
    """
    system = outcome.system
    if not any(equation.kind == "value" for equation in system.equations):
        return outcome, options
    counting = Counting(system)
    while lost := counting.lost_tie(outcome.transform, outcome.rewrite):
        steps = sorted(set(lost.quantities) & system.constants.keys(), key=lambda c: (abs(system.constants[c]), c))
        stated = {*options.scales, *options.initial, *options.eliminate}
        comparison = text(lost.comparison)
        if new := [name for name in steps if name not in options.preferred]:
            changed = replace(options, preferred=(*options.preferred, *new))
        elif new := [name for name in lost.quantities if name not in options.pinned and name not in stated]:
            changed = replace(options, pinned=options.pinned | dict.fromkeys(new, f"the exact count in {comparison}"))
        else:
            break
        try:
            outcome, options = reduce_with(changed), changed
        except NondimError:  # the user's own options rule it out
            break
    if lost:
        raise NondimError(
            f"With these scales, rounding would decide {comparison} otherwise than in the original, and so add or skip "
            f"an event. Leave {listing(lost.quantities)} out of your scales and pivots."
        )
    return outcome, options


def enlarge_tiny_seeds(
    outcome: Outcome, reduce_with: Callable[[Options], Outcome], options: Options
) -> tuple[Outcome, Options]:
    """Return a result in which no variable grows from below a solver's tolerance, and the options that it took.

    A source of such a seed becomes a pivot if that helps. Otherwise the variable keeps its numbers.
    """
    constants = outcome.system.constants
    is_chosen = options.natural or options.scales or options.initial
    # libRoadRunner and COPASI fit their tolerance to an initial value, so that alone overrules no chosen scale.
    ignored = {(name, "initial value") for name in outcome.system.rates if is_chosen}

    def find_seeds(result: Outcome) -> list[Seed]:
        seeds = find_tiny_seeds(result.system, result.transform)
        return [seed for seed in seeds if (seed.variable, seed.kind) not in ignored]

    def is_repaired(result: Outcome, seeds: list[Seed], is_pinned: bool) -> bool:
        """Tell whether the first of `seeds` is gone. Only a pin, which cannot recur, may bring new ones."""
        left = {seed[1:] for seed in find_seeds(result)}
        return seeds[0][1:] not in left and (is_pinned or left <= {seed[1:] for seed in seeds})

    while seeds := find_seeds(outcome):
        reduced_value, name, kind, sources = seeds[0]
        held = replace(options, held=options.held | {name})
        pivots = [name] if kind == "initial value" else [source for source in sources if source in constants]
        attempts = [replace(held, preferred=(*held.preferred, pivot)) for pivot in pivots]
        attempts.append(replace(held, pinned=held.pinned | {name: f"the small values from which {name} grows"}))
        for attempt in attempts:
            with suppress(NondimError):  # the user's own options rule it out
                if is_repaired(result := reduce_with(attempt), seeds, name in attempt.pinned):
                    outcome, options = result, attempt
                    break
        else:
            if kind == "event":
                raise NondimError(
                    f"With these scales and pivots, an event would set {name} to {reduced_value:.1g}, which a solver's "
                    f"absolute tolerance does not resolve. Leave {name} out of your scales and pivots."
                )
            ignored.add((name, kind))
    return outcome, options
