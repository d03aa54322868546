"""The last check of a reduction: substitute the finished formulas into the original equations.

It shares nothing with the search. Both systems are evaluated as they are written, in ball arithmetic
(which bounds every rounding error), at a random state and at constants moved off the file's values.

One state takes only one branch of a piecewise, so an error in the other branch or in the condition would not show.
Each therefore adds a *trace* to the value: a tiny term that is the same on both sides only if that part is right too.
"""

import math
import random
import threading
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from itertools import pairwise
from typing import Any

from flint import arb, ctx

from .expressions import floats
from .expressions.graph import LOGIC, RELATIONS, TIME, Expr, Fold, Number, Op
from .expressions.printing import text
from .system import Equation, System
from .transform import Transform

type Ball = Any  # flint's arb
BITS = 320  # leaves a difference of NUDGE × TRACE some 130 bits above the rounding
NUDGE = 2.0**-70  # moves a constant off its value, but no difference of constants across 0
TRACE = 2.0**-120  # how much an argument or a branch counts when it would not count at all
_precision = threading.Lock()  # flint's precision is global


class _Balls(Fold[Ball]):
    """Evaluates formulas at one state. `other` is a second state, which stands for the past."""

    def __init__(self, values: Mapping[str, Ball], other: _Balls | None = None) -> None:
        super().__init__()
        self.values, self.other = dict(values), other

    def define(self, definitions: Mapping[str, Expr]) -> _Balls:
        """Add the values of some rules, each after those that it reads, and return this evaluator."""
        for name, formula in definitions.items():
            self.values[name] = self(formula)
        return self

    def leaf(self, leaf: str | Number) -> Ball:
        return self.values[leaf] if type(leaf) is str else arb(leaf)

    def combine(self, node: Op, args: list[Ball]) -> Ball:
        name = node.name
        if name == "times":
            return math.prod(args, start=arb(1))
        if name == "plus":
            return sum(args, arb(0))
        if name == "divide":
            return args[0] / args[1]
        if name == "minus":
            return floats.minus(*args)
        if name == "power":
            return args[0] ** node.args[1] if type(node.args[1]) is int else _power(*args)
        return self._special(node, args)

    def _special(self, node: Op, args: list[Ball]) -> Ball:
        """Return the value of an operator beyond arithmetic, with a trace of any branch or past value it ignores."""
        match node.name, args:
            case "root", [degree, base]:
                return _power(base, 1 / degree)
            case "exp", [value]:
                return value.exp()
            case "ln", [value]:
                return abs(value).log()
            case "log", [base, value]:
                return abs(value).log() / abs(base).log()
            case "exponentiale", _:
                return arb(1).exp()
            case "avogadro", _:
                return arb(repr(floats.AVOGADRO))
            case "abs", [value]:
                return abs(value)
            case (("min" | "max"), _):
                return (min if node.name == "min" else max)(args, key=arb.mid)
            case "quotient", [top, bottom]:
                return _opaque("quotient", [top / bottom, arb(1)])
            case "rem", [top, bottom]:
                return top - bottom * _opaque("quotient", [top / bottom, arb(1)])
            case "piecewise", _:
                return _piecewise(args[::2], [_truth(*pair) for pair in zip(node.args[1::2], args[1::2])])
            case "delay", [value, lag]:
                past = self.other(node.args[0]) if self.other else value
                return value + (past - value) * (lag / self.values[TIME]).atan()
            case "rateOf", [value]:
                return (value - self.other(node.args[0])) / self.values[TIME] if self.other else arb(0)
            case name, _ if name in RELATIONS:
                gaps = [a - b for a, b in pairwise(args)]
                holds = all(floats.apply(name, [_sign(gap), 0]) for gap in gaps)
                return self._trace(node, gaps) + int(holds)
            case name, _ if name in LOGIC:
                truths = [_truth(*pair) for pair in zip(node.args, args)]
                value = floats.apply(name, [truth for truth, _ in truths])
                return sum((trace for _, trace in truths), arb(value))
        return _opaque(node.name, args)

    def _trace(self, comparison: Op, gaps: list[Ball]) -> Ball:
        """Return a comparison's trace, which stays the same only if its gap is scaled alike at both states."""
        trace = arb(0)
        if self.other is not None:
            for gap, pair in zip(gaps, pairwise(comparison.args)):
                other = self.other(Op("minus", pair))
                if not (other.contains(0) or gap.overlaps(other)):  # a NaN in the trace would agree with anything
                    trace += TRACE * (gap / other).atan()
        return trace


def _truth(expr: Expr, value: Ball) -> tuple[bool, Ball]:
    """Return whether a condition holds, and the trace that its comparisons left."""
    if isinstance(expr, Op) and (expr.name in RELATIONS or expr.name in LOGIC):
        truth = bool(value > 0.5)
        return truth, value - int(truth)
    return bool(abs(value) > TRACE**0.5), arb(0)


def _piecewise(branches: list[Ball], conditions: list[tuple[bool, Ball]]) -> Ball:
    """Return the branch that is taken, with a trace of the others if another state could take them."""
    taken = (branch for branch, (truth, _) in zip(branches, [*conditions, (True, 0)]) if truth)
    chosen = next(taken, arb(0))  # where no piece applies, SBML's NaN would agree with anything
    trace = sum(trace for _, trace in conditions)
    return sum((trace * (other - chosen) for other in branches if other.is_finite()), chosen)


