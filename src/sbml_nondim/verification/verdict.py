"""Whether a reduced file is what its mapping says: by its values, and by simulation."""

import math
import random
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from ..core.expressions.graph import bundle, postorder
from ..core.findings import NOTHING_MOVES
from ..core.natural.instants import Widening
from ..errors import NondimError
from ..sbml.xml.editing import with_values
from ..simulation.original import locating
from ..simulation.runner import Runner, SimulationError
from ..sources.load import Source
from .approximation import judge_approximation
from .comparison import Difference, Overlay, Picture
from .conditions import at_all_conditions
from .default_settings import find_discrepancy
from .pair import Asked, Pair, ReducedFile, Verdict, mismatch_of

SPREADS = (0.1, 0.01, 0.001)  # how far the values are moved; less, if the model then cannot be run
_NEEDS_FINE_TOLERANCES = (
    "Simulate both with finer tolerances than the default: the reduced model goes wrong at those, and the original at "
    "slightly looser ones"
)
_LOST_DIGITS = (
    "If a variable that a total replaces gets small, it loses its digits: conserve another member of its law, or leave "
    "the choice to conserve"
)


class _Side(NamedTuple):
    """One of the two models, and the values to run it with."""

    loaded: Runner
    load: Callable[[str], Runner]  # the reduced model has to fire its events as it is written
    text: str
    values: dict[str, float]
    locals: dict[str, tuple[str, str]]  # its local parameters, which cannot be set in a compiled model


def judge(original: Source, reduced: str, asked: Asked | None = None) -> Verdict:
    """Return the verdict on a reduced file. This has no time limit of its own, so it is called in a child process."""
    file = ReducedFile.read(reduced)
    return at_all_conditions(partial(_judge_once, original, file), original, file.record, asked or Asked())


def _judge_once(original: Source, reduced: ReducedFile, asked: Asked) -> Verdict:
    """Return the verdict at one set of values."""
    with ThreadPoolExecutor(2) as threads:
        pair = Pair(original, reduced, asked, threads)
        mismatch, tested = pair.mismatch, pair.record.tested
        try:
            with np.errstate(all="ignore"):
                verdict = judge_approximation(pair, tested) if tested else _judge_exact(pair)
        except SimulationError as error:
            verdict = Verdict("inconclusive", math.nan, f"Could not be simulated: {error}")
        if mismatch and (tested or verdict.status != "failed"):
            return verdict._replace(status="failed", detail=mismatch)
        return verdict if tested or mismatch else _with_likely_cause(verdict, pair)


def judge_unsimulated(original: Source, reduced: str, why: str) -> Verdict:
    """Return the verdict when the simulation did not finish: failed if a value is wrong, and else inconclusive."""
    mismatch = mismatch_of(original, reduced)
    return Verdict("failed", math.nan, mismatch) if mismatch else Verdict("inconclusive", math.nan, why)


def overlay(original: Source, reduced: str, asked: Asked, picture: Picture) -> Overlay | None:
    """Return the courses of both models for a picture, or None if they cannot be run."""
    with suppress(SimulationError), ThreadPoolExecutor(2) as threads:
        return Pair(original, ReducedFile.read(reduced), asked, threads).comparison().overlay(picture)
    return None


