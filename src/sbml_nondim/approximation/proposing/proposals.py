"""Which variables might be fast, and which terms negligible. These are generous rules of thumb: a trial decides."""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence

import numpy as np

from ...core.expressions.floats import usable
from ...core.expressions.graph import TIME, Expr, add, bundle, div, mul, postorder, symbols
from ...core.expressions.summands import summands
from ...core.findings import STILL
from ...core.natural.motion import weighted_median
from ...core.natural.run import Run, Samples
from ...core.system import System
from ..changes import DroppedFlux, Summand
from .relaxation import Nudged, Relaxation

type Uses = Sequence[tuple[str, Samples]]  # the variables in whose rates a term is, each with its absolute size there
# Each of these is a multiple of the tolerance.
MOST_LAG = 6  # of a variable behind its steady state, as a share of its range
WELL_WITHIN = 0.5  # a steady variable's share of a conservation law, for it to be dropped from that at once
SLOWEST_AT_REST = 0.2  # the relaxation time of a variable that the run does not move, as a share of the span
FAR_FASTER = 1e4  # a plain ratio. With more, solvers fail more often, and the run seems over after the fast phase


def fast_variables(relaxation: Relaxation, tolerance: float, resting: bool = False) -> list[str]:
    """Return the variables that follow their steady states closely, the fastest first; with `resting`, also at rest."""
    rates = {}
    for name in relaxation.rates:
        if np.ptp(relaxation.samples[name]) > STILL * relaxation.peaks[name]:
            if relaxation.keeps_up(name, MOST_LAG * tolerance):
                rates[name] = relaxation.typical_rate(name)
        elif resting:  # it would pass any trial, however slow it is
            rate = weighted_median(relaxation.rates[name], relaxation.durations)
            if rate * SLOWEST_AT_REST * tolerance * relaxation.samples[TIME][-1] >= 1:
                rates[name] = rate
    return sorted((name for name in rates if rates[name]), key=lambda name: -rates[name])


def small_terms[T](
    relaxation: Relaxation, terms: Mapping[T, Uses], tolerance: float, drifting: Collection[str]
) -> list[T]:
    """Return those of all the rates' terms that are small in every rate that has them, the least first.

    A variable that is `drifting` keeps all its terms, since the one that will stop it is still small.
    """
    largest: defaultdict[str, float] = defaultdict(float)
    for name, sizes in (use for uses in terms.values() for use in uses):
        largest[name] = max(largest[name], sizes.max())
    effects = {
        term: max(relaxation.effect(name, sizes) / (relaxation.range_of(name) or 1) for name, sizes in uses)
        for term, uses in terms.items()
        if all(sizes.max() < tolerance * largest[name] and name not in drifting for name, sizes in uses)
    }
    return sorted((term for term in effects if effects[term] <= tolerance), key=effects.__getitem__)


def why_not_steady(system: System) -> dict[str, str]:
    """Return the variables that cannot be put at a steady state, each with a clause that says why."""
    nodes = postorder(bundle(equation.expr for equation in system.equations))
    reasons = {
        "a rateOf reads it": [str(node.args[0]) for node in nodes if node.name == "rateOf"],
        "an event sets it": [str(equation.assigned) for equation in system.equations if equation.kind == "value"],
        "it is a volume or a stoichiometry, or depends on one in a way that only a simulator knows": system.rigid,
        "it is a volume": system.sizes,
    }
    return {name: reason for reason, names in reasons.items() for name in names}


def changes_by_reaction(system: System) -> dict[str, dict[str, Expr]]:
    """Return, for each reaction, by how much a unit of its flux changes each variable."""
    counts: defaultdict[str, dict[str, Expr]] = defaultdict(dict)
    for name, balance in system.balances.items():
        for count, reaction in balance.terms:
            counts[reaction][name] = add(counts[reaction].get(name, 0), count)
    return {
        reaction: {name: div(count, system.balances[name].weight) for name, count in net.items() if count != 0}
        for reaction, net in counts.items()
    }


