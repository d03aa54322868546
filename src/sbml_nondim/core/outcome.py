"""The result of the core: a certified change of coordinates, and the equations that it gives."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from .expressions.collecting import operations
from .expressions.graph import Expr, Substitution
from .findings import Failure
from .reshaping.reshape import short_laws
from .reshaping.shape import Shape, tidied
from .system import System, Unit
from .transform import Transform

if TYPE_CHECKING:
    from .natural.run import Run


@dataclass(frozen=True)
class Outcome:
    """A certified change of coordinates, and what a modeller should know about it.

    Of its equations, `readable` are printed and `equations` go to SymPy. The SBML is made from neither, but from the
    original network, with `transform` and `shape`.
    """

    system: System  # what was reduced: the given one, with any conservation laws put in
    transform: Transform
    warnings: tuple[str, ...]
    method: str  # the one asked for, unless that failed its check
    may_have_lost_symmetry: bool  # to the user's scales or groups
    shape: Shape | None = None  # how to rewrite formulas, if they do not just lose their pivots
    rewritten: System | None = None  # and the equations that this gives
    named: frozenset[str] = frozenset()  # the groups that the user has named
    run: Run | None = None  # that natural scales rest on
    failure: Failure | None = None  # why natural scales that were asked for rest on no run
    conserve_failure: Failure | None = None  # and why the choice of the replaced variables does

    def with_warning(self, warning: str) -> Outcome:
        return replace(self, warnings=(*self.warnings, warning))

    def rewrite(self, expr: Expr, unit: Unit) -> Expr:
        """Return a formula of the original, which has this unit, as the reduced model has it."""
        if self.shape:
            return self.shape.tidy(expr, self.shape.unit(unit))
        return Substitution(self.transform.substitutes)(expr)

    @property
    def equations(self) -> System:
        """The reduced equations for programs: as they stand in the model, unless an option has changed their form."""
        return self.tidied if self.shape or self.transform.totals else self.transform.apply(self.system)

    @cached_property
    def tidied(self) -> System:
        """The reduced equations, collected and cancelled, with short conservation laws put into the rates."""
        return self.rewritten or tidied(self.system, self.transform, short_laws(self.system))

    @cached_property
    def readable(self) -> System:
        """The same for people: a replaced variable keeps its symbol in a rate, unless its law makes that no longer."""
        if not short_laws(self.system):
            return self.tidied
        plain = self.shape.reduced() if self.shape else tidied(self.system, self.transform)
        pairs = zip(self.tidied.equations, plain.equations)
        return replace(self.tidied, equations=tuple(min(pair, key=lambda eq: operations(eq.expr)) for pair in pairs))
