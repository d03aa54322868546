"""Conditions on time that hold for an instant, rewritten as inequalities that a solver's root finder locates.

SBML fires an event at `time == 7`, but libRoadRunner does so only if a sample equals 7 to the last bit. In reduced time
both numbers are rounded, so the event would be lost.
"""

import math
from collections.abc import Iterator

from ..expressions.floats import Floats, usable
from ..expressions.graph import (
    TIME,
    Expr,
    Fold,
    Number,
    Op,
    Substitution,
    add,
    bundle,
    div,
    exact,
    mul,
    postorder,
    sub,
    symbols,
)
from ..system import System
from .lines import ROUNDED, Lines, period_of

NUDGE = 1e-12  # a relative change of a time that is far above rounding, and far below any tolerance
INSTANT = 1e-11  # the duration of a widened instant, relative to its time
_JUMPS = frozenset({*ROUNDED, "quotient", "rem", "piecewise", "delay"})


def may_be_instant(node: Op) -> bool:
    """Tell whether an operation has the form of an instant: `a == b`, `a != b` or `a >= b && a <= c`."""
    if node.name == "and":
        return len(_get_closed_bounds(node)) > 1
    return node.name in ("eq", "neq") and len(node.args) == 2


def _get_closed_bounds(conjunction: Op) -> list[Op]:
    """Return the comparisons with `>=` or `<=` in a conjunction, which may be nested."""
    bounds: list[Op] = []
    for arg in conjunction.args:
        if isinstance(arg, Op) and arg.name == "and":
            bounds += _get_closed_bounds(arg)
        elif isinstance(arg, Op) and arg.name in ("geq", "leq") and len(arg.args) == 2:
            bounds.append(arg)
    return bounds


