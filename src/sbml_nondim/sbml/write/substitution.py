"""Putting values into formulas that may call functions."""

from ...core.expressions.floats import AVOGADRO
from ...core.expressions.graph import Expr, Op, Substitution, exact, size
from ..to_system.calls import Expansion

LARGEST_OPENED = 5_000  # nodes; a call that would grow beyond this keeps its pivots as arguments
LARGEST_TIMED = 1_000_000  # the same limit for a function that reads time


class Rewriting(Substitution):
    """Replaces the pivots in formulas by their values.

    A call is replaced by the function's body only if an argument is 0 or ±1, as a pivot is, which the call would hide;
    or if the function reads time, which Level 3 forbids. With `opening`, every call is, unless it grows too large.
    """

    def __init__(self, values: dict[str, Expr], calls: Expansion, opening: bool = False) -> None:
        super().__init__(values)
        self.calls, self.opening = calls, opening

    def combine(self, node: Op, args: list[Expr]) -> Expr:
        name = node.callee
        if name is not None and name in self.calls.bodies and not self.calls.functions[name].meaning:
            timed = name in self.calls.timed
            if timed or self.opening or any(type(arg) is int and abs(arg) <= 1 for arg in args):
                opened = self.calls.open(name, args)
                if size(opened) <= (LARGEST_TIMED if timed else LARGEST_OPENED):
                    return self(opened) if self.opening else opened
        if self.opening and name is not None and self.calls.functions[name].meaning == "rateOf":
            return self.calls.combine(node, args)
        # These two symbols cannot be declared dimensionless.
        if node.name == "avogadro":
            return exact(AVOGADRO)
        if node.name == "exponentiale":
            return Op("exp", (1,))
        if node.name == "rateOf" and isinstance(args[0], Op):
            return 0  # its argument was a constant, which a formula of constants has replaced
        return super().combine(node, args)
