"""Formulas as one Python function, for a loop that evaluates them thousands of times."""

import math
from collections.abc import Callable, Iterable, Sequence

from .floats import OPERATORS, Floats, apply
from .graph import Expr, bundle, postorder

MOST_INFIX = 100  # operands; Python's compiler recurses along a chain


def compiled(formulas: Iterable[Expr], arguments: Sequence[str]) -> Callable[[Sequence[float]], list[float]]:
    """Return a function from the arguments' values to those of the formulas, as `Floats` gives them.

    Its source holds only positions, numbers and our own operators' names: no text from a model.

    >>> from .graph import Op
    >>> compiled([Op("divide", ("a", "b")), Op("exp", (0,))], ["a", "b"])([1.0, 4.0])
    [0.25, 1.0]
    """
    whole = bundle(formulas)
    names: dict[Expr, str] = {name: f"x[{place}]" for place, name in enumerate(arguments)}
    operators: list[str] = []

    def operand(expr: Expr) -> str:
        return names.get(expr) or f"({Floats({})(expr)!r})"

    lines = ["def evaluate(x):"]
    for node in list(postorder(whole))[:-1]:  # the last is the bundle itself
        args = [operand(arg) for arg in node.args]
        infix = OPERATORS[node.name].infix if node.name in OPERATORS else None
        if infix and 1 < len(args) <= MOST_INFIX:
            value = f" {infix} ".join(args)
        else:
            operators.append(node.name)
            value = f"apply(operators[{len(operators) - 1}], [{', '.join(args)}])"
        names[node] = f"v{len(lines)}"
        lines.append(f" {names[node]} = {value}")
    lines.append(f" return [{', '.join(map(operand, whole.args))}]")
    scope = {"apply": apply, "operators": operators, "nan": math.nan, "inf": math.inf}
    exec("\n".join(lines), scope)
    fast: Callable[[Sequence[float]], list[float]] = scope["evaluate"]  # type: ignore[assignment]

    def evaluate(values: Sequence[float]) -> list[float]:
        try:
            return fast(values)
        except ZeroDivisionError:  # only the formulas that hold that division are NaN
            return list(map(Floats(dict(zip(arguments, values))), whole.args))

    return evaluate
