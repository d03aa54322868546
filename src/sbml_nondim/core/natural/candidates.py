"""The scales that a modeller could give a reason for.

Each is a product of constants and of the scales of other quantities. None is chosen for its size alone: a product
of constants that merely happens to fit is no reason.
"""

import math
from collections.abc import Callable, Hashable, Iterator
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from ..conservation.laws import find_laws
from ..expressions.algebra import Product
from ..expressions.floats import usable
from ..expressions.graph import RELATIONS, TIME, div, mul
from ..expressions.terms import ONE, Term
from .motion import Motion, Pace, Part

# How readily each reason comes to mind, the readiest first. A misfit by a factor of 3 costs about 0.25.
TOTAL, FORMULA, SATURATION, THRESHOLD = 0.0, 0.05, 0.15, 0.2
INITIAL, BALANCE, PARTNER, OWN_TIME, ACCUMULATION = 0.25, 0.3, 0.35, 0.4, 0.5
ANY_START = 0.75  # an initial value that the variable soon exceeds says little about the model
CANCELLED = 0.6  # more, for measuring time by a flux that its reverse cancels
LAST_REASON = 10.0  # better only than a power of ten
LEADING = 2  # gains and losses of a rate that are tried against each other
MOST_PAIRED = 8  # terms of a sum, or species of a reaction, that are compared two by two


class Named(NamedTuple):
    """A term of a variable's rate, in a reason: by its reaction, or else as a formula."""

    variable: str
    reaction: str | None
    estimate: Term


type Reason = str | tuple[str | Named, ...]  # put into words only if its scale is chosen


class Candidate(NamedTuple):
    subject: str
    scale: Term  # its factors stand for the scales of those quantities
    cost: float
    reason: Reason


def _is_cancelled(part: Part, parts: list[Part]) -> bool:
    """Tell whether a term is one direction of a reaction that is near equilibrium."""
    net = sum(other.size for other in parts if other.reaction == part.reaction)
    return part.reaction is not None and bool(np.median(abs(net) - abs(part.size) / 2) < 0)


