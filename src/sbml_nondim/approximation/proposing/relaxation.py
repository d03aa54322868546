"""How quickly each variable returns to its steady state along a run, and what follows from that.

A variable x with the rate f relaxes at the rate −∂f/∂x, and lags behind its steady state by about |f| over that rate.
A term changes its variable by about its size over that same rate, and by no more than its sum over time.
"""

from collections.abc import Mapping

import numpy as np

from ...core.expressions.graph import TIME, Expr, Number, Op, div
from ...core.findings import LEAST_RANGE
from ...core.natural.motion import weighted_median
from ...core.natural.run import Along, Samples
from ...core.system import System

MOST_OF_THE_SPAN = 0.85  # the share of it in which a fast variable has to follow its steady state
DEEPEST_RULE = 12  # rules within rules through which a variable is followed


class Nudged(Along):
    """Evaluates formulas along a run in which one variable is a little larger, and so are the rules that read it."""

    def __init__(self, base: Along, name: str, step: Samples | float, rules: Mapping[str, Expr]) -> None:
        super().__init__({name: base(name) + step}, len(base.ones))
        self.base, self.rules, self.depth = base, rules, 0

    def leaf(self, leaf: str | Number) -> Samples:
        if leaf in self.values:
            return self.values[str(leaf)]
        if leaf not in self.rules or self.depth >= DEEPEST_RULE:
            return self.base(leaf)
        self.depth += 1
        value = self(self.rules[str(leaf)])
        self.depth -= 1
        return value

    def combine(self, node: Op, args: list[Samples]) -> Samples:
        """Return an operation's value, taken from the base run if none of its operands has changed."""
        unchanged = all(value is self.base(arg) for arg, value in zip(node.args, args) if type(arg) is Op)
        if unchanged and not any(arg in self.values or arg in self.rules for arg in node.args):
            return self.base(node)
        return super().combine(node, args)


class Relaxation:
    """The diagonal of the Jacobian along a run.

    Attributes:
        samples: time and the variables along the run.
        peaks: the greatest size of each.
        rates: for each variable that has a rate f, −∂f/∂x at each sample.
        along: evaluates the system's formulas at the samples.
    """

    def __init__(
        self, system: System, constants: Mapping[str, float], samples: Mapping[str, Samples], peaks: Mapping[str, float]
    ) -> None:
        self.samples, self.peaks, times = samples, peaks, samples[TIME]
        self.durations = np.gradient(times) if len(times) > 1 else np.ones(1)
        values: dict[str, Samples | float] = {**constants, **samples}
        self.along = along = Along(values, len(times))
        for name, formula in system.definitions.items():
            values[name] = along(formula)
        self.rates: dict[str, Samples] = {}
        for name, equation in system.rates.items():
            if name in samples:
                rate = div(equation.expr, equation.volume)
                step = 1e-6 * (abs(samples[name]) + 1e-3 * (peaks[name] or 1))
                slope = (along(rate) - Nudged(along, name, step, system.definitions)(rate)) / step
                self.rates[name] = np.where(np.isfinite(slope), slope, 0) * along.ones

    def typical_rate(self, name: str) -> float:
        """Return a variable's relaxation rate while it moves."""
        distances = abs(np.gradient(self.samples[name])) if len(self.durations) > 1 else self.durations
        return weighted_median(abs(self.rates[name]), distances)

    def keeps_up(self, name: str, most_lag: float) -> bool:
        """Tell whether a variable lags its steady state by at most a share of its range, for most of the span."""
        course = self.samples[name]
        speed = abs(np.gradient(course)) / self.durations
        fastest_allowed = most_lag * np.ptp(course) * np.maximum(self.rates[name], 0)
        at_rest = speed * self.samples[TIME][-1] <= 0.01 * np.ptp(course)
        follows = (speed <= fastest_allowed) | at_rest
        return bool(self.durations[follows].sum() >= MOST_OF_THE_SPAN * self.durations.sum())

    def range_of(self, name: str) -> float:
        """Return the range against which a change of a variable is measured."""
        return float(max(np.ptp(self.samples[name]), LEAST_RANGE * self.peaks[name]))

    def effect(self, name: str, sizes: Samples) -> float:
        """Return about how far a term of a variable's rate moves that variable, given the term's absolute sizes."""
        rates = np.maximum(self.rates[name], 0)
        return float(min(sizes @ self.durations, np.where(sizes > 0, sizes / rates, 0).max()))
