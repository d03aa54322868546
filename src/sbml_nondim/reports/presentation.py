"""A reduction as people see it, apart from any format: which equations, and in which form."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ..core.approximation import Robustness
from ..core.expressions.algebra import Algebra
from ..core.expressions.collecting import operations, shortest_form, small_divisor
from ..core.expressions.floats import Floats
from ..core.expressions.graph import TIME, Expr, Op, Substitution, mul, size, symbols
from ..core.expressions.terms import Terms
from ..core.findings import LONGEST_SMALL_PARAMETER, RunFindings
from ..core.outcome import Outcome
from ..core.reshaping.shape import tidied
from ..core.summary import Summary
from ..core.system import Equation, System
from ..core.transform import Transform
from ..runtime.host import computing
from .approximation import ApproximationSummary
from .findings import sentences
from .group_symbols import GroupSymbol, group_symbols


def with_pools_seen(system: System, transform: Transform) -> System:
    """Return a system's equations, tidied. A pool stands in for its members where that is shorter."""
    plain = tidied(system, Transform.identity(system))
    if not (members := [transform.totals[name].variable for name in transform.pools if name in system.variables]):
        return plain
    pairs = zip(plain.equations, tidied(system, Transform.identity(system), members).equations)
    return replace(plain, equations=tuple(min(pair, key=lambda eq: operations(eq.expr)) for pair in pairs))


class Line(NamedTuple):
    """An equation to show. With `derivative`, it is: small × d(subject)/dt = expr."""

    subject: Expr | None  # the left side; None for a formula that is shown alone, such as a trigger
    expr: Expr
    derivative: bool = False
    small: Expr = 1
    at_start: bool = False  # whether it gives the subject's initial value
    caption: str = ""


@dataclass(frozen=True)
class Presentation:
    """One reduction, with what the terminal and every report need to show it."""

    title: str
    original: System
    outcome: Outcome
    summary: Summary
    warnings: tuple[str, ...]
    changed: ApproximationSummary | None = None  # what `approximate` did, if this is its result
    find: Callable[[], RunFindings] | None = None  # with natural scales

    @cached_property
    def findings(self) -> RunFindings | None:
        """What natural scales show. The trials run when this is first asked for."""
        with computing():
            return self.find() if self.find else None

    @cached_property
    def robustness(self) -> Robustness | None:
        """How an approximation fares at other values. Those runs are made when this is first asked for."""
        return self.changed.robustness() if self.changed and self.changed.robustness else None

    @cached_property
    def values(self) -> dict[str, float]:
        """The reduced parameters and initial values."""
        transform = self.outcome.transform
        return transform.values(transform.sources)

    @cached_property
    def group_symbols(self) -> dict[str, GroupSymbol]:
        """The symbol of each group that is not shown under its id."""
        return group_symbols(self.outcome, self.summary, self.findings.fast if self.findings else {})

    @property
    def renamed(self) -> dict[str, str]:
        """The same symbols, in plain text."""
        return {name: str(symbol) for name, symbol in self.group_symbols.items()}

    def headline(self) -> str:
        """Return the counts before and after."""
        return f"{self.changed.headline()} {self.summary.headline()}" if self.changed else self.summary.headline()

    def opening(self) -> list[str]:
        """Return what a run has shown, in a few sentences, and the reason for any rise in the count."""
        opening: list[str] = []
        if self.changed:
            opening += self.changed.sentences(self.summary, self.robustness)
        elif self.findings:
            opening += sentences(self.findings, self.summary)
        return [*opening, why] if (why := self.summary.why_more()) else opening

    def original_lines(self) -> list[Line]:
        """Return the equations of the original."""
        return self._tidy_lines(self.original)

    def smaller_lines(self) -> list[Line]:
        """Return the equations of an approximation in the original's units; none for an exact reduction."""
        return self._tidy_lines(self.changed.smaller) if self.changed and self.changed.smaller else []

    def _tidy_lines(self, system: System) -> list[Line]:
        return list(self._lines(with_pools_seen(system, self.summary.transform), self.summary.naming.hidden))

    def reduced_lines(self) -> list[Line]:
        """Return the equations of the reduced model."""
        hidden = self.summary.naming.hidden - self.summary.parameters.keys()
        return [self._with_small_parameter(line) for line in self._lines(self.outcome.readable, hidden)]

    def _lines(self, system: System, hidden: frozenset[str]) -> Iterator[Line]:
        """Yield a system's equations, with 1 for each hidden volume: rates first, then rules, then the rest."""
        without_hidden = Substitution(dict.fromkeys(hidden, 1))
        fluxes = (
            Equation("rule", formula, ((name, 1),), "")
            for name, formula in system.definitions.items()
            if name not in system.variables
        )
        order = {"rate": 0, "rule": 1, "algebraic": 1, "start": 2}
        for equation in sorted((*system.equations, *fluxes), key=lambda eq: order.get(eq.kind, 3)):
            kind, expr, unit, origin = equation
            expr = expr if hidden.isdisjoint(symbols(expr)) else without_hidden(expr)
            caption = self.summary.naming.within(origin[:1].upper() + origin[1:])
            if kind == "rate":
                yield Line(equation.amount, expr, derivative=True)
            elif kind in ("rule", "start"):
                at_start = kind == "start" and equation.target not in system.definitions
                yield Line(equation.target, expr, at_start=at_start)
            elif kind == "value":
                yield Line(equation.target, expr, caption=caption)
            elif isinstance(expr, str) and not unit and expr in system.rigid:
                continue  # it only pins the variable's scale, and is no part of the model
            else:
                if isinstance(expr, Op) and expr.name == "and" and len(expr.args) == 1:  # only marks a condition
                    (expr,) = expr.args
                yield Line(None, expr, caption="" if kind == "algebraic" else caption)

    @cached_property
    def _terms(self) -> Terms:
        parameters = {name: self.values[name] for name in self.outcome.transform.parameters}
        return Terms(Algebra(Floats(parameters)), parameters)

    def _with_small_parameter(self, line: Line) -> Line:
        """Return dx/dt = f/ε as ε·dx/dt = f, if a trial has shown x to be fast or the user's scales give this form."""
        if self.changed or not (line.derivative and self.outcome.shape):
            return line
        findings = self.findings
        small = findings.fast.get(str(line.subject)) if findings else small_divisor(self._terms, line.expr)
        if not small or size(small) > LONGEST_SMALL_PARAMETER:
            return line
        return line._replace(small=small, expr=shortest_form(self._terms, mul(small, line.expr), factoring=False))

    def time_symbol(self, *choices: str) -> str:
        """Return the first of the choices that the model does not use as a name, or else the last."""
        known = (*self.original.constants, *self.original.variables, *self.summary.parameters)
        taken = {self.summary.naming(name).strip("_") for name in known if name != TIME}
        return next((choice for choice in choices if choice not in taken), choices[-1])
