"""Values for the pivots of a merge: the plainest ones at which the model stays sound."""

import math
from collections import ChainMap, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from flint import fmpq

from ..expressions.floats import Floats
from ..expressions.graph import Expr, Number, Op, bundle, symbols
from ..symmetries.translation import divisors
from .matching import Matching, Solution
from .unknowns import Kind, new_value_of

CANCELLATION = 1e5  # how much larger the terms of a coefficient may become, while their sum stays: 5 of 16 digits
LARGEST_SCALE = 1e20  # a larger factor would put a variable below any solver's absolute tolerance
# Each round says whether every constant has to keep its sign, and which values to try, negated for a negative pivot.
# The first is repeated, since a value that failed may work once other pivots have theirs.
_ROUNDS: tuple[tuple[bool, tuple[Number, ...]], ...] = (
    (True, (0, 1)),
    (True, (0, 1)),
    (False, (0, 1)),
    (True, (2, fmpq(1, 2))),
    (False, (0, 1, 2, fmpq(1, 2), -1)),
)


class _Check(NamedTuple):
    """A coefficient, which has to keep its value; or a derived constant, which only has to stay finite."""

    formula: Expr
    before: float
    magnitude: float | None  # of a coefficient's terms; None for a derived constant


class _Magnitude(Floats):
    """Evaluates what a formula would come to if none of its terms cancelled."""

    def __init__(self, plain: Floats) -> None:
        super().__init__(plain.values)
        self.plain = plain

    def leaf(self, leaf: str | Number) -> float:
        return abs(super().leaf(leaf))

    def combine(self, node: Op, args: list[float]) -> float:
        if node.name in ("plus", "minus"):
            return sum(args)
        if node.name == "times":
            return math.prod(args)
        if node.name == "divide" and (bottom := abs(self.plain(node.args[1]))):
            return args[0] / bottom
        return abs(self.plain(node))


class _Values:
    """The values of all unknowns, as pivots are fixed one after another."""

    def __init__(self, matching: Matching, solution: Solution) -> None:
        self.solved, self.system, self.unknowns = solution.solved, matching.system, matching.unknowns
        at = Floats(matching.point)
        self.values = matching.point | {name: at(formula) for name, formula in self.solved.items()}
        self.dependents: defaultdict[str, list[str]] = defaultdict(list)
        for name, formula in self.solved.items():
            for used in symbols(formula):
                self.dependents[used].append(name)
        before = matching.at_rest
        magnitude = _Magnitude(before)
        checks = [_Check(left, before(right), magnitude(left)) for left, right in matching.equations]
        checks += [_Check(renewed, before(old), None) for old, renewed in matching.derived.values()]
        self.volumes = {renewed for name, (_, renewed) in matching.derived.items() if name in self.system.sizes}
        self.checks: defaultdict[str, list[_Check]] = defaultdict(list)
        for check in checks:
            if math.isfinite(check.before):
                for used in symbols(check.formula):
                    self.checks[used].append(check)

    def moved(self, name: str, value: float) -> dict[str, float]:
        """Return the new values of the unknowns that change if a free constant takes a value."""
        at = Floats(ChainMap({name: value}, self.values))
        return {name: value} | {other: at(self.solved[other]) for other in self.dependents[name]}

    def is_sound(self, moved: Mapping[str, float], keep_signs: bool = False) -> bool:
        """Tell whether scales and volumes stay positive, and each coefficient keeps its value and its digits."""
        for name, value in moved.items():
            kind, subject = self.unknowns[name]
            old = self.system.constants[subject] if kind is Kind.NEW_VALUE else math.nan
            if not math.isfinite(value) or (kind.is_factor and not 1 / LARGEST_SCALE < value < LARGEST_SCALE):
                return False
            if subject in self.system.sizes and value <= 0 < old:
                return False
            if keep_signs and value * (old or 1) < 0:
                return False
        at = Floats(self.values | dict(moved))
        magnitude = _Magnitude(at)
        for formula, before, terms in {check: None for name in moved for check in self.checks[name]}:
            now = at(formula)
            if not math.isfinite(now) or (formula in self.volumes and now <= 0 < before):
                return False
            if terms and before and (magnitude(formula) > CANCELLATION * terms or abs(now - before) > 1e-8 * terms):
                return False
        return True


def pivot_values(matching: Matching, solution: Solution, candidates: list[str]) -> dict[str, Number]:
    """Return a plain value for each candidate that can take one. The other free constants stay as they are."""
    if not candidates:
        return {}
    current = _Values(matching, solution)
    never_zero = {*symbols(bundle(matching.powers)), *map(new_value_of, divisors(matching.system))}
    pivots: dict[str, Number] = {}
    for keep_signs, choices in _ROUNDS:
        for name in candidates:
            for choice in choices:
                value = -choice if matching.point[name] < 0 else choice
                if name in pivots or (not value and name in never_zero):
                    continue
                if current.is_sound(moved := current.moved(name, float(value)), keep_signs):
                    current.values |= moved
                    pivots[name] = value
    for name in solution.free:
        if name not in pivots:
            current.values |= current.moved(name, matching.system.constants[matching.unknowns[name].subject])
    return pivots if current.is_sound({name: current.values[name] for name in matching.unchanged}) else {}