class Widening(Fold[Expr]):
    """Replaces each `time == T` by `time >= T && time <= T + INSTANT × time`, in whatever form the equality has.

    A variable with a constant rate counts as time.

    Attributes:
        instants: the comparisons of the system that are replaced.
    """

    def __init__(self, system: System) -> None:
        super().__init__()
        self._system, self._values = system, Floats({TIME: 0.0} | system.constants | system.variables)
        self._clock_rates: dict[str, Expr] = {}
        for name, rate in system.rates.items():
            if rate.volume == 1 and system.constants.keys() >= symbols(rate.expr).keys():
                self._clock_rates[name] = rate.expr
        self._lines = Lines(system, first_period=True, clock_rates=self._clock_rates)
        rules: dict[str, Expr] = {}
        self._inline_rules = Substitution(rules)
        for name, formula in system.definitions.items():
            inlined = self._inline_rules(formula)
            if self._lines(name) is not None or self._reads_only_time(inlined):
                rules[name] = inlined
        self._replacements: dict[Op, Expr] = {}
        for node in filter(may_be_instant, postorder(bundle(equation.expr for equation in system.equations))):
            if node.name == "and":
                self._replacements |= self._extend_upper_bounds(node)
            elif (window := self._build_window(node)) is not None:
                self._replacements[node] = window if node.name == "eq" else Op("not", (window,))
        self.instants = list(self._replacements)

    def leaf(self, leaf: str | Number) -> Expr:
        return leaf

    def combine(self, node: Op, args: list[Expr]) -> Expr:
        return self._replacements.get(node) or Op(node.name, tuple(args))

    def build_threshold(self, condition: Expr) -> Expr | None:
        """Return `time >= T` if `condition` is `time == T` and holds only once; otherwise None."""
        if not (isinstance(condition, Op) and condition.name == "eq" and condition in self._replacements):
            return None
        gap = self._inline_rules(sub(*condition.args))
        slope = self._get_slope(condition)
        if slope is None or _has_jump(gap) or not self._reads_only_time(gap):
            return None
        return Op("geq", _orient_sides(condition, slope))

    def _reads_only_time(self, formula: Expr) -> bool:
        """Tell whether a formula reads only constants, time, and clocks that no event resets."""
        system = self._system
        return all(name == TIME or name in system.constants or name in system.clocks for name in symbols(formula))

    def _get_slope(self, comparison: Op) -> Expr | None:
        """Return the time derivative of left − right if it is a non-zero constant between jumps; otherwise None."""
        line = self._lines(sub(*comparison.args))
        return line.slope if line and usable(self._values(line.slope)) else None

    def _delay(self, formula: Expr, fraction: float) -> Expr:
        """Return the value that `formula` had at (1 − `fraction`) × time."""
        lag = mul(exact(fraction), TIME)
        clocks = {name: sub(name, mul(rate, lag)) for name, rate in {TIME: 1, **self._clock_rates}.items()}
        return Substitution(clocks)(formula)

    def _build_window(self, equality: Op) -> Expr | None:
        """Return the condition that the two sides have just met, or None unless time alone makes them meet."""
        inlined = Op("eq", tuple(map(self._inline_rules, equality.args)))
        if (slope := self._get_slope(equality)) is not None:
            rising, level = map(self._delay_roundings, _orient_sides(inlined, slope))
            end = add(level, mul(exact(INSTANT), TIME))
            return Op("and", (Op("geq", (rising, level)), Op("leq", (rising, end)), *self._build_stops(inlined)))
        gap = sub(*inlined.args)
        earlier = self._delay(gap, INSTANT)
        if earlier == Substitution({})(gap) or _has_jump(gap) or not self._reads_only_time(gap):
            return None
        upward = Op("and", (Op("geq", (gap, 0)), Op("leq", (earlier, 0))))
        downward = Op("and", (Op("leq", (gap, 0)), Op("geq", (earlier, 0))))
        return Op("or", (upward, downward))

    def _delay_roundings(self, formula: Expr) -> Expr:
        """Delay each rounding that jumps right after a whole number, so that ceil(time) − time passes through 0."""
        delayed = Substitution({})
        for node in postorder(bundle([formula])):
            line = self._lines(node.args[0]) if node.name in ROUNDED else None
            if line and self._values(line.slope) * (1 if node.name == "ceiling" else -1) > 0:
                delayed.memo[node] = self._delay(node, 2 * INSTANT)
        return delayed(formula)

    def _build_stops(self, equality: Op) -> Iterator[Expr]:
        """Yield conditions that always hold, but whose comparison makes the solver stop just after each period.

        Each comparison of `0 <= rem(time, 24) <= INSTANT × time` alone is true always, or too briefly to be found.
        """
        for node in postorder(equality):
            if period_of(node, self._lines) is not None:
                cycles = self._delay(div(*node.args) if len(node.args) == 2 else node.args[0], NUDGE)
                phase = sub(cycles, Op("floor", (cycles,)))
                yield Op("or", (Op("lt", (phase, exact(0.5))), Op("geq", (phase, exact(0.5)))))

    def _extend_upper_bounds(self, conjunction: Op) -> dict[Op, Expr]:
        """Return a later bound for each `time <= T` that ends an interval at the time at which it starts."""
        start_times: list[float] = []
        end_times: dict[Op, float] = {}
        for bound in _get_closed_bounds(conjunction):
            if (slope := self._get_slope(bound)) is not None:
                time = -self._values(div(sub(*bound.args), slope))
                if (self._values(slope) > 0) == (bound.name == "geq"):
                    start_times.append(time)
                else:
                    end_times[bound] = time
        extended: dict[Op, Expr] = {}
        for bound, end in end_times.items():
            if end > 0 and any(math.isclose(start, end, rel_tol=NUDGE) for start in start_times):
                extended[bound] = self._delay(self._inline_rules(bound), INSTANT)
        return extended


def _has_jump(formula: Expr) -> bool:
    return any(node.name in _JUMPS for node in postorder(bundle([formula])))


def _orient_sides(equality: Op, slope: Expr) -> tuple[Expr, Expr]:
    """Return the two sides of an equality so that the first gains on the second at the rate 1."""
    left, right = equality.args
    return (right, left) if slope == -1 else (div(left, slope), div(right, slope))
