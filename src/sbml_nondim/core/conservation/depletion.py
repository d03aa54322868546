"""Which members of a conservation law are depleted: too small a part of its total to be computed as `total − others`.

Such a difference has the absolute error of the other members, which is about 1e-6 of the total at a solver's default
tolerances. A run shows the depletion at the model's values, and the signs of the rates' terms at any values.
"""

import random
from bisect import bisect_left
from collections import ChainMap
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import repeat
from typing import NamedTuple

from ..expressions.floats import Floats, usable
from ..expressions.graph import TIME, Expr, Substitution, bundle, negated, operands, size, symbols
from ..expressions.summands import summands
from ..system import System
from .laws import LARGEST_INLINED, Law

MIN_SHARE = 1e-3  # of its total, that a replaced variable has to keep
MAX_RISE_TIME = 1 / 3  # as a share of the span, by which one that starts smaller has to be that large
type Series = Mapping[str, list[float]]  # the values of each variable, at the same times


class Trajectory(NamedTuple):
    """The `values` of a run at its `times`, and then once more at the latest time that is known."""

    times: list[float]
    values: Series
    is_at_rest: bool  # whether the variables keep those last values for ever


class Depletion:
    """Judges the members of a system's laws, by a `trajectory` if there is one."""

    def __init__(self, system: System, trajectory: Trajectory | None = None) -> None:
        self.system, self.trajectory = system, trajectory
        self._series = trajectory.values if trajectory else {name: [x] for name, x in system.variables.items()}
        self._initial_values = Floats(system.constants | system.variables)
        self._drained: dict[tuple[str, ...], set[str]] = {}
        self._amounts: dict[tuple[tuple[str, int], ...], tuple[Series, list[float]]] = {}

    @cached_property
    def _gains(self) -> _Gains:
        return _Gains(self.system)

    @cached_property
    def read_variables(self) -> set[str]:
        """The variables through which an error would spread: all that any equation but a rule reads."""
        equations = (equation for equation in self.system.equations if equation.kind not in ("rule", "start"))
        return self.system.read_by(symbols(bundle(equation.expr for equation in equations)))

    @cached_property
    def _read_at_start(self) -> set[str]:
        """The variables that initial assignments read, which would keep the rounding of a small one for ever."""
        formulas = (equation.expr for equation in self.system.equations if equation.kind == "start")
        return self.system.read_by(symbols(bundle(formulas)))

    def can_drain(self, law: Law, name: str) -> bool:
        """Tell whether an equation reads a member, and its mass flows to others from which none comes back."""
        if name not in self.read_variables or min(law.counts.values()) < 0:
            return False
        members = tuple(law.counts)
        if members not in self._drained:
            self._drained[members] = _find_drained(law, self._gains)
        return name in self._drained[members]

    def is_depleted(self, law: Law, name: str) -> bool:
        """Tell whether a member is below `MIN_SHARE` of its law's total at any time, apart from an early rise."""
        amounts, totals = self._get_amounts(law)
        own = amounts[name]
        is_large = [abs(amount) >= MIN_SHARE * total for amount, total in zip(own, totals)]
        if min(own) < -MIN_SHARE * max(totals) and max(own) > MIN_SHARE * max(totals):
            return False  # it passes through 0, where no variable has a relative accuracy
        if not is_large[0] and (name in self._read_at_start or (own[0] != 0 and name in self.read_variables)):
            return True
        if self.trajectory is None:
            return self.can_drain(law, name)
        times, _, is_at_rest = self.trajectory
        risen = bisect_left(times, MAX_RISE_TIME * times[-1])
        if True in is_large[:risen]:
            risen = is_large.index(True)
        return not all(is_large[risen:]) or (not is_at_rest and self.can_drain(law, name))

    def _get_amounts(self, law: Law) -> tuple[Series, list[float]]:
        """Return each member's part of the total at each time, and the sum of their absolute values."""
        key = tuple(law.counts.items())
        if key not in self._amounts:
            amounts = {}
            for name, count in law.counts.items():
                weighted = zip(self._get_weights(law, name), self._series[name])
                amounts[name] = [count * weight * value for weight, value in weighted]
            self._amounts[key] = amounts, [sum(map(abs, row)) for row in zip(*amounts.values())]
        return self._amounts[key]

    def _get_weights(self, law: Law, name: str) -> Iterator[float]:
        """Yield a member's weight at each time. It changes if it holds a volume that does."""
        weight = law.weights[name]
        changing = [symbol for symbol in symbols(weight) if symbol in self._series]
        for row in zip(*(self._series[symbol] for symbol in changing)):
            yield Floats(ChainMap(dict(zip(changing, row)), self.system.constants))(weight)
        yield from repeat(self._initial_values(weight))


class _Gains:
    """The positive terms of each rate, with short rules put in."""

    def __init__(self, system: System) -> None:
        self.system = system
        known: dict[str, Expr] = {name: 0 for name, value in system.constants.items() if value == 0}
        self.inline = Substitution(known)
        draw = random.Random(0).uniform
        values = system.constants | {name: draw(0.1, 0.2) for name in (TIME, *system.variables)}
        self.evaluate = Floats(values)
        for name, formula in system.definitions.items():
            values[name] = self.evaluate(formula)
            if size(inlined := self.inline(formula)) <= LARGEST_INLINED:
                known[name] = inlined

    def find_inputs(self, name: str) -> Iterator[set[str]]:
        """Yield what each positive term of a variable's rate reads. A term that is switched off goes by its sign.

        A term that is 0 when the variable is, such as an autocatalytic one, cannot keep it from running out.
        """
        rate, at_zero = self.inline(self.system.rates[name].expr), Substitution({name: 0})
        for part in operands(rate, "plus"):  # a long rate as a whole would count as one term
            for term in summands(part):
                value = self.evaluate(term)
                is_positive = value > 0 if usable(value) else negated(term) is None
                if is_positive and at_zero(term) != 0:
                    yield self.system.read_by(symbols(term))


def _find_reachable(start: str, links: Mapping[str, list[str]]) -> set[str]:
    """Return `start`, and all that `links` lead to from it."""
    reached, pending = {start}, [start]
    for name in pending:
        new = [other for other in links[name] if other not in reached]
        reached.update(new)
        pending += new
    return reached


def _find_drained(law: Law, gains: _Gains) -> set[str]:
    """Return the members that feed a member from which nothing leads back to them.

    One member feeds another if a positive term of the other's rate reads it. In S + C + P of an enzyme, S and C feed
    each other, and both drain into P.
    """
    feeds: dict[str, list[str]] = {member: [] for member in law.counts}
    fed_by: dict[str, list[str]] = {member: [] for member in law.counts}
    drained = set()
    for member in law.counts:
        for read in gains.find_inputs(member):
            for source in read.intersection(law.counts) or law.counts:
                feeds[source].append(member)
                fed_by[member].append(source)
        if not fed_by[member]:
            drained.add(member)
    pending = dict.fromkeys(law.counts)
    while pending:
        name = next(iter(pending))
        upstream = _find_reachable(name, fed_by)
        downstream = _find_reachable(name, feeds)
        drained |= upstream - downstream if downstream <= upstream else upstream
        pending = {member: None for member in pending if member not in upstream}
    return drained
