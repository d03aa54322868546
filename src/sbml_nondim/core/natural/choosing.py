"""Choosing one scale for time and for each variable, among those that have a reason.

In: a reduced system and a run of it. Out: for each quantity a formula of the sources, and its reason.

A candidate is ready once the scales that it uses are chosen. Of the ready ones that fit the run, the cheapest is
taken, which may make others ready: the order is that of Dijkstra's algorithm. In x' = a − b·x, y' = c·x − d·y, the
balance x = a/b is ready at once, and then y = c·x/d is. When none is left, one quantity gets a power of ten.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np
from flint import fmpq

from ..counting import Counting
from ..expressions.algebra import Product
from ..expressions.floats import usable
from ..expressions.graph import (
    TIME,
    Expr,
    bundle,
    div,
    is_elementary,
    monomial,
    mul,
    neg,
    number,
    postorder,
    size,
    symbols,
)
from ..expressions.printing import Text
from ..expressions.terms import ONE, Term, Terms, complexity
from ..reshaping.factors import BaseCoordinates, held_quantities
from ..system import Options
from .candidates import Candidate, Candidates, Named, Reason
from .motion import MOST_FACTORS, Motion, Pace
from .rate_terms import RateTerms
from .run import Run

# Decades between a scale and what it measures. Order 1 means at most one; the rest is room for peaks between samples.
MOST_MISFIT = 0.8
MOST_MISFIT_OF_TIME = 1.3  # turnover times are only a rough guide to time, so a good reason counts for more
# By which a term's time scale may be shorter than the net motion's, or longer; or off, if no reason fits better.
MOST_SHORTER, MOST_LONGER, MOST_WITH_A_REASON = 1.0, 0.6, 1.3
NO_LONGER_A_REASON = 3.5  # a scale that is further off is not even worth a power of ten
# Beside the cost of a reason. A misfit of d decades costs d·(1 + 2d) times the first: a factor of 2 hardly matters.
COST_OF_MISFIT, COST_OF_A_FACTOR, COST_OF_A_NUMBER, COST_OF_A_ROOT = 0.25, 0.02, 0.5, 0.15
LONGEST_SCALE = 30  # nodes; along a cascade each scale would hold all those before it
STOICHIOMETRIC = 4  # a factor up to this is left out of a scale, as one leaves out the 2 of a dimer


class Scale(NamedTuple):
    formula: Expr  # of the sources
    reason: str
    sizes: tuple[float, ...]  # in the original's units: a variable's peak, or the times in which the variables move


def natural_scales(coordinates: BaseCoordinates, options: Options, simulate: Callable[[], Run]) -> dict[str, Scale]:
    """Return scales for whatever the options leave open. Every one respects the symmetries.

    Time is measured by a single term, the plainest reason, where that gives about the pace of the solution. Terms that
    cancel or saturate do not, and the choice is then made by the net motion.
    """
    rates = RateTerms(coordinates.shape({}), coordinates.base.frames)
    with np.errstate(all="ignore"):
        motion = Motion(rates, coordinates.base, simulate())
        by_terms, net = motion.pace(net=False), motion.pace(net=True)
        wanted = net.slow if net.times else None
        if wanted and by_terms.slow and _decades(wanted, by_terms.slow) > MOST_MISFIT_OF_TIME + MOST_WITH_A_REASON:
            return _Choice(motion, net, coordinates, options).scales()
        first = _Choice(motion, by_terms, coordinates, options)
        scales = first.scales()
        longer = math.log10(first.value(TIME) / wanted) if wanted and TIME in scales else 0.0
        if -MOST_SHORTER < longer < MOST_LONGER:
            return scales
        second = _Choice(motion, net, coordinates, options)
        others = second.scales()
        return scales if TIME in second.by_number and abs(longer) < MOST_WITH_A_REASON else others


def _decades(one: float, other: float) -> float:
    return abs(math.log10(one) - math.log10(other))


class _Choice:
    """One pass over the candidates, for one measure of the solution's pace."""

    def __init__(self, motion: Motion, pace: Pace, coordinates: BaseCoordinates, options: Options) -> None:
        system, base, terms = motion.system, coordinates.base, motion.terms
        self.motion, self.pace, self.coordinates = motion, pace, coordinates
        self.system, self.base, self.terms, self.sources = system, base, terms, coordinates.algebra
        free = {name: symbol for name, symbol in coordinates.start_symbols.items() if name not in system.guessed}
        starts = {name: terms.positive(terms.algebra(symbol)) for name, symbol in free.items()}
        self.starts = {name: start for name, start in starts.items() if start}
        self.starts |= {name: ONE for name in base.frames if name in base.fixed}
        self.factors = dict.fromkeys(held_quantities(system, options) & base.frames.keys(), ONE)
        self.factors |= {name: terms.algebra(coordinates.factor(scale)) for name, scale in options.scales.items()}
        self.chosen: dict[str, Scale] = {}
        self.unsigned, self.helpers, self.pools = options.unsigned, options.helpers, options.pools
        self.by_number: set[str] = set()  # the quantities that have got a power of ten
        # A start that a stated scale uses is a group now, and is best that variable's own scale.
        self.measured_by_start = [
            n for f in options.formulas for n in symbols(f) if n in self.starts and n not in self.factors
        ]
        self.ready: list[tuple[float, int, str, Product, Reason]] = []
        self.waiting: defaultdict[str, list[Candidate]] = defaultdict(list)
        self.misfits: defaultdict[str, list[tuple[float, int, Product, Reason]]] = defaultdict(list)
        self.serial = count()  # breaks ties in the order of the model

    def value(self, name: str) -> float:
        """Return a chosen scale, as a multiple of the one that the symmetries gave."""
        return self.terms.value(self.factors[name])

    def _original_sizes(self, name: str) -> tuple[float, ...]:
        """Return the sizes that the run shows for a quantity: for time, those of the fastest and the slow variables."""
        if name == TIME:
            pace = self.motion.pace(net=True)
            sizes = [min(pace.times.values(), default=None), pace.slow]
        else:
            sizes = [self._size(name)]
        return tuple(size * self.sources.value(self.base.frames[name].scale) for size in sizes if size)

    def _size(self, name: str) -> float | None:
        """Return what a quantity's factor should be near, if the run shows that."""
        if name in self.motion.runaway:
            return abs(float(self.motion.courses[name][0])) or None
        return self.pace.slow if name == TIME else self.motion.peaks.get(name) or None

    def scales(self) -> dict[str, Scale]:
        """Return a scale for each quantity that the options leave open."""
        for name, reason in Counting(self.system).exact_variables().items():
            self._choose(name, ONE, reason)
        for name in self.measured_by_start:
            self._choose(name, self.starts[name], "initial value")
        for name in self.base.frames:
            if name in self.base.fixed:  # no constant can take its symmetry, so its start has to stay the pivot
                self._choose_by_power_of_ten(name)
        for candidate in Candidates(self.motion, self.pace, self.starts, self.system.label, self.pools):
            self._queue(candidate)
        # Last come the variables that rules set, since most of them follow once the others are chosen.
        for name in sorted(self.base.frames, key=lambda name: (name in self.system.definitions, name != TIME)):
            while self.ready:
                _, _, subject, factor, why = heapq.heappop(self.ready)
                self._choose(subject, factor, why)
            self._choose_by_power_of_ten(name)
        return {name: self.chosen[name] for name in self.base.frames if name in self.chosen}

    def _formula(self, name: str, factor: Product) -> Expr:
        """Return the scale that a factor gives, as a formula of the sources."""
        return self.coordinates.scale(name, self.terms.algebra.expr(factor))

    def _in_words(self, piece: str | Named) -> str:
        """Return a piece of a reason as text: a term by its reaction, or else by its leading part in the original."""
        if isinstance(piece, str):
            return piece
        if piece.reaction:
            return self.system.label(piece.reaction)
        frames, (coefficient, factors) = self.base.frames, piece.estimate
        per_unit = monomial((frames[str(name)].scale, neg(e)) for name, e in factors.items() if name in frames)
        constant = self.sources.simplify(
            div(mul(self._formula(piece.variable, coefficient), per_unit), frames[TIME].scale)
        )
        whole = Terms(self.sources, self.base.sources).write(Term(self.sources(constant), factors))
        return Text(self.system.names).show(whole)

    def _choose(self, name: str, factor: Product, reason: Reason) -> None:
        """Give a quantity this factor, unless it has one, and queue the candidates that waited for it."""
        if name in self.factors:
            return
        formula, in_words = self._formula(name, factor), "".join(map(self._in_words, reason))
        self.factors[name], self.chosen[name] = factor, Scale(formula, in_words, self._original_sizes(name))
        for candidate in self.waiting.pop(name, ()):
            self._queue(candidate)

    def _choose_by_power_of_ten(self, name: str) -> None:
        """Choose, as a last resort, a multiple of the scale that came nearest, or of the one from the symmetries."""
        if name in self.factors:
            return
        misfits = ((factor, reason) for _, _, factor, reason in sorted(self.misfits[name]))
        nearest = ((factor, reason) for factor, reason in misfits if size(self._formula(name, factor)) < LONGEST_SCALE)
        last = "initial value" if name in self.base.fixed else "from the symmetries; no better reason was found"
        factor, reason = next(nearest, (ONE, last))
        wanted = self._size(name)
        misfit = math.log10(wanted) - math.log10(self.terms.value(factor)) if wanted else 0
        if abs(misfit) > MOST_MISFIT:
            factor = self.terms.algebra.multiply((factor, Product(number(fmpq(10) ** round(misfit)), {})))
            reason = ("a power of ten times: ", *reason)
            self.by_number.add(name)
        self._choose(name, factor, reason)

    def _queue(self, candidate: Candidate) -> None:
        """Queue a candidate if it is ready and fits, or let it wait for a scale that it uses."""
        subject, (coefficient, uses), cost, reason = candidate
        if subject in self.factors or subject not in self.base.frames:
            return
        if (missing := next((name for name in uses if name not in self.factors), None)) is not None:
            self.waiting[str(missing)].append(candidate)
            return
        algebra = self.terms.algebra
        factor = algebra.multiply([coefficient, *(algebra.raise_(self.factors[str(n)], e) for n, e in uses.items())])
        if len(factor.powers) > MOST_FACTORS or not all(map(is_elementary, factor.powers)):
            return
        if not self.unsigned.isdisjoint(factor.powers):
            return
        if subject in self.helpers and any(node.name == "minus" for node in postorder(bundle(factor.powers))):
            return
        plain = Product(1, factor.powers)
        rounded = fmpq(1, STOICHIOMETRIC) <= factor.number <= STOICHIOMETRIC and factor != plain
        for version in (plain, factor) if rounded else (factor,):
            value, wanted = self.terms.value(version), self._size(subject)
            if not (usable(value) and value > 0):
                continue
            misfit = _decades(value, wanted) if wanted else 0.0
            is_rough = subject == TIME and not self.pace.net
            if misfit > (MOST_MISFIT_OF_TIME if is_rough else MOST_MISFIT):
                if misfit < NO_LONGER_A_REASON:
                    self.misfits[subject].append((cost + COST_OF_MISFIT * misfit, next(self.serial), version, reason))
                continue
            formula = self._formula(subject, version)
            if size(formula) > LONGEST_SCALE or (formula == 1 and version is not factor):
                continue
            written = self.sources(formula)
            if not written.powers and formula != 1:
                reason = ("a number in the model: ", *reason)
            price = cost + COST_OF_MISFIT * misfit * (1 + 2 * misfit) + COST_OF_A_FACTOR * complexity(written)
            if written.number not in (1, -1):
                price += COST_OF_A_NUMBER
            if any(not isinstance(exponent, int) for exponent in written.powers.values()):
                price += COST_OF_A_ROOT
            # Equal prices go in the order of the model, not by the solver's last digits.
            heapq.heappush(self.ready, (round(price, 4), next(self.serial), subject, version, reason))
