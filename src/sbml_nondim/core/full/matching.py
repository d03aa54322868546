"""Solving "every coefficient stays as it is" for scales, shifts and new constants.

In: a system and its `Limit`. Out: a `Solution`, in which the constants left free can become pivots.

In x' = (a·b + c)·x − x² with time and x in their units, only the sum a·b + c has to keep its value. That is one
equation on the new values a', b' and c'. It is solved for one of them, and the other two are free:

>>> from ..expressions.parsing import parse_formula
>>> from ..expressions.printing import text
>>> from ..system import Equation, per_time
>>> from .limit import find_limit
>>> rate = Equation("rate", parse_formula("(a*b + c)*x - x^2"), per_time("x"), "the rate of x")
>>> system = System({"a": 2.0, "b": 3.0, "c": 5.0}, {"x": 1.0}, (rate, Equation("wish", "x", (), "x stays")))
>>> solution = Matching(system, find_limit(system), shifts=False, budget=1000).solve(barred=(), preferred=())
>>> solution.free, text(solution.solved["c'"])
(["a'", "b'"], "a*b + c - a'*b'")
"""

import math
import random
from collections import Counter
from collections.abc import Container
from itertools import islice
from typing import NamedTuple

from ..expressions.algebra import Algebra
from ..expressions.floats import Floats
from ..expressions.graph import Expr, Substitution, bundle, postorder, size, symbols
from ..expressions.solving import Elimination
from ..linear.modular import PRIMES, Field, Point
from ..system import System
from .coefficients import Coefficients
from .limit import Limit
from .unknowns import Kind, new_value_of

MOST_UNKNOWNS = 1_500  # with more, the equations alone take longer to state than the rest of a reduction
# These are solved for first, in this order: each equation that they settle leaves one more constant free to be removed.
_FRAME_KINDS = ({Kind.SUM_FACTOR}, {Kind.SHIFT}, {Kind.SCALE, Kind.SUM_FACTOR})
LARGE_EQUATION = 30  # nodes; above this, testing at a random point whether it says anything new is cheaper than solving
SHORT_SUM = 40  # nodes; below this, solving for several unknowns and comparing the results costs little


class TooHardError(Exception):
    """The equations have too many unknowns, or their solutions grow too large."""


class Solution(NamedTuple):
    solved: dict[str, Expr]  # in terms of the old constants and of the free ones
    free: list[str]  # new constants that may take any value


class Matching:
    """The equations on the unknowns that the limit shows can move. `budget` bounds the effort of solving."""

    def __init__(self, system: System, limit: Limit, shifts: bool, budget: int) -> None:
        self.system, self.budget = system, budget
        immovable = {name for name, value in system.constants.items() if not math.isfinite(value)} | system.guessed
        moving = set[str]()
        for symbol, (kind, subject) in limit.moving.items():
            is_barred = (kind is Kind.NEW_VALUE and subject in immovable) or (kind is Kind.SHIFT and not shifts)
            if not is_barred:
                moving.add(symbol)
        if len(moving) > MOST_UNKNOWNS:
            raise TooHardError
        self.point = dict(system.constants)
        self.algebra = Algebra(Floats(self.point))
        coefficients = Coefficients(limit.smooth, moving, self.algebra, divide=shifts)
        self.unknowns, self.unchanged = coefficients.unknowns, coefficients.unchanged
        # The trivial solution, in which nothing is changed.
        self.at_rest = Floats(self.point | {name: self.algebra.value(rest) for name, rest in self.unchanged.items()})
        # The point that picks signs and branches is next to that, so that no new constant is 0 or equals another.
        draw = random.Random(0).uniform
        for name, (kind, _) in self.unknowns.items():
            rest = self.at_rest(name)
            self.point[name] = (rest or 0.6) * draw(1, 1.001) if kind is Kind.NEW_VALUE else rest
        self._nearby = Floats(self.point | {c: value * (1 + 1e-9) or 1e-20 for c, value in system.constants.items()})
        self.equations = [
            (left, self.algebra.simplify(coefficients.at_rest(left)))
            for left in coefficients.found
            if not self.unchanged.keys().isdisjoint(symbols(left))
        ]
        whole = bundle((left for left, _ in self.equations))
        self.powers = [node for node in postorder(whole) if node.name == "power" and type(node.args[1]) is not int]
        self.exponents = symbols(bundle(node.args[1] for node in self.powers))
        self.generic = Point(Field(PRIMES[0]))  # shows whether an equation follows from those before it
        renewed = {name: new_value_of(name) for name in system.constants if new_value_of(name) in moving}
        in_new_values = Substitution(renewed)
        self.derived = {
            name: (formula, in_new_values(formula))
            for name, formula in limit.derived.items()
            if renewed.keys() & symbols(formula).keys()
        }

    def is_scale(self, formula: Expr) -> bool:
        """Tell whether a formula is positive at the file's values and next to them, which `flag == 1` is not."""
        return all(0 < at(formula) < math.inf for at in (self.algebra.value, self._nearby))

    def solve(self, barred: Container[str], preferred: Container[str]) -> Solution:
        """Return a solution. Where there is a choice, `barred` constants are solved for, `preferred` ones left free."""
        return _Solver(self, barred, preferred).solution()

    def isolate(self, elimination: Elimination, left: Expr, right: Expr, unknown: str) -> Expr | None:
        """Return the unknown in closed form, or None if it has none that is sound at the file's values."""
        kind, value = self.unknowns[unknown].kind, elimination.isolate(left, right, unknown)
        if value is None or not all(math.isfinite(at(value)) for at in (self.algebra.value, self._nearby)):
            return None
        if abs(self.at_rest(value) - self.at_rest(unknown)) > 1e-9 * (abs(self.at_rest(unknown)) or 1):
            return None  # its terms cancel so far that floats cannot follow
        if kind is Kind.NEW_VALUE and self.at_rest(unknown) and not self.algebra.value(value):
            return None  # a constant that is 0 has made this one 0, and it may be divided by
        return value if not kind.is_factor or self.is_scale(value) else None