def _sign(value: Ball) -> float:
    if value > 0:
        return 1.0
    return -1.0 if value < 0 else 0.0


def _power(base: Ball, exponent: Ball) -> Ball:
    """Return a power; unless it is whole, that of the absolute value, so that it exists at every random state."""
    if exponent.is_integer():
        return base**exponent
    return base if base.is_zero() else abs(base) ** exponent


def _opaque(name: str, args: list[Ball]) -> Ball:
    """Return a function's value in floats plus a trace of its arguments, so that it differs if they do."""
    rounded = [float(arg) if _sign(arg) else 0.0 for arg in args]
    value = floats.apply(name, rounded)
    return sum((TRACE * arg for arg in args), arb(value if math.isfinite(value) else 1.5))


def _agree(original: Ball, reduced: Ball) -> bool:
    """Tell whether two balls may be one number.

    A reduced value that is not finite agrees only with an original that is not either, or has lost half its bits.
    """
    if reduced.is_finite():
        return bool(original.overlaps(reduced))
    return not original.is_finite() or original.rel_accuracy_bits() < BITS // 2


class _Sides:
    """The original and the reduced system, at states that the transform says are the same."""

    def __init__(self, system: System, transform: Transform, reduced: System) -> None:
        draw = random.Random(BITS).random
        sources = {
            name: arb(value) * (1 + arb(NUDGE * draw())) if floats.usable(value) else arb(NUDGE * draw())
            for name, value in transform.sources.items()
        }
        self.formula = _Balls(sources)
        self.scales = {name: self.formula(frame.scale) for name, frame in transform.frames.items()}
        self.shifts = {name: self.formula(frame.shift) for name, frame in transform.frames.items()}
        constants = _Balls({name: self.formula(expr) for name, expr in transform.parameters.items()})
        constants.define(transform.substitutes)
        before = after = None
        for _ in range(2):  # the first state becomes the second one's `other`
            state = {
                name: arb((abs(value) if floats.usable(value) else 1.0) * (0.5 + draw()))
                for name, value in {TIME: 1.0, **system.variables}.items()
            }
            image = {name: (state[name] - self.shifts[name]) / scale for name, scale in self.scales.items()}
            before = _Balls(sources | state, before).define(system.definitions)
            after = _Balls(constants.values | image, after).define(reduced.definitions)
        assert before and after
        self.before, self.after = before, after

    def holds(self, equation: Equation, rewritten: Expr) -> bool:
        """Tell whether an equation's reduced value, mapped back, is its original value."""
        reduced = self.after(rewritten)
        for name, exponent in equation.unit:
            reduced *= self.scales[name] ** exponent
        if equation.assigned:
            reduced += self.shifts[equation.assigned]
        return _agree(self.before(equation.expr), reduced)

    def maps(self, flux: Expr, scale: Expr, rewritten: Expr) -> bool:
        """Tell whether a reduced flux, scaled, is the original one."""
        return _agree(self.before(flux), self.formula(scale) * self.after(rewritten))


def certify(system: System, transform: Transform, reduced: System | None = None) -> tuple[str | None, dict[str, None]]:
    """Return what the transform gets wrong, in words, or None; and the fluxes that its formulas do not map.

    `reduced` has the reduced equations, if they are not the original ones without their pivots.
    """
    with _precision, ctx.workprec(BITS):
        sides = _Sides(system, transform, reduced or system)
        for name, scale in sides.scales.items():
            if not scale > 0:
                return f"the scale of {text(name)}", {}
        pairs = _paired(system, reduced) if reduced else ((eq, eq) for eq in system.equations)
        for equation, rewritten in pairs:
            if not (equation and rewritten and sides.holds(equation, rewritten.expr)):
                return (equation or rewritten or system.equations[0]).origin, {}
        before, after = system.fluxes, (reduced or system).fluxes
        unmapped = {
            name: None
            for name, scale in transform.fluxes.items()
            if not sides.maps(before[name].expr, scale, after[name].expr)
        }
        return None, unmapped


def _paired(system: System, reduced: System) -> list[tuple[Equation | None, Equation | None]]:
    """Return each equation with its counterpart, which sets the same thing or has the same origin, or with None."""

    def by_role(equations: Iterable[Equation]) -> dict[Hashable, Equation]:
        counts, found = Counter[Hashable](), dict[Hashable, Equation]()
        for equation in equations:
            role: Hashable = equation.origin
            if equation.assigned or equation.kind == "rate":
                role = equation.kind == "rate", equation.target
            counts[role] += 1
            found[role, counts[role]] = equation
        return found

    before, after = by_role(system.equations), by_role(reduced.equations)
    return [(before.get(role), after.get(role)) for role in before | after]


def is_conserved(system: System, laws: Iterable[Mapping[str, Expr]]) -> bool:
    """Tell whether each weighted sum of variables has the derivative 0, by the rates as they are written."""
    rates = system.rates
    with _precision, ctx.workprec(BITS):
        at = _Sides(system, Transform.identity(system), system).before
        for law in laws:
            # The rate of a species in a changing volume is already that of its amount.
            slopes = (at(weight) * at(rates[n].expr) / at(rates[n].volume) for n, weight in law.items())
            if (slope := sum(slopes, arb(0))).is_finite() and not slope.contains(0):
                return False
    return True
