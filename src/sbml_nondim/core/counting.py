"""Quantities that move in steps, and the comparisons in which rounding decides.

A continuous variable passes a threshold in an instant, but a counter stays on it. With `n = n + 1` at each dose and the
condition `n < 10`, the tenth dose leaves n at exactly 10: a *tie*. Measured in tens, n is 0.1 added ten times, which
floats make 0.9999999999999999, and there is an eleventh dose. The certificate, being exact, cannot see that.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from .expressions.floats import Floats
from .expressions.graph import (
    LOGIC,
    RELATIONS,
    ROUNDINGS,
    Expr,
    Fold,
    Number,
    Op,
    Substitution,
    bundle,
    postorder,
    symbols,
)
from .initial_values import InitialValues
from .system import Equation, System, Unit
from .transform import Transform

MOST_STEPS = 1_000  # for which a counter is followed
OTHER_PIVOT_VALUES = (3, 1 / 7)  # factors; a pivot of 8 or 1 divides without rounding, but a user may change it
type Rewrite = Callable[[Expr, Unit], Expr]  # from a formula and its unit to that formula in the reduced model


class LostTie(NamedTuple):
    """A comparison whose sides become exactly equal in the original, but not in the reduced model."""

    comparison: Op
    quantities: tuple[str, ...]  # the variables and constants that decide it


class _InSteps(Fold[bool]):
    """Tells whether a formula is constant between jumps, at a value that no integrator has computed."""

    def __init__(self, names: set[str]) -> None:
        super().__init__()
        self.names = names

    def leaf(self, leaf: str | Number) -> bool:
        return not isinstance(leaf, str) or leaf in self.names

    def combine(self, node: Op, args: list[bool]) -> bool:
        if node.name in RELATIONS or node.name in LOGIC or node.name in ROUNDINGS:
            return True
        if node.name == "piecewise":
            return all(args[::2])
        return all(args) and node.name not in ("delay", "rateOf") and node.callee is None


class Counting:
    """The `stepping` variables of a system, and the `comparisons` that read only those and constants."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.assignments = [equation for equation in system.equations if equation.kind == "value"]
        continuous = {name for name, rate in system.rates.items() if rate.expr != 0} | system.guessed
        self.stepping = system.variables.keys() - continuous
        setters = [equation for equation in system.equations if equation.kind in ("value", "rule")]
        while True:
            in_steps = _InSteps(self.stepping | system.constants.keys())
            others = {eq.assigned for eq in setters if eq.assigned in self.stepping and not in_steps(eq.expr)}
            if not others:
                break
            self.stepping -= others
        nodes = postorder(bundle(equation.expr for equation in system.equations)) if self.stepping else ()
        deciding = (node for node in nodes if node.name in RELATIONS or node.name in ROUNDINGS or node.name == "rem")
        self.comparisons = [node for node in deciding if all(map(in_steps, node.args))]

    def _read_by(self, formula: Expr) -> list[str]:
        """Return the stepping variables and constants that a formula reads, also through rules and events."""
        found = list(symbols(formula))
        for name in found:
            setters = [eq.expr for eq in self.assignments if eq.assigned == name] if name in self.stepping else []
            if name in self.system.definitions:
                setters.append(self.system.definitions[name])
            found += [used for used in symbols(bundle(setters)) if used not in found]
        return [name for name in found if name in self.stepping or name in self.system.constants]

    def _is_counter(self, name: str) -> bool:
        """Tell whether a variable builds on its own last value, or a formula rounds it to whole steps."""
        setters = [eq.expr for eq in self.system.equations if eq.assigned == name and eq.kind != "start"]
        rounded = any(node.name in ROUNDINGS for node in postorder(bundle(setters)))
        return rounded or any(eq.assigned == name and name in self._read_by(eq.expr) for eq in self.assignments)

    def exact_variables(self) -> dict[str, str]:
        """Return the variables whose scale has to stay as it is, each with the reason."""
        reasons: dict[str, str] = {}
        for comparison in self.comparisons:
            variables = [name for name in self._read_by(comparison) if name in self.stepping]
            if any(map(self._is_counter, variables)):
                reasons |= dict.fromkeys(variables, "kept, since it is counted in steps")
            elif comparison.name in ("eq", "neq") and 0 not in comparison.args:
                jumping = (name for name in variables if self._can_change(name))
                reasons = dict.fromkeys(jumping, "kept, since it is compared for equality") | reasons
        return reasons

    def _can_change(self, name: str) -> bool:
        """Tell whether a variable can change, unlike one that is only a formula of constants."""
        formula = self.system.definitions.get(name)
        return formula is None or any(u not in self.system.constants and self._can_change(u) for u in symbols(formula))

    def lost_tie(self, transform: Transform, rewrite: Rewrite) -> LostTie | None:
        """Return a comparison that events bring to an exact tie in the original, but not in the reduced model."""
        if not self.assignments:
            return None
        for comparison in self.comparisons:
            read = self._read_by(comparison)
            assignments = [equation for equation in self.assignments if equation.assigned in read]
            if not assignments:
                continue
            for sources in _values_to_try(transform, read):
                for assignment in assignments:
                    if self._loses_tie(_tie_condition(comparison), assignment, read, transform, sources, rewrite):
                        return LostTie(comparison, tuple(read))
        return None

    def _loses_tie(
        self, tie: Expr, assignment: Equation, read: list[str], transform: Transform, sources: dict[str, float],
        rewrite: Rewrite,
    ) -> bool:  # fmt: skip
        """Tell whether repeating one event assignment in floats gives a tie in the original that the reduced lacks."""
        at, starts, target = Floats(sources), InitialValues(self.system), str(assignment.target)
        before = sources | {name: at(starts.of(name) or 0) for name in read if name in self.stepping}
        rules = {name: formula for name, formula in self.system.definitions.items() if name in read}
        tied = list(_repeated(tie, target, assignment.expr, rules, before))
        if not any(tied):
            return False
        after = transform.values(before)
        rules = {name: rewrite(formula, ((name, 1),)) for name, formula in rules.items()}
        still_tied = _repeated(rewrite(tie, ()), target, rewrite(assignment.expr, assignment.unit), rules, after)
        return any(original and not reduced for original, reduced in zip(tied, still_tied))