def speed_up(system: System, laws: Mapping[str, Expr], fast: Collection[str]) -> float:
    """Return the power of ten that makes some reactions relax `FAR_FASTER` than all else, near the initial values.

    The constants of a reaction that is marked as fast say only where its equilibrium is. Their size may be any.
    """
    typical = np.median([abs(value) for value in system.variables.values() if usable(value)] or 1)
    starts = {name: np.array([system.variables[name] or typical]) for name in system.rates}
    peaks = {name: float(abs(start[0])) for name, start in starts.items()}
    relaxation = Relaxation(system, system.constants | system.variables, {TIME: np.zeros(1), **starts}, peaks)
    along, speeds = relaxation.along, {name: relaxation.rates[name] for name in starts if name not in system.balances}
    for reaction, changes in changes_by_reaction(system).items():
        steps = {name: 1e-6 * peaks[name] for name in changes}
        nudged = {name: Nudged(along, name, steps[name], system.definitions)(laws[reaction]) for name in changes}
        slopes = (along(changes[n]) * (nudged[n] - along(laws[reaction])) / steps[n] for n in changes)
        speeds[reaction] = np.asarray(sum(slopes))
    sizes = {name: size for name, speed in speeds.items() if usable(size := float(np.abs(speed).max()))}
    slowest = min((size for name, size in sizes.items() if name in fast), default=1.0)
    quickest_other = max((size for name, size in sizes.items() if name not in fast), default=slowest)
    return float(f"1e{math.ceil(math.log10(FAR_FASTER * quickest_other / slowest))}")


class Fluxes:
    """The terms of a `system`'s rate laws, rate rules and conservation laws, which are in `formulas`, along a run."""

    def __init__(self, system: System, formulas: Mapping[str, Expr], run: Run, tolerance: float) -> None:
        self.system, self.tolerance, self.drifting = system, tolerance, run.drifting
        samples = {name: np.where(np.isfinite(course), course, 0) for name, course in run.values.items()}
        peaks = {name: float(abs(course).max()) for name, course in samples.items()}
        constants = system.constants | system.variables
        self.relaxation = Relaxation(system, constants, {TIME: run.times, **samples}, peaks)
        self.summands = {
            holder: [Summand(holder, place, term) for place, term in enumerate(summands(formula))]
            for holder, formula in formulas.items()
        }

    def in_totals(self, steady: Collection[str], borderline: bool = False) -> dict[str, tuple[Summand, ...]]:
        """Return, for each steady variable, its terms in the conservation laws of which it is only a small part.

        These terms are well within the tolerance. With `borderline`, return those that are only just within it.
        """
        found: defaultdict[str, tuple[Summand, ...]] = defaultdict(tuple)
        for replaced in filter(self.system.conserved.__contains__, self.summands):
            most = self.tolerance * self.relaxation.range_of(replaced)
            for summand in self.summands[replaced]:
                for name in filter(steady.__contains__, symbols(summand.term)):
                    largest = self._sizes(summand.term).max()
                    if 0 < largest < most and (largest > WELL_WITHIN * most) == borderline:
                        found[name] += (summand,)
        return dict(found)

    def small(self, beside: Collection[str] = ()) -> list[DroppedFlux]:
        """Return the small fluxes, the least first. Terms of rate rules that hold the same symbols are one flux.

        One that is 0 throughout is left alone: it is switched off, and the run says nothing about its size. So is one
        that changes only the members of pools that are given as `beside`: next to their fast fluxes, any is small.
        """
        fluxes: defaultdict[Hashable, list[Summand]] = defaultdict(list)
        uses: defaultdict[Hashable, list[tuple[str, Samples]]] = defaultdict(list)
        for summand, factors in self._terms_of_rates():
            is_rule = summand.holder in factors
            key: Hashable = frozenset(symbols(summand.term).keys() - self.system.sizes) if is_rule else summand
            fluxes[key].append(summand)
            uses[key] += ((name, self._sizes(mul(factor, summand.term))) for name, factor in factors.items())
        small = small_terms(self.relaxation, uses, self.tolerance, self.drifting)
        small = [key for key in small if any(name not in beside for name, _ in uses[key])]
        return [DroppedFlux(tuple(fluxes[key])) for key in small if all(sizes.any() for _, sizes in uses[key])]

    def _terms_of_rates(self) -> Iterator[tuple[Summand, dict[str, Expr]]]:
        """Yield each term that is part of a rate, with the factor that it has in each variable's rate."""
        reactions = changes_by_reaction(self.system)
        for holder, terms in self.summands.items():
            factors = reactions.get(holder, {holder: 1})
            if factors := {name: factor for name, factor in factors.items() if name in self.relaxation.rates}:
                yield from ((summand, factors) for summand in terms)

    def _sizes(self, term: Expr) -> Samples:
        """Return a term's absolute value at each sample; infinite where it has no value."""
        along = self.relaxation.along
        return np.nan_to_num(abs(along(term)) * along.ones, nan=np.inf)
