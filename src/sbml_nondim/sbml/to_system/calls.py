"""Function definitions, opened up where a formula calls them."""

from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from ...core.expressions.graph import TIME, Expr, Fold, Number, Op, Substitution, add, build, bundle, postorder, symbols
from ...errors import NondimError, listing
from ..network import Function
from ..xml.markup import IDENTIFIER, at_line

LARGEST_BODY = 50_000  # distinct operations, once the calls inside it are opened


def called(formulas: Iterable[Expr]) -> list[str]:
    """Return the ids of the functions that some formulas call."""
    nodes = postorder(bundle(formulas))
    return list(dict.fromkeys(node.callee for node in nodes if node.callee is not None))


class Expansion(Fold[Expr]):
    """Replaces each call by the function's body. Shared parts stay shared, so nested calls stay small."""

    def __init__(self, functions: Mapping[str, Function]) -> None:
        super().__init__()
        self.functions = functions
        self.bodies: dict[str, Expr] = {}
        self.timed: set[str] = set()  # the functions that read time
        self.callees = {name: called([f.body]) if f.body is not None else [] for name, f in functions.items()}
        try:
            self.order = [name for name in TopologicalSorter(self.callees).static_order() if name in functions]
        except CycleError as error:
            cycle = error.args[1]
            raise NondimError(
                f"{at_line(functions[cycle[0]].line)} the function {cycle[0]} is recursive "
                f"({' -> '.join(reversed(cycle))}), which SBML does not allow. Write it without recursion."
            ) from None
        for name in self.order:
            self._prepare(name, functions[name])

    def _prepare(self, name: str, function: Function) -> None:
        """Check a function, and store its body with the calls inside it opened."""
        if function.body is None:
            return
        undeclared = [s for s in symbols(function.body) if s not in function.arguments and s != TIME]
        if undeclared or not all(map(IDENTIFIER.match, function.arguments)):
            raise NondimError(
                f"{at_line(function.line)} the function {name} uses {listing(undeclared or function.arguments)}, "
                "but may use only its arguments, which must be ids. Pass each as an argument."
            )
        body = self.bodies[name] = self(function.body) if self.callees[name] else function.body
        if TIME in symbols(body):
            self.timed.add(name)
        if isinstance(body, Op) and body.size > LARGEST_BODY and len(list(postorder(body))) > LARGEST_BODY:
            raise NondimError(
                f"{at_line(function.line)} the function {name} comes to more than {LARGEST_BODY:,} operations. "
                "Nest fewer functions."
            )

    def open(self, name: str, args: Sequence[Expr]) -> Expr:
        """Return a function's body with these arguments put in."""
        return Substitution(dict(zip(self.functions[name].arguments, args)))(self.bodies[name])

    def draw(self, formula: Expr) -> Expr:
        """Return a formula that is evaluated only once, with its calls opened.

        If the whole formula is a uniform or normal draw, it scales and shifts as two points of its distribution do: the
        bounds, or the mean and the mean plus one deviation. It is returned as a piecewise with those points before and
        after time 0, which tells the symmetries so, and with the function's own value at time 0.
        """
        expr = self(formula)
        if isinstance(expr, Op) and expr.callee is not None:
            function = self.functions[expr.callee]
            if function.meaning in ("uniform", "normal") and len(expr.args) == 2:
                low, second = expr.args
                high = second if function.meaning == "uniform" else add(low, second)
                body = self.open(expr.callee, expr.args)
                value = low if body == Op("notanumber") else body
                return Op("piecewise", (low, Op("lt", (TIME, 0)), high, Op("gt", (TIME, 0)), value))
        return expr

    def leaf(self, leaf: str | Number) -> Expr:
        return leaf

    def combine(self, node: Op, args: list[Expr]) -> Expr:
        if (name := node.callee) is None:
            return build(node.name, args)
        function = self.functions.get(name)
        if function is None or name not in self.bodies:
            raise NondimError(f"The function {name} is called but not defined. Add its definition.")
        if len(args) != len(function.arguments):
            raise NondimError(
                f"{at_line(function.line)} the function {name} takes {len(function.arguments)} arguments but is "
                f"called with {len(args)}. Correct the call."
            )
        if function.meaning == "rateOf" and isinstance(args[0], str):
            return Op("rateOf", tuple(args))
        if function.meaning:
            return Op(node.name, tuple(args))
        return self.open(name, args)