def _judge_exact(pair: Pair) -> Verdict:
    """Return the verdict of two comparisons: at the pair's values, and with every value moved at random."""
    nominal = pair.comparison()
    first, picture = nominal.difference(pair.asked.until), nominal.picture()
    if first.excess > 1 or pair.mismatch:
        detail = f"At {pair.which_values}, {first.where}"
        return Verdict("failed" if first.excess > 1 else "inconclusive", first.error, detail, picture)
    assert nominal.longest_times is not None
    discrepancy = find_discrepancy(nominal, nominal.longest_times, pair.imported.system.rates, {})
    if discrepancy and not discrepancy.is_borderline:
        return Verdict("failed", discrepancy.error, f"At {pair.which_values}, {discrepancy.description}", picture)
    converter, draw = pair.converter, random.Random(0).uniform
    originals = converter.without_totals(pair.sources) if pair.asked.values else pair.record.transform.original_sources
    finite = {name: value for name, value in originals.items() if math.isfinite(value)}
    for spread in SPREADS:
        try:
            moved = converter.sources({n: value * (1 + draw(-spread, spread)) for n, value in finite.items()})
            second = _difference_at(pair, moved, float(nominal.times[-1]))
        except NondimError, SimulationError:
            continue
        how = f"every value moved by up to {spread:.1%}"
        if second.excess > 1:
            return Verdict("failed", second.error, f"With {how}, {second.where}", picture)
        detail = f"The models agree up to time {nominal.times[-1]:.4g} at {pair.which_values}, and with {how}"
        if (until := pair.asked.until) and nominal.times[-1] < 0.999 * until:
            detail += f". But up to {until:g}, as you asked, the original cannot be simulated reliably"
            return Verdict("inconclusive", max(first.error, second.error), detail, picture)
        is_still = first.still and bool(pair.imported.system.rates)
        untested = NOTHING_MOVES if is_still else ""
        if (later := nominal.next_input()) and (is_still or not until):
            untested = f"An input at time {later:g} is not tested; try a later until if the model runs that far"
        if is_still and second.still:
            return Verdict(
                "inconclusive", first.error, f"There was nothing to compare. {untested}", picture, is_still=True
            )
        detail = ". ".join(filter(None, (detail, untested, discrepancy and _NEEDS_FINE_TOLERANCES)))
        is_before_inputs = not until and nominal.is_before_inputs()
        return Verdict(
            "inconclusive" if is_before_inputs else "passed", max(first.error, second.error), detail, picture
        )
    detail = f"The models agree at {pair.which_values}, but could not be simulated at moved ones"
    return Verdict("inconclusive", first.error, detail, picture)


def _difference_at(pair: Pair, sources: dict[str, float], longest: float) -> Difference:
    """Return the difference between the models at other original values.

    The values are first set in the compiled models, which is quick. A difference counts only if it is still there when
    they are written into the texts, and those are compiled again.
    """
    loaded_original, loaded_reduced = (runner.result() for runner in pair.runners)
    sides = (
        _Side(
            loaded_original, locating, pair.original.flat, pair.converter.without_totals(sources), pair.record.locals
        ),
        _Side(loaded_reduced, Runner, pair.reduced, pair.reduced_values(sources), {}),
    )

    def runner(side: _Side, recompile: bool) -> Runner:
        if recompile or side.locals or not side.loaded.try_start_from(side.values, pair.concentrations):
            return side.load(with_values(side.text, side.values, pair.concentrations, side.locals))
        return side.loaded

    for recompile in (False, True):
        original, reduced = pair.threads.map(partial(runner, recompile=recompile), sides)
        found = pair.comparison_at(sources, original, reduced).difference(longest)
        if found.excess <= 1:
            break
    return found


def _with_likely_cause(verdict: Verdict, pair: Pair) -> Verdict:
    """Return the verdict on an exact file, with any known reason why a simulator could disagree on a right one."""
    if verdict.status == "failed" and _has_equality_trigger(pair):
        detail = f"{verdict.detail}; but a simulator can step over a trigger that uses =="
        return verdict._replace(status="inconclusive", detail=detail)
    compiles = not any(runner.exception() for runner in pair.runners)
    if pair.record.transform.totals and verdict.status != "passed" and compiles:
        return verdict._replace(detail=f"{verdict.detail.rstrip('.')}. {_LOST_DIGITS}")
    return verdict


def _has_equality_trigger(pair: Pair) -> bool:
    """Tell whether the trigger of any event in the original uses ==, other than for an instant that our runs find."""
    parts = (part for event in pair.imported.network.events for part in event.parts)
    triggers = tuple(part.expr for part in parts if part.tag == "trigger" and part.expr is not None)
    found = Widening(pair.imported.system).instants
    return any(node.name == "eq" and node not in found for node in postorder(bundle(triggers)))