class _Solver:
    """One run through a matching's equations. `pending` holds those that are not solved yet, as left: right."""

    def __init__(self, matching: Matching, barred: Container[str], preferred: Container[str]) -> None:
        self.matching, self.algebra, self.barred, self.preferred = matching, matching.algebra, barred, preferred
        self.elimination = Elimination(matching.algebra, matching.unchanged, matching.at_rest)
        self.pending = dict(matching.equations)
        self.uses = Counter(name for left, _ in matching.equations for name in self.elimination.unknowns(left))
        self.unsolvable: set[tuple[Expr, str]] = set()  # an equation, and an unknown that it cannot be solved for

    def solution(self) -> Solution:
        """Return a solution, solving for frames before constants. A frame that nothing determines stays as it is."""
        progress = True
        while progress:
            progress = False
            for kinds in _FRAME_KINDS:
                progress |= self.sweep(kinds)
        while self.pending:
            if not self.sweep(set(Kind)) and self.pending:
                self.fix_until_solvable(min(self.pending, key=size))
        for name in list(self.elimination.open):
            if self.matching.unknowns[name].kind is not Kind.NEW_VALUE:
                self.leave_unchanged(name)
        return Solution(self.elimination.solved, list(self.elimination.open))

    def sweep(self, kinds: set[Kind]) -> bool:
        """Solve what can be solved for an unknown of these kinds, simplest equation first. Tell whether any was."""
        before = len(self.elimination.open)
        reaches = {left: self.elimination.unknowns(left) for left in self.pending}
        for left in sorted(self.pending, key=lambda left: (len(reaches[left]), size(left))):
            if left in self.pending and (not reaches[left] or self.of_kinds(reaches[left], kinds)):
                self.attempt(left, kinds)
        return len(self.elimination.open) < before

    def fix_until_solvable(self, equation: Expr | None) -> None:
        """Leave the unknowns of an equation unchanged, one by one, until it has a closed form."""
        while equation is not None:
            self.leave_unchanged(min(self.elimination.unknowns(equation), key=self.preference))
            equation = self.attempt(equation, set(Kind))

    def attempt(self, stated: Expr, kinds: set[Kind]) -> Expr | None:
        """Solve a pending equation for an unknown of these kinds and return None, or return what is left of it."""
        matching, algebra = self.matching, self.algebra
        right, left = self.pending.pop(stated), self.elimination.resolve(stated)
        if algebra.effort > matching.budget:
            raise TooHardError
        unknowns = self.elimination.unknowns(left)
        if not unknowns or (size(left) > LARGE_EQUATION and matching.generic[left] == matching.generic[right]):
            return None
        ordered = sorted(self.of_kinds(unknowns, kinds), key=self.preference)
        candidates = [name for name in ordered if (left, name) not in self.unsolvable]
        isolated = ((name, matching.isolate(self.elimination, left, right, name)) for name in candidates)
        found = ((name, value) for name, value in isolated if value is not None)
        # In a short sum it pays to compare: a = c + b·d reads better than d = (a − c)/b.
        is_sum = size(left) < SHORT_SUM and any(len(algebra.terms(base)) > 1 for base in algebra(left).powers)
        if solutions := dict(islice(found, 3 if is_sum else 1)):

            def rank(name: str) -> tuple[bool, bool, bool, tuple[int, int]]:
                not_barred, preferred, in_exponent, _, _ = self.preference(name)
                return not_barred, preferred, in_exponent, self.length(solutions[name])

            best = min(solutions, key=rank)
            self.elimination.assign(best, solutions[best])
            return None
        self.unsolvable.update((left, name) for name in candidates)
        self.pending[left] = right
        return left

    def leave_unchanged(self, name: str) -> None:
        self.elimination.assign(name, self.matching.unchanged[name])

    def of_kinds(self, names: list[str], kinds: set[Kind]) -> list[str]:
        return [name for name in names if self.matching.unknowns[name].kind in kinds]

    def preference(self, name: str) -> tuple[bool, bool, bool, int, float]:
        """Return a sort key for the unknowns, with the best one to solve for first.

        The user's options come first. Then it should be in no exponent, in few equations, and far from 1.
        """
        distance = abs(math.log(abs(self.matching.point[name]) or 1))
        in_exponent = name in self.matching.exponents
        return name not in self.barred, name in self.preferred, in_exponent, self.uses[name], -distance

    def length(self, formula: Expr) -> tuple[int, int]:
        """Return a formula's divisors and nodes, counted. Each divisor is a value at which the mapping fails."""
        divisors = sum(self.algebra.value(exponent) < 0 for exponent in self.algebra(formula).powers.values())
        return divisors, size(formula)
