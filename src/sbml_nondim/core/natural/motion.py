"""How large each term of a reduced model's rates is along a run, and how fast the solution moves."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..expressions.floats import Floats
from ..expressions.graph import TIME, Expr
from ..expressions.terms import ONE, Term
from ..findings import STILL
from ..transform import Transform
from .rate_terms import RateTerms
from .run import Along, Run, Samples

MOST_SAMPLED = 300_000  # variables × times at which the terms are measured; peaks are taken from all times
NOISE = 1e-9  # below this share of its peak, a variable's value may be the solver's error
RUNAWAY = 1e5  # growth in the run's second half. Measured by its end, such a variable starts below a solver's tolerance
SLOW_QUANTILE = 0.8  # of the variables' own time scales: time follows the slow ones, but not one stray
DEEPEST_RULE = 12  # rules within rules that are looked into; a deeper one counts as a variable
MOST_FACTORS = 24  # of an estimate or a scale; nobody would give a longer one as a reason, and along a chain they grow


class Part(NamedTuple):
    """One term of a rate."""

    term: Term
    reaction: str | None
    size: Samples  # signed


class Pace(NamedTuple):
    times: dict[str, float]  # each moving variable's own
    slow: float | None  # what the scale of time should be near: the time of the slow variables, within the run
    net: bool


def weighted_median(values: Samples, weights: Samples) -> float:
    order = np.argsort(values)
    totals = np.cumsum(weights[order])
    return float(values[order][np.searchsorted(totals, totals[-1] / 2)])


def _runs_away(sizes: Samples) -> bool:
    return bool(sizes[-1] > RUNAWAY * sizes[0] > 0 and (np.diff(sizes) > 0).all())


class Motion:
    """Everything here is in the coordinates of `transform`, as are the `rates`."""

    def __init__(self, rates: RateTerms, transform: Transform, run: Run) -> None:
        self.rates, self.rules, self.flows, shape = rates, rates.rules, rates.flows, rates.shape
        self.shape, self.system, self.terms, self.simulated = shape, shape.system, shape.terms, not run.failure
        at, original = Floats(transform.sources), {TIME: run.times, **run.values}
        frames = ((name, frame) for name, frame in transform.frames.items() if name in original)
        self.courses = {name: (original[name] - at(shift)) / at(scale) for name, (scale, shift) in frames}
        finite = {name: np.where(np.isfinite(course), course, 0) for name, course in self.courses.items()}
        self.peaks = {name: float(abs(course).max()) for name, course in finite.items()}
        self.moving = {name for name, course in finite.items() if np.ptp(course) > STILL * self.peaks[name]}
        middle = int(np.searchsorted(run.times, run.times[-1] / 2))
        self.runaway = {name for name, course in finite.items() if _runs_away(abs(course[middle:]))}
        stride = 1 + len(run.times) * len(finite) // MOST_SAMPLED
        self.samples = {name: course[::stride] for name, course in finite.items()}
        if not self.simulated:  # the terms are then compared at a state in which nothing is 0
            self.samples = {name: np.where(course == 0, 1.0, course) for name, course in self.samples.items()}
        values: dict[str, Samples | float] = {**shape.algebra.value.values, **self.samples}
        self.along = Along(values, len(self.samples[TIME]))
        for name, rule in self.rules.items():
            if name not in self.samples:
                values[name] = self.size(rule)
        self._estimates: dict[tuple[Expr, int], Term] = {}

    def size(self, term: Term) -> Samples:
        size = self.along.ones * self.terms.value(term.coefficient)
        for atom, exponent in term.factors.items():
            size = size * (self.along(atom) if exponent == 1 else self.along(atom) ** self.along(exponent))
        return np.where(np.isfinite(size), size, 0)

    @cached_property
    def parts(self) -> dict[str, list[Part]]:
        """The terms of each variable's rate, with their sizes."""
        return {
            name: [Part(term, reaction, self.size(term)) for term, reaction in parts]
            for name, parts in self.rates.parts.items()
        }

    def at_peak(self, name: str) -> int:
        """Return the sample at which a variable is largest."""
        return int(abs(self.samples[name]).argmax())

    def estimate(self, term: Term, sample: int, depth: int = 0) -> Term:
        """Return a term as a plain product, with each sum replaced by its largest term there, and a function by 1."""
        factors = (self.terms.power(self._estimate(atom, sample, depth), e) for atom, e in term.factors.items())
        return self.terms.product([Term(self.terms.positive(term.coefficient) or ONE, {}), *factors])

    def _estimate(self, atom: Expr, sample: int, depth: int) -> Term:
        if (atom, sample) not in self._estimates:
            name, rivals = self.terms.functions.get(atom) or ("plus", self.terms.sums.get(atom, []))
            if atom in self.rules and atom not in self.system.conserved and depth < DEEPEST_RULE:
                found = self.estimate(self.rules[str(atom)], sample, depth + 1)
                if len(found.factors) + len(found.coefficient.powers) > MOST_FACTORS:
                    found = Term(ONE, {atom: 1})
            elif isinstance(atom, str):
                found = Term(ONE, {atom: 1})
            elif rivals and name in ("plus", "piecewise", "min", "max", "abs", "delay"):
                branches = rivals[::2] if name in ("piecewise", "delay") else rivals
                largest = (min if name == "min" else max)(branches, key=lambda part: abs(self.size(part)[sample]))
                found = self.estimate(largest, sample, depth)
            else:
                found = Term(ONE, {})
            self._estimates[atom, sample] = found
        return self._estimates[atom, sample]

    def pace(self, net: bool) -> Pace:
        """Return how fast the solution goes: by its `net` motion, or by its single terms."""
        times = self.net_times if net else self.turnover_times
        if not times:
            return Pace(times, self.peaks[TIME] if self.simulated and self.moving != {TIME} else None, net)
        slow = float(np.quantile(list(times.values()), SLOW_QUANTILE, method="higher"))
        return Pace(times, min(slow, self.peaks[TIME] or slow), net)

    @cached_property
    def reactants(self) -> dict[str | None, list[str]]:
        """The variables that each reaction changes."""
        found: dict[str | None, list[str]] = {}
        for name, flows in self.flows.items():
            for _, reaction in flows:
                found.setdefault(reaction, []).append(name)
        return found

    @cached_property
    def net_times(self) -> dict[str, float]:
        """For each variable that its rate moves, the time in which it covers its range at its typical speed."""
        found, steps = {}, np.diff(self.samples[TIME])
        for name, parts in self.parts.items():
            if self.simulated and name in self.moving and parts:
                # The rate leaves out the jumps of events, and the course what rounding leaves of terms that cancel.
                rate, course = abs(np.sum([part.size for part in parts], axis=0)), self.samples[name]
                speeds = np.minimum(np.maximum(rate[1:], rate[:-1]), abs(np.diff(course)) / steps)
                if speed := weighted_median(speeds, speeds * steps):
                    found[name] = float(np.ptp(course)) / speed / 2  # a decay has half its first speed halfway
        return found

    @cached_property
    def turnover_times(self) -> dict[str, float]:
        """For each variable that moves, the shortest time in which one of its terms alone would turn it over."""
        found = {}
        for name, parts in self.parts.items():
            if name not in self.moving and self.simulated:
                continue
            course, peak = abs(self.samples[name]), self.peaks[name] or 1.0
            present = np.where(course > NOISE * peak, course, np.inf)
            # A loss that is proportional to the variable acts at its own rate, however little there is.
            rates = (abs(part.size) / (present if part.term.factors.get(name) == 1 else peak) for part in parts)
            if (fastest := max((float(rate.max()) for rate in rates), default=0.0)) > 0:
                found[name] = 1 / fastest
        return found