def _tie_condition(comparison: Op) -> Expr:
    """Return the condition under which the least rounding error changes a comparison's value."""
    if comparison.name in RELATIONS:
        return Op("or", tuple(Op("eq", pair) for pair in pairwise(comparison.args)))
    if comparison.name in ("floor", "ceiling"):
        return Op("eq", (comparison, *comparison.args))
    return Op("eq", (Op("rem", comparison.args), 0))


def _values_to_try(transform: Transform, read: list[str]) -> Iterator[dict[str, float]]:
    """Yield the file's values, and then variants in which one pivot is changed that scales a quantity in `read`."""
    sources = transform.sources
    yield sources
    formulas: list[Expr] = []
    for name in read:
        if name in transform.frames:
            formulas += transform.frames[name]
        else:
            formulas.append(transform.parameters.get(name, name))
    for pivot in filter(transform.fixed.__contains__, symbols(bundle(formulas))):
        yield from (sources | {pivot: sources[pivot] * factor} for factor in OTHER_PIVOT_VALUES)


def _repeated(
    condition: Expr, target: str, formula: Expr, rules: Mapping[str, Expr], start: Mapping[str, float]
) -> Iterator[bool]:
    """Yield whether a condition holds after each repetition of `target = formula`, until that changes nothing."""
    values, inlined = dict(start), dict[str, Expr]()
    for name, rule in rules.items():
        inlined[name] = Substitution(inlined)(rule)
    condition, formula = map(Substitution(inlined), (condition, formula))
    for _ in range(MOST_STEPS):
        old, values[target] = values[target], Floats(values)(formula)
        yield Floats(values)(condition) == 1
        if values[target] == old:
            return