class Candidates:
    """`starts` has the initial value of each variable that may serve as its scale. `label` names an id in words."""

    def __init__(
        self, motion: Motion, pace: Pace, starts: dict[str, Product], label: Callable[[str], str], pools: frozenset[str]
    ) -> None:
        self.motion, self.terms, self.system = motion, motion.terms, motion.system
        self.pace, self.starts, self.label, self.pools = pace, starts, label, pools

    def __iter__(self) -> Iterator[Candidate]:
        for name, start in self.starts.items():
            yield Candidate(name, Term(start, {}), self._cost_of_start(name), "initial value")
        yield from self._from_formulas()
        for name, parts in self.motion.parts.items():
            if name in self.motion.samples:
                yield from self._from_rate(name, parts)
                if len(parts) == 1:
                    yield from self._from_acceleration(name, parts[0].term)
        yield from self._from_laws()
        yield from self._from_partners()

    def _cost_of_start(self, name: str) -> float:
        motion = self.motion
        return (
            INITIAL
            if name not in motion.courses or abs(motion.courses[name][0]) > 0.9 * motion.peaks[name]
            else ANY_START
        )

    def _solved(self, subject: str, one: Term, other: Term, cost: float, reason: Reason) -> Iterator[Candidate]:
        """Yield the scale of the subject at which two products are equal."""
        terms, algebra = self.terms, self.terms.algebra
        if one.factors.get(subject) == other.factors.get(subject):
            return
        if not (terms.positive(one.coefficient) and terms.positive(other.coefficient)):
            return
        ratio = terms.product((one, terms.power(other, -1)))
        exponent = ratio.factors.get(subject, 0)
        if usable(algebra.value(exponent)) and all(isinstance(atom, str) for atom in ratio.factors):
            power = algebra.simplify(div(-1, exponent))
            rest = {atom: algebra.simplify(mul(e, power)) for atom, e in ratio.factors.items() if atom != subject}
            coefficient = algebra.raise_(terms.positive(ratio.coefficient) or ONE, power)
            yield Candidate(subject, Term(coefficient, rest), cost, reason)

    def _from_formulas(self) -> Iterator[Candidate]:
        """Yield as scales what rules and events set variables to, and the constants that those are compared with."""
        motion, wholes = self.motion, [term for flows in self.motion.flows.values() for term, _ in flows]
        for equation in (equation for equation in self.system.equations if equation.kind != "rate"):
            whole, target = motion.shape.term(equation.expr, equation.unit), equation.assigned
            wholes.append(whole)
            if equation.unit == ((TIME, 1),) and not whole.factors:
                yield from self._solved(TIME, Term(ONE, {TIME: 1}), whole, THRESHOLD, equation.origin)
            elif target in self.system.conserved:
                parts = self.terms.addends(whole)
                total = [part for part in parts if self.pools.issuperset(part.factors)]
                for part, constant in product([Term(ONE, {str(target): 1}), *parts], total):
                    for subject in part.factors:
                        reason = "as its pool" if constant.factors else "conserved total"
                        yield from self._solved(str(subject), part, constant, TOTAL, reason)
            elif target in motion.samples and target is not None:
                own = Term(ONE, {target: 1})
                if not whole.factors:
                    words = {
                        "value": "the value that an event gives it",
                        "start": "initial value",
                        "rule": "its formula",
                    }
                    yield from self._solved(
                        target, own, whole, FORMULA if target in motion.rules else INITIAL, words[equation.kind]
                    )
                elif equation.kind == "rule":
                    estimate = motion.estimate(whole, motion.at_peak(target))
                    yield from self._solved(target, own, estimate, FORMULA, "the largest term of its formula")
                elif equation.kind == "value":
                    for part in self.terms.addends(whole):
                        yield from self._solved(target, own, part, INITIAL, "the step that an event adds")
        rates = [part for whole in wholes for part in self.terms.addends(whole)]
        for operator, operands in self.terms.inside(rates):
            yield from self._compared(operator, operands)

    def _compared(self, operator: str, operands: list[Term]) -> Iterator[Candidate]:
        constants = [part for part in operands if not part.factors]
        if operator in RELATIONS or operator in ("min", "max", "rem", "quotient"):
            reason = "the threshold that it is compared with"
        elif operator == "plus":
            opposed = len({part.coefficient.number < 0 for part in operands}) == 2
            reason = "the level that it is subtracted from" if opposed else "saturation constant"
        elif operator == "delay":
            yield from self._solved(TIME, Term(ONE, {TIME: 1}), operands[1], THRESHOLD, "the delay")
            return
        elif operator in ("piecewise", "abs", "and", "or", "not", "xor"):
            return
        else:
            constants, reason = [Term(ONE, {})], f"the argument of {operator.lstrip('@')}"
        for part, constant in product(operands[:MOST_PAIRED], constants):
            if len(part.factors) == 1 and isinstance(subject := next(iter(part.factors)), str):
                yield from self._solved(subject, part, constant, THRESHOLD if subject == TIME else SATURATION, reason)

    def _from_rate(self, name: str, parts: list[Part]) -> Iterator[Candidate]:
        """Yield the scales at which a rate's largest terms balance, or at which one of them changes it by 1."""
        motion, peak = self.motion, self.motion.at_peak(name)
        there = sorted((part for part in parts if part.size[peak]), key=lambda part: -abs(part.size[peak]))
        yield from self._balances(name, [(part, peak) for part in there], BALANCE)
        ever = sorted((part for part in parts if part.size.any()), key=lambda part: -abs(part.size).max())
        largest = [(part, int(abs(part.size).argmax())) for part in ever]
        yield from self._balances(name, largest, BALANCE + 0.05)
        change = Term(ONE, {name: 1, TIME: -1})
        for rank, (part, sample) in enumerate(largest[: 2 * LEADING]):
            term = Named(name, part.reaction, motion.estimate(part.term, sample))
            if term.estimate.factors.get(name) != 1:
                yield from self._solved(
                    name, change, term.estimate, ACCUMULATION + 0.1 * rank, (term, " times the time scale")
                )
            if name in self.pace.times and self.pace.slow:
                # The time scale should be that of a variable which really is slow.
                stray = min(2.0, abs(math.log10(self.pace.times[name] / self.pace.slow)))
                cost = OWN_TIME + 0.1 * rank + 0.2 * stray
                reason = (f"turnover of {self.label(name)} by ", term)
                if self.pace.net and _is_cancelled(part, parts):
                    yield from self._from_throughput(name, part, cost)
                    cost += CANCELLED
                yield from self._solved(TIME, change, term.estimate, cost, reason)

    def _from_acceleration(self, name: str, rate: Term) -> Iterator[Candidate]:
        """Yield the time in which the largest force moves a position: √(l/g) for a pendulum."""
        motion = self.motion
        for velocity in (str(atom) for atom, exponent in rate.factors.items() if exponent == len(rate.factors) == 1):
            for force in sorted(motion.parts.get(velocity, ()), key=lambda part: -abs(part.size).max())[:1]:
                term = Named(velocity, force.reaction, motion.estimate(force.term, int(abs(force.size).argmax())))
                moved = self.terms.scaled(term.estimate, rate.coefficient)
                reason = (f"acceleration of {self.label(name)} by ", term)
                cost = OWN_TIME if self.pace.net else LAST_REASON
                yield from self._solved(TIME, Term(ONE, {name: 1, TIME: -2}), moved, cost, reason)

    def _from_throughput(self, name: str, cancelled: Part, cost: float) -> Iterator[Candidate]:
        """Yield the times in which a variable leaves through a partner that it is at equilibrium with.

        Binding and unbinding cancel in the rate of a substrate, which really falls as the complex is turned over.
        """
        motion, terms = self.motion, self.terms
        for partner in motion.reactants[cancelled.reaction][:MOST_PAIRED]:
            parts = motion.parts[partner]
            shared = [p for p in parts if p.reaction == cancelled.reaction and p.term.shape == cancelled.term.shape]
            others = sorted((p for p in parts if not _is_cancelled(p, parts)), key=lambda part: -abs(part.size).max())
            if partner == name or not shared:
                continue
            link = shared[0]
            for way_out in others[:LEADING]:
                term = Named(partner, way_out.reaction, motion.estimate(way_out.term, int(abs(way_out.size).argmax())))
                amounts = Term(link.term.coefficient, {name: 1, TIME: -1})
                flow = terms.scaled(term.estimate, cancelled.term.coefficient)
                yield from self._solved(TIME, amounts, flow, cost, (f"turnover of {self.label(name)} by ", term))

    def _balances(self, name: str, ranked: list[tuple[Part, int]], cost: float) -> Iterator[Candidate]:
        """Yield the scales at which a gain equals a loss. In a·N = b·N·P, N cancels, and the balance gives P."""

        def leading(sign: int) -> Iterator[tuple[int, Named]]:
            found = [(part, sample) for part, sample in ranked if sign * part.size[sample] > 0][:LEADING]
            return enumerate(Named(name, part.reaction, self.motion.estimate(part.term, j)) for part, j in found)

        for (first, gain), (second, loss) in product(leading(1), leading(-1)):
            reversible = gain.reaction and gain.reaction == loss.reaction
            reason: Reason = ("equilibrium of ", gain) if reversible else ("balance of ", gain, " and ", loss)
            made, lost = gain.estimate.factors, loss.estimate.factors
            for subject in (n for n in made | lost if isinstance(n, str) and n != TIME and made.get(n) != lost.get(n)):
                remote = subject != name and made.get(name) != lost.get(name)
                price = cost + 0.25 * (first + second) + 0.3 * remote
                yield from self._solved(subject, gain.estimate, loss.estimate, price, reason)

    def _from_laws(self) -> Iterator[Candidate]:
        """Yield for each member of a conservation law the amount of the member that starts largest.

        No member can exceed that. Without a run to tell how close it comes, only its tightest law counts.
        """
        motion, bounds = self.motion, dict[str, list[tuple[float, Term, Term, str]]]()
        for law in find_laws(self.system):
            amount = {name: motion.shape.term(mul(weight, name)) for name, weight in law.weights.items()}
            sizes = {name: abs(motion.size(amount[name])[0]) for name in law.counts}
            starting = [name for name in law.counts if name in self.starts and min(law.counts.values()) > 0]
            if largest := max(starting, key=sizes.__getitem__, default=None):
                reason = f"as {self.label(largest)}, with which it is conserved"
                for name in law.counts:
                    bound = sizes[largest] / abs(self.terms.value(amount[name].coefficient) or 1)
                    bounds.setdefault(name, []).append((bound, amount[name], amount[largest], reason))
        for name, found in bounds.items():
            for _, own, other, reason in found if motion.simulated else [min(found, key=lambda bound: bound[0])]:
                yield from self._solved(name, own, other, SATURATION, reason)

    def _from_partners(self) -> Iterator[Candidate]:
        """Yield for each variable the amount of a variable that the same flux changes."""
        flows: dict[Hashable, dict[str, Part]] = {}
        for name, parts in self.motion.parts.items():
            for part in (part for part in parts if part.term.factors):
                flows.setdefault((part.reaction, part.term.shape), {}).setdefault(name, part)
        for flow in flows.values():
            for (name, own), (other, theirs) in permutations(list(flow.items())[:MOST_PAIRED], 2):
                if own.reaction or own.term.coefficient.number * theirs.term.coefficient.number < 0:
                    link = Named(other, own.reaction, self.motion.estimate(theirs.term, self.motion.at_peak(other)))
                    amounts = Term(theirs.term.coefficient, {name: 1}), Term(own.term.coefficient, {other: 1})
                    yield from self._solved(name, *amounts, PARTNER, (f"as {self.label(other)}, its partner in ", link))
